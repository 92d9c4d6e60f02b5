//! Tells a thread that does nothing but poll from one that looks now and then.
//!
//! On a GPU such a loop costs only power. Here it takes a core from the very work that it waits for.

use std::time::Duration;

use tickpipe_wsi::clock::Time;

/// A thread that stays away longer than this has other things to do.
const LONGEST_GAP: Duration = Duration::from_micros(100);
/// Short work, and one sweep over many fences, are over before this.
const GRACE: Duration = Duration::from_millis(1);
/// The loop may watch something else too, which a nap must not delay by much.
const LONGEST_NAP: Duration = Duration::from_millis(1);

/// One thread's polls in a row that found nothing.
#[derive(Clone, Copy)]
pub(super) struct Streak {
    began: Time,
    /// When the last of them returned.
    left: Time,
}

impl Streak {
    pub(super) const NONE: Self = Self { began: Time::ZERO, left: Time::ZERO };

    /// Counts a poll at `now`, which `nap` serves: it may sleep that long, and says when it woke.
    pub(super) fn extend(self, now: Time, nap: impl FnOnce(Duration) -> Time) -> Self {
        let began = if now - self.left > LONGEST_GAP { now } else { self.began };
        let spun = now - began;
        Self { began, left: if spun < GRACE { now } else { nap(LONGEST_NAP.min(spun / 8)) } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The naps, in microseconds, of a thread that stays away for each of `gaps` and then polls.
    fn naps(gaps: impl IntoIterator<Item = u64>) -> Vec<u128> {
        let (mut streak, mut now, mut naps) = (Streak::NONE, Time::from_nanos(1 << 40), Vec::new());
        for gap in gaps {
            now = now + Duration::from_micros(gap);
            streak = streak.extend(now, |nap| {
                naps.push(nap.as_micros());
                now = now + nap;
                now
            });
        }
        naps
    }

    #[test]
    fn a_thread_that_works_between_its_polls_never_naps() {
        assert_eq!(naps([101; 1000]), []);
    }

    #[test]
    fn a_sweep_over_many_fences_in_each_frame_never_naps() {
        assert_eq!(naps((0..10_000).map(|poll| if poll % 500 == 0 { 16_000 } else { 1 })), []);
    }

    #[test]
    fn a_spinning_thread_naps_ever_longer_up_to_a_millisecond() {
        let naps = naps([20; 150]);
        assert_eq!((naps.len(), naps[0], naps[99]), (100, 125, 1000));
        assert!(naps.is_sorted());
    }
}
