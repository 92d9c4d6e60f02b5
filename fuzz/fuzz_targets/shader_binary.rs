//! Any bytes, taken as a shader binary, are refused in one line or read as contents that survive being written.
#![no_main]

#[path = "../../icd/src/pipeline/shader_object/binary.rs"]
mod binary;

use binary::Contents;
use libfuzzer_sys::fuzz_target;

const UUID: [u8; 16] = [7; 16];
const STAGE: u32 = 1;

fuzz_target!(|body: &[u8]| {
    // The search would never find the right checksum by itself.
    let sealed = [&UUID[..], &crc32fast::hash(body).to_le_bytes(), body].concat();
    for data in [body, &sealed] {
        match Contents::decode(data, UUID, STAGE) {
            Ok(contents) => {
                let written = contents.encode(UUID).unwrap();
                assert_eq!(Contents::decode(&written, UUID, STAGE).unwrap(), contents);
            }
            Err(refusal) => assert_eq!(refusal.to_string().lines().count(), 1),
        }
    }
});
