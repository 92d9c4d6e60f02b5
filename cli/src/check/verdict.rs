//! How one limit fared, and how that is put.

use std::time::Duration;

use tickpipe_wsi::clock::nanos;

use crate::analysis::milliseconds;
use crate::terminal::{BAD, GOOD};

/// How many of the faults are listed under a limit.
const FAULTS_LISTED: usize = 20;

/// Its words are all our own: none comes from the trace.
pub(super) struct Verdict {
    pub(super) holds: bool,
    finding: String,
    faults: Vec<String>,
}

impl Verdict {
    pub(super) fn new(holds: bool, finding: impl Into<String>) -> Self {
        Self { holds, finding: finding.into(), faults: Vec::new() }
    }

    /// Lists what is at fault, if the limit does not hold.
    pub(super) fn blaming<T>(
        mut self,
        faults: impl IntoIterator<Item = T>,
        describe: impl Fn(T) -> String,
    ) -> Self {
        if !self.holds {
            let mut faults = faults.into_iter();
            self.faults = faults.by_ref().take(FAULTS_LISTED).map(describe).collect();
            self.faults
                .extend(Some(faults.count()).filter(|more| *more > 0).map(|more| format!("and {more} more")));
        }
        self
    }

    /// The figure covers the frames that came, and says nothing of a window that then died.
    pub(super) fn overruled_by(mut self, death: &str) -> Self {
        self.finding += &format!(", but {death}");
        Self { holds: false, ..self }
    }

    pub(super) fn in_text(&self) -> Vec<String> {
        let mark = if self.holds { format!("{GOOD}ok{GOOD:#}    ") } else { format!("{BAD}FAILED{BAD:#}") };
        let faults = self.faults.iter().map(|fault| format!("        {fault}"));
        [format!("{mark}  {}", self.finding)].into_iter().chain(faults).collect()
    }

    pub(super) fn in_markdown(&self) -> Vec<String> {
        let mark = if self.holds { "ok" } else { "**FAILED**" };
        let faults = self.faults.iter().map(|fault| format!("  - {fault}"));
        [format!("- {mark}: {}", self.finding)].into_iter().chain(faults).collect()
    }
}

/// An upper limit on a time.
#[derive(Clone, Copy)]
pub(super) struct Ceiling(pub(super) Duration);

impl Ceiling {
    pub(super) fn is_exceeded_by(self, time: u64) -> bool {
        time > nanos(self.0)
    }

    /// `time` with two decimals, or as many more as it takes to show on which side of the limit it lies.
    pub(super) fn spell(self, time: u64) -> String {
        let tells_the_truth = |decimals: &u32| {
            let unit = 10_u64.pow(6 - decimals);
            // Both ways of rounding a half, since the text is made from a double.
            let rounded = [unit / 2, (unit - 1) / 2].map(|half| time.saturating_add(half) / unit * unit);
            rounded.iter().all(|rounded| self.is_exceeded_by(*rounded) == self.is_exceeded_by(time))
        };
        let decimals = (2..6).find(tells_the_truth).unwrap_or(6) as usize;
        format!("{:.decimals$} ms", milliseconds(time))
    }

    pub(super) fn verdict(self, measure: &str, peak: u64) -> Verdict {
        let finding =
            format!("{measure} up to {} (at most {} ms)", self.spell(peak), milliseconds(nanos(self.0)));
        Verdict::new(!self.is_exceeded_by(peak), finding)
    }
}
