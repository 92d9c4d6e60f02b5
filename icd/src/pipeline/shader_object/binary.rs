//! A shader object's binary. It holds SPIR-V and no machine code, so it is checked as any shader is when it comes
//! back. This file stands alone, so that `fuzz/fuzz_targets/shader_binary.rs` can include it.
//!
//! | Bytes | Content, little-endian |
//! |---|---|
//! | 16 | The UUID of the driver's release |
//! | 4 | The CRC-32 of all that follows |
//! | 4, 4, 4 | The stage, the length of the entry point's name, and the number of constants |
//! | as stated | The name |
//! | 12 each | The id and the bits of each specialization constant |
//! | the rest | SPIR-V |

use std::collections::TryReserveError;
use std::fmt;

const UUID_BYTES: usize = 16;
const CHECKED_FROM: usize = UUID_BYTES + 4;
const HEADER_BYTES: usize = CHECKED_FROM + 12;
const CONSTANT_BYTES: usize = 12;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Contents {
    pub(super) stage: u32,
    pub(super) entry: String,
    pub(super) constants: Vec<(u32, u64)>,
    pub(super) words: Vec<u32>,
}

#[derive(Debug)]
pub(super) enum Refusal {
    CutOff { size: usize },
    OtherRelease,
    Damaged,
    OtherStage,
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::CutOff { size } => write!(formatter, "it is cut off at byte {size}"),
            Self::OtherRelease => formatter.write_str("another driver or release wrote it"),
            Self::Damaged => formatter.write_str("it does not match its checksum"),
            Self::OtherStage => formatter.write_str("it is for another stage"),
        }
    }
}

impl Contents {
    pub(super) fn encode(&self, uuid: [u8; UUID_BYTES]) -> Result<Vec<u8>, TryReserveError> {
        let Self { stage, entry, constants, words } = self;
        let mut data = Vec::new();
        data.try_reserve_exact(
            HEADER_BYTES + entry.len() + CONSTANT_BYTES * constants.len() + 4 * words.len(),
        )?;
        data.extend(uuid);
        data.extend(
            [0, *stage, entry.len() as u32, constants.len() as u32].map(u32::to_le_bytes).as_flattened(),
        );
        data.extend(entry.bytes());
        for (id, bits) in constants {
            data.extend(id.to_le_bytes().into_iter().chain(bits.to_le_bytes()));
        }
        data.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        let checksum = crc32fast::hash(&data[CHECKED_FROM..]);
        data[UUID_BYTES..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
        Ok(data)
    }

    pub(super) fn decode(data: &[u8], uuid: [u8; UUID_BYTES], stage: u32) -> Result<Self, Refusal> {
        let cut_off = || Refusal::CutOff { size: data.len() };
        let (header, rest) = data.split_at_checked(HEADER_BYTES).ok_or_else(cut_off)?;
        let [checksum, own_stage, name_bytes, constant_count] =
            std::array::from_fn(|index| u32::from_le_bytes(header[UUID_BYTES..].as_chunks().0[index]));
        if header[..UUID_BYTES] != uuid {
            return Err(Refusal::OtherRelease);
        }
        if checksum != crc32fast::hash(&data[CHECKED_FROM..]) {
            return Err(Refusal::Damaged);
        }
        if own_stage != stage {
            return Err(Refusal::OtherStage);
        }
        let (name, rest) = rest.split_at_checked(name_bytes as usize).ok_or_else(cut_off)?;
        let (constants, code) =
            rest.split_at_checked(constant_count as usize * CONSTANT_BYTES).ok_or_else(cut_off)?;
        let (words, []) = code.as_chunks() else { return Err(cut_off()) };
        let constant = |&[a, b, c, d, bits @ ..]: &[u8; CONSTANT_BYTES]| {
            (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(bits))
        };
        Ok(Self {
            stage,
            entry: String::from_utf8_lossy(name).into_owned(),
            constants: constants.as_chunks().0.iter().map(constant).collect(),
            words: words.iter().map(|&word| u32::from_le_bytes(word)).collect(),
        })
    }
}
