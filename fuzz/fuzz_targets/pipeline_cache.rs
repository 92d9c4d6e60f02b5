//! Any bytes, taken as pipeline cache data, either begin with a header that a driver could have written or
//! are refused in one line that names the place.
#![no_main]

#[path = "../../icd/src/pipeline/cache/header.rs"]
mod header;

use header::{Header, find_damage};
use libfuzzer_sys::fuzz_target;

/// The header with the ids that `data` would have, if it is long enough to have them.
fn header_like(data: &[u8]) -> Option<Header> {
    let word = |offset: usize| Some(u32::from_le_bytes(*data.get(offset..)?.first_chunk()?));
    Some(Header { vendor_id: word(8)?, device_id: word(12)?, uuid: *data.get(16..)?.first_chunk()? })
}

fuzz_target!(|data: &[u8]| {
    let is_sound = data.is_empty() || header_like(data).is_some_and(|it| data.starts_with(&it.to_bytes()));
    match find_damage(data) {
        None => assert!(is_sound),
        Some(damage) => assert!(!is_sound && damage.contains("at byte ") && damage.lines().count() == 1),
    }
});
