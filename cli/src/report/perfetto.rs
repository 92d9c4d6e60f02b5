//! The trace in the Trace Event Format, which the Perfetto viewer opens.
//!
//! Each surface is a process. Its first thread shows what is on screen, and the others are the
//! swapchain's images, each going through a frame's steps.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use tickpipe_wsi::trace::Outcome;

use super::Output;
use crate::analysis::{Recording, Timeline, describe_event, describe_failures, explain, milliseconds};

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

pub(super) fn write(output: &mut Output, recordings: &[Recording]) -> io::Result<()> {
    output.write_all(br#"{"displayTimeUnit":"ms","traceEvents":["#)?;
    let mut writer = Writer { output, recording: &recordings[0], process: 0, separator: "\n" };
    for recording in recordings {
        writer.recording = recording;
        let trace =
            if recordings.len() > 1 { format!("{}: ", recording.path.display()) } else { String::new() };
        for timeline in &recording.timelines {
            writer.begin_process(&format!(
                "{trace}{}, surface {}",
                recording.header.program,
                timeline.surface()
            ))?;
            writer.screen(timeline)?;
            writer.images(timeline)?;
        }
        writer.begin_process(&format!("{trace}Scenario"))?;
        writer.incidents()?;
    }
    output.write_all(b"\n]}\n")
}

impl Writer<'_> {
    fn begin_process(&mut self, name: &str) -> io::Result<()> {
        self.process += 1;
        self.event('M', "process_name", SCREEN_THREAD, 0, None, &json!({ "name": name }))
    }

    /// The scenario's events, the calls that failed and the end of the run.
    fn incidents(&mut self) -> io::Result<()> {
        let recording = self.recording;
        self.event('M', "thread_name", SCREEN_THREAD, 0, None, &json!({ "name": "Events" }))?;
        for event in &recording.events {
            let name = describe_event(event);
            self.event('i', &name, SCREEN_THREAD, event.time, None, &json!({ "frame": event.frame }))?;
        }
        for failure in &recording.failures {
            let name = format!("Failed: {}", describe_failures(failure.count, failure.call, failure.result));
            self.event(
                'i',
                &name,
                SCREEN_THREAD,
                failure.time,
                None,
                &json!({ "surface": failure.surface }),
            )?;
        }
        let end = recording.finish.time();
        end.map_or(Ok(()), |time| self.event('i', "End of the run", SCREEN_THREAD, time, None, &json!({})))
    }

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
            let counters = json!({ "interval": milliseconds(frame.interval.unwrap_or(0)), "latency": milliseconds(frame.latency) });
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
            if present.outcome != Outcome::Shown {
                let time = present.dequeued.or(present.ready).unwrap_or(present.presented);
                self.event('i', "Dropped", thread, time, None, &args)?;
            }
        }
        Ok(())
    }
}
