//! One surface's frames, and the measures that compare a frame with the one before it.

use tickpipe_wsi::trace::{Outcome, Present, Swapchain};

#[derive(Default)]
pub(crate) struct Timeline {
    pub(crate) swapchains: Vec<Swapchain>,
    /// In the order in which the program presented them.
    pub(crate) presents: Vec<Present>,
}

/// A frame that reached the screen. Times are nanoseconds.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub(crate) present: &'a Present,
    pub(crate) scanout: u64,
    /// Since the previous frame's scanout.
    pub(crate) interval: Option<u64>,
    /// The same in vblanks, which count only at a fixed refresh rate.
    pub(crate) vblanks: Option<u64>,
    /// How much the interval differs from the previous one.
    pub(crate) judder: Option<u64>,
}

impl Shown<'_> {
    /// From when the program acquired the image until it was visible.
    pub(crate) fn latency(&self) -> u64 {
        self.present.visible.unwrap_or(self.scanout).saturating_sub(self.present.acquired)
    }
}

impl Timeline {
    /// A trace has frames in the order in which their fates were settled.
    pub(super) fn sort(&mut self) {
        if !self.presents.is_sorted_by_key(|present| present.frame) {
            self.presents.sort_by_cached_key(|present| present.frame);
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
            let vblanks = previous
                .filter(|_| !present.variable)
                .and_then(|previous| present.vblank?.checked_sub(previous.present.vblank?));
            let judder = previous.and_then(|previous| Some(previous.interval?.abs_diff(interval?)));
            previous = Some(Shown { present, scanout, interval, vblanks, judder });
            previous
        })
    }

    pub(crate) fn missed_vblanks(&self) -> u64 {
        self.shown().fold(0, |total, frame| total.saturating_add(frame.present.missed))
    }

    /// Frames shown per second, once there are two.
    pub(crate) fn rate(&self) -> Option<f64> {
        let first = self.shown().next()?;
        let (intervals, last) = self.shown().enumerate().last()?;
        (last.scanout > first.scanout)
            .then(|| intervals as f64 / super::seconds(last.scanout - first.scanout))
    }
}
