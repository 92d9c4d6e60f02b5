//! Seeded chance without state: a roll depends on what it is about, never on the order of asking.
//!
//! Stored scenarios must replay the same way in every release, so the mixing function is fixed here
//! (it is SplitMix64's) and not left to a library that may change its streams.

use std::time::Duration;

/// What a roll decides. Each purpose has a stream of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    FrameCost = 1,
    Jitter = 2,
    Miss = 3,
    FeedbackLoss = 4,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dice {
    pub(crate) seed: u64,
}

impl Dice {
    /// A number in `0.0..1.0` for the frame or vblank `index`.
    pub(crate) fn roll(self, purpose: Purpose, index: u64) -> f64 {
        let bits = mix(mix(mix(self.seed) ^ purpose as u64) ^ index);
        (bits >> 11) as f64 / (1u64 << 53) as f64
    }

    pub(crate) fn up_to(self, limit: Duration, purpose: Purpose, index: u64) -> Duration {
        Duration::from_nanos((limit.as_nanos() as f64 * self.roll(purpose, index)) as u64)
    }
}

fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
