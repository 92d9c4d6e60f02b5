//! The header that the cache data of every driver begins with. This file stands alone, so that
//! `fuzz/fuzz_targets/pipeline_cache.rs` can include it.

pub(super) const HEADER_BYTES: usize = 32;
const HEADER_VERSION: u32 = 1;

/// Names the device and the release of the driver that wrote the data.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) vendor_id: u32,
    pub(super) device_id: u32,
    pub(super) uuid: [u8; 16],
}

impl Header {
    pub(super) fn to_bytes(self) -> [u8; HEADER_BYTES] {
        let words = [HEADER_BYTES as u32, HEADER_VERSION, self.vendor_id, self.device_id];
        let mut bytes = [0; _];
        bytes[..16].copy_from_slice(words.map(u32::to_le_bytes).as_flattened());
        bytes[16..].copy_from_slice(&self.uuid);
        bytes
    }
}

/// Says where `data` departs from what any driver would write. Data from another driver or release is
/// normal, and so is none at all.
pub(super) fn find_damage(data: &[u8]) -> Option<String> {
    let size = data.len();
    if size < HEADER_BYTES {
        return (size > 0)
            .then(|| format!("it ends at byte {size}, inside the header of {HEADER_BYTES} bytes"));
    }
    let word = |index: usize| u32::from_le_bytes(data.as_chunks().0[index]);
    match (word(0), word(1)) {
        (_, version) if version != HEADER_VERSION => {
            Some(format!("the header version at byte 4 is {version}"))
        }
        (length, _) if length as usize != HEADER_BYTES => {
            Some(format!("the header size at byte 0 is {length}"))
        }
        _ => None,
    }
}
