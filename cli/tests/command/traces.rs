//! Traces made up for tests, on a 100 Hz display so that the right figures are plain to see.

use serde_json::{Value, json};

use crate::support;

pub(crate) const MS: u64 = 1_000_000;
const PERIOD: u64 = 10 * MS;
const START: u64 = 5000 * MS;

pub(crate) struct Trace {
    pub(crate) header: Value,
    /// Frame `n` is at index `n - 1`.
    pub(crate) presents: Vec<Value>,
    pub(crate) events: Vec<Value>,
}

impl Trace {
    /// The first frame appears after 0.1 s and the others so many vblanks apart, none of them late.
    /// Each is visible 26 ms after it was acquired.
    pub(crate) fn with_intervals(intervals: impl IntoIterator<Item = u64>) -> Self {
        let header = json!({
            "version": 1, "driver": "0.1.0", "program": "game", "pid": 1, "clock": "virtual", "refresh": "100 Hz",
            "period": PERIOD, "seed": 0, "start": START, "scenario": "default", "scenario_text": "",
        });
        let mut vblank = 0;
        let presents = [10].into_iter().chain(intervals).zip(1_u64..).map(|(interval, frame)| {
            vblank += interval;
            let scanout = START + vblank * PERIOD;
            json!({
                "frame": frame, "swapchain": 1, "surface": 1, "image": frame % 3, "mode": "fifo",
                "acquired": scanout - 25 * MS, "presented": scanout - 20 * MS, "ready": scanout - 8 * MS,
                "dequeued": scanout - MS, "scanout": scanout, "visible": scanout + MS, "margin": 7 * MS,
                "vblank": vblank, "period": PERIOD, "outcome": "shown",
            })
        });
        Self { header, presents: presents.collect(), events: Vec::new() }
    }

    pub(crate) fn steady(frames: usize) -> Self {
        Self::with_intervals(vec![1; frames - 1])
    }

    /// 201 frames over 2.04 s. Frame 51 misses one vblank by the program's fault, and frame 151 three
    /// by the display's.
    pub(crate) fn with_two_hitches() -> Self {
        let mut intervals = [1; 200];
        (intervals[49], intervals[149]) = (2, 4);
        let mut trace = Self::with_intervals(intervals);
        for (frame, missed, cause) in [(51, 1, "presented-late"), (151, 3, "display-miss")] {
            trace.presents[frame - 1]["missed"] = missed.into();
            trace.presents[frame - 1]["cause"] = cause.into();
        }
        trace.events.push(json!({ "time": START + 1600 * MS, "frame": 151, "action": "miss", "value": "3" }));
        trace
    }

    pub(crate) fn text(&self) -> String {
        let lines = |kind: &str, values: &[Value]| -> String {
            values.iter().map(|value| format!("{{\"{kind}\":{value}}}\n")).collect()
        };
        lines("header", std::slice::from_ref(&self.header))
            + &lines("event", &self.events)
            + &lines("present", &self.presents)
    }

    /// Saves it as `trace.jsonl`.
    pub(crate) fn save(&self) {
        support::write("trace.jsonl", self.text());
    }
}
