//! One surface's frames, and the measures that compare a frame with the one before it.

use tickpipe_wsi::trace::{Cause, Destroyed, Failure, Outcome, Present, Swapchain};

#[derive(Default)]
pub(crate) struct Timeline {
    pub(crate) swapchains: Vec<Swapchain>,
    /// In the order in which the program presented them.
    pub(crate) presents: Vec<Present>,
    pub(super) failures: Vec<Failure>,
    pub(super) destroyed: Vec<Destroyed>,
}

/// A frame that reached the screen. Times are nanoseconds.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub(crate) present: &'a Present,
    pub(crate) scanout: u64,
    pub(crate) missed: u64,
    /// From when the program acquired the image until it was visible.
    pub(crate) latency: u64,
    /// How long after its target it was scanned out.
    pub(crate) behind: Option<u64>,
    /// Since the previous frame's scanout.
    pub(crate) interval: Option<u64>,
    /// The same in vblanks, which count only at a fixed refresh rate.
    pub(crate) vblanks: Option<u64>,
    /// How much the interval differs from the previous one.
    pub(crate) judder: Option<u64>,
    /// Whether the interval is the scenario's doing, and says nothing of the program's rhythm.
    pub(crate) excused: bool,
}

impl Timeline {
    /// Call when all lines of a trace of this version have been added.
    pub(super) fn complete(&mut self, version: u32) {
        // A trace has frames in the order in which their fates were settled.
        if !self.presents.is_sorted_by_key(|present| present.frame) {
            self.presents.sort_by_cached_key(|present| present.frame);
        }
        for present in &mut self.presents {
            // Version 1 has only the cause to go by.
            if version == 1 && matches!(present.cause, Some(Cause::DisplayMiss | Cause::Occluded)) {
                present.scripted = present.missed;
            }
            present.scripted = present.scripted.min(present.missed);
        }
    }

    pub(crate) fn surface(&self) -> u64 {
        self.presents[0].surface
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = Shown<'_>> {
        let mut previous: Option<Shown> = None;
        self.presents.iter().filter(|present| present.outcome == Outcome::Shown).filter_map(move |present| {
            let scanout = present.scanout?;
            let interval = previous.map(|previous| scanout.saturating_sub(previous.scanout));
            previous = Some(Shown {
                present,
                scanout,
                missed: present.missed,
                latency: present.visible.unwrap_or(scanout).saturating_sub(present.acquired),
                behind: present.target.map(|target| scanout.saturating_sub(target)),
                interval,
                vblanks: previous
                    .filter(|_| !present.variable)
                    .and_then(|previous| present.vblank?.checked_sub(previous.present.vblank?)),
                judder: previous.and_then(|previous| Some(previous.interval?.abs_diff(interval?))),
                excused: false,
            });
            previous
        })
    }

    pub(crate) fn intervals(&self) -> Vec<u64> {
        self.shown().filter_map(|frame| frame.interval).collect()
    }

    /// Frames shown per second, once there are two.
    pub(crate) fn rate(&self) -> Option<f64> {
        let first = self.shown().next()?;
        let (intervals, last) = self.shown().enumerate().last()?;
        (last.scanout > first.scanout)
            .then(|| intervals as f64 / super::seconds(last.scanout - first.scanout))
    }
}
