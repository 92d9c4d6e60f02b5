//! The demo's running commentary, and its closing table.

use super::pacer::{Decision, Feedback, LATE_LIMIT, LATE_WINDOW, Pacer, STREAK};
use crate::terminal::{self, BOLD};

/// The frames shown between two changes of pace. Some of their records may have gone missing.
struct Stretch {
    first: Feedback,
    last: Feedback,
    records: u64,
    late: u64,
    total_latency: u64,
}

pub(super) struct Account {
    start: u64,
    stretches: Vec<Stretch>,
    stretch_has_ended: bool,
}

pub(super) fn hertz(period: u64) -> String {
    format!("{}", (1e11 / period as f64).round() / 100.0)
}

fn milliseconds(nanoseconds: u64) -> String {
    format!("{:.1} ms", nanoseconds as f64 / 1e6)
}

impl Account {
    pub(super) fn new(start: u64) -> Self {
        Self { start, stretches: Vec::new(), stretch_has_ended: true }
    }

    pub(super) fn seconds(&self, time: u64) -> f32 {
        time.saturating_sub(self.start) as f32 / 1e9
    }

    pub(super) fn say(&self, time: u64, text: &str) {
        // The picture matters more than the commentary; the closing table reports a broken stdout.
        let _ = terminal::print(&format!("{:5.1} s  {text}\n", self.seconds(time)));
    }

    pub(super) fn end_stretch(&mut self) {
        self.stretch_has_ended = true;
    }

    pub(super) fn record(&mut self, feedback: &Feedback, pacer: &Pacer, now: u64) {
        if std::mem::take(&mut self.stretch_has_ended) {
            self.stretches.push(Stretch {
                first: *feedback,
                last: *feedback,
                records: 0,
                late: 0,
                total_latency: 0,
            });
        }
        if let Some(stretch) = self.stretches.last_mut() {
            stretch.last = *feedback;
            stretch.records += 1;
            stretch.late += u64::from(feedback.late);
            stretch.total_latency += feedback.latency;
        }

        let Some(decision) = feedback.decision else { return };
        let (rate, lead) = (hertz(pacer.frame_time()), milliseconds(pacer.lead()));
        let (seen, done) = match decision {
            Decision::SlowDown => (
                format!("{LATE_LIMIT} of the last {LATE_WINDOW} frames were late"),
                format!("down to {rate} fps"),
            ),
            Decision::SpeedUp => {
                (format!("{STREAK} frames could have been shown sooner"), format!("up to {rate} fps"))
            }
            Decision::StartLater => (
                "On time with margin to spare".to_owned(),
                format!("frames start later, {lead} before their vblank"),
            ),
        };
        self.say(now, &format!("{seen}: {BOLD}{done}{BOLD:#}."));
        self.end_stretch();
    }

    /// What the records showed, stretch by stretch. Empty if there were none.
    pub(super) fn table(&self) -> Vec<String> {
        let rows = self.stretches.iter().filter(|stretch| stretch.records > 1).map(|stretch| {
            let Stretch { first, last, records, late, total_latency } = *stretch;
            let (from, to) = (self.seconds(first.shown), self.seconds(last.shown));
            let (frames, rate) = (last.id - first.id + 1, (last.id - first.id) as f32 / (to - from));
            let latency = milliseconds(total_latency / records);
            format!("{from:5.1} s {to:5.1} s {frames:7} {rate:6.1} {late:5} {latency:>16}")
        });
        terminal::table("   from      to  frames    fps  late  start to screen", rows)
    }
}
