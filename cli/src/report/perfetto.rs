//! The trace in the Trace Event Format, which the Perfetto viewer opens.
//!
//! Each surface is a process. Its first thread shows what is on screen, and the others are the
//! swapchain's images, each going through a frame's steps.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::Output;
use crate::analysis::{Recording, Timeline, explain, milliseconds};

const SCREEN_THREAD: u64 = 1;

#[derive(Serialize)]
struct TraceEvent<'a> {
    /// The kind: X for a slice, i for an instant, C for a counter, M for a name.
    ph: char,
    name: &'a str,
    pid: u64,
    tid: u64,
    /// Microseconds.
    ts: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    dur: Option<f64>,
    args: &'a Value,
}

struct Writer<'a> {
    output: &'a mut Output,
    recording: &'a Recording,
    process: u64,
    separator: &'static str,
}

pub(super) fn write(output: &mut Output, recording: &Recording) -> io::Result<()> {
    output.write_all(br#"{"displayTimeUnit":"ms","traceEvents":["#)?;
    let mut writer = Writer { output, recording, process: 0, separator: "\n" };
    for (timeline, process) in recording.timelines.iter().zip(1..) {
        writer.process = process;
        let name = format!("{}, surface {}", recording.header.program, timeline.surface());
        writer.event('M', "process_name", SCREEN_THREAD, 0, None, &json!({ "name": name }))?;
        writer.screen(timeline)?;
        writer.images(timeline)?;
    }
    writer.process += 1;
    writer.event('M', "process_name", SCREEN_THREAD, 0, None, &json!({ "name": "Scenario" }))?;
    for event in &recording.events {
        let name = format!("{} = {}", event.action, event.value);
        writer.event('i', &name, SCREEN_THREAD, event.time, None, &json!({ "frame": event.frame }))?;
    }
    output.write_all(b"\n]}\n")
}

impl Writer<'_> {
    fn event(
        &mut self,
        kind: char,
        name: &str,
        thread: u64,
        start: u64,
        end: Option<u64>,
        args: &Value,
    ) -> io::Result<()> {
        let event = TraceEvent {
            ph: kind,
            name,
            pid: self.process,
            // Perfetto takes thread numbers to be unique across processes.
            tid: self.process << 16 | thread,
            ts: self.recording.elapsed(start) as f64 / 1e3,
            dur: end.map(|end| end.saturating_sub(start) as f64 / 1e3),
            args,
        };
        self.output.write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut *self.output, &event)?)
    }

    fn screen(&mut self, timeline: &Timeline) -> io::Result<()> {
        self.event('M', "thread_name", SCREEN_THREAD, 0, None, &json!({ "name": "On screen" }))?;
        let mut frames = timeline.shown().peekable();
        while let Some(frame) = frames.next() {
            let present = frame.present;
            let end = frames.peek().map_or(frame.scanout.saturating_add(present.period), |next| next.scanout);
            let (name, args) = match present.missed {
                0 => ("Frame", json!({ "frame": present.frame })),
                missed => (
                    "Late frame",
                    json!({ "frame": present.frame, "missed": missed, "cause": explain(present.cause) }),
                ),
            };
            self.event('X', name, SCREEN_THREAD, frame.scanout, Some(end), &args)?;
            let counters = json!({ "interval": milliseconds(frame.interval.unwrap_or(0)), "latency": milliseconds(frame.latency()) });
            self.event('C', "ms", SCREEN_THREAD, frame.scanout, None, &counters)?;
        }
        Ok(())
    }

    fn images(&mut self, timeline: &Timeline) -> io::Result<()> {
        // An old swapchain's frames overlap its successor's, so neighbours take different threads.
        let mut threads = BTreeMap::new();
        for present in &timeline.presents {
            let unused = SCREEN_THREAD + 1 + threads.len() as u64;
            let thread = *threads.entry((present.swapchain % 2, present.image)).or_insert(unused);
            if thread == unused {
                self.event(
                    'M',
                    "thread_name",
                    thread,
                    0,
                    None,
                    &json!({ "name": format!("Image {}", present.image) }),
                )?;
            }
            let args = json!({ "frame": present.frame, "outcome": present.outcome });
            let steps = [
                ("Program", Some(present.acquired), Some(present.presented)),
                ("Rendering", Some(present.presented), present.ready),
                ("Waiting", present.ready, present.scanout.or(present.dequeued)),
            ];
            for (name, start, end) in steps {
                if let Some((start, end)) = start.zip(end).filter(|(start, end)| start < end) {
                    self.event('X', name, thread, start, Some(end), &args)?;
                }
            }
        }
        Ok(())
    }
}
