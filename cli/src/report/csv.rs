//! A row for each present. A column that means what one of PresentMon's does has its name.

use std::io::{self, Write};

use serde::Serialize;
use tickpipe_wsi::scenario::{Named, PresentMode};
use tickpipe_wsi::trace::{Outcome, Present};

use super::Output;
use crate::analysis::{Recording, Timeline, milliseconds};
use crate::terminal::plain;

const HEADING: &str = "Application,ProcessID,SwapChainAddress,PresentRuntime,SyncInterval,AllowsTearing,\
                       CPUStartTime,MsCPUBusy,MsBetweenPresents,MsRenderPresentLatency,MsUntilDisplayed,\
                       MsBetweenDisplayChange,DisplayLatency,DisplayedTime,\
                       Frame,Surface,VulkanPresentMode,Outcome,MissedVblanks,ScriptedVblanks,Cause,MsBehindTarget";
/// PresentMon's word for a value that does not apply.
const ABSENT: &str = "NA";

pub(super) fn write(output: &mut Output, recordings: &[Recording]) -> io::Result<()> {
    writeln!(output, "{HEADING}")?;
    for recording in recordings {
        let process = format!("{},{}", quote(&recording.header.program), recording.header.pid);
        for timeline in &recording.timelines {
            rows(recording, timeline).try_for_each(|row| writeln!(output, "{process},{row}"))?;
        }
    }
    Ok(())
}

fn rows(recording: &Recording, timeline: &Timeline) -> impl Iterator<Item = String> {
    let mut frames = timeline.shown().peekable();
    let mut previous: Option<&Present> = None;
    timeline.presents.iter().map(move |present| {
        let shown = frames.next_if(|_| present.outcome == Outcome::Shown);
        let since = |start: u64, end: Option<u64>| end.map(|end| end.saturating_sub(start));
        let times = [
            Some(recording.elapsed(present.acquired)),
            since(present.acquired, Some(present.presented)),
            previous.replace(present).map(|previous| present.presented.saturating_sub(previous.presented)),
            since(present.presented, present.ready),
            since(present.presented, shown.map(|frame| frame.scanout)),
            shown.and_then(|frame| frame.interval),
            since(present.acquired, shown.map(|frame| frame.scanout)),
            shown.and_then(|_| frames.peek()?.interval),
        ];
        let waits_its_turn =
            !matches!(present.mode.queueing(), PresentMode::Immediate | PresentMode::Mailbox);
        let may_tear = matches!(present.mode, PresentMode::Immediate | PresentMode::FifoRelaxed)
            || present.mode.is_shared();
        let Present { swapchain, frame, surface, missed, scripted, .. } = present;
        format!(
            "{swapchain:#x},Vulkan,{},{},{},{frame},{surface},{},{},{missed},{scripted},{},{}",
            u8::from(waits_its_turn),
            u8::from(may_tear),
            times.map(time).join(","),
            present.mode.name(),
            word(present.outcome),
            word(present.cause),
            time(shown.and_then(|frame| frame.behind)),
        )
    })
}

fn time(nanoseconds: Option<u64>) -> String {
    nanoseconds.map_or(ABSENT.to_owned(), |time| format!("{:.4}", milliseconds(time)))
}

/// As the trace spells it.
fn word(value: impl Serialize) -> String {
    serde_json::to_value(value).unwrap_or_default().as_str().unwrap_or(ABSENT).to_owned()
}

/// A spreadsheet takes a cell that begins with a sign for a formula, unless an apostrophe comes first.
fn quote(text: &str) -> String {
    let text = plain(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', ';', '"']) {
        return format!("\"{guard}{}\"", text.replace('"', "\"\""));
    }
    format!("{guard}{text}")
}
