//! The overlay: the last seconds of frames against vblanks, and the queue.

use std::collections::VecDeque;

use tickpipe_wsi::viewer::{Finished, Progress, Queued};

use super::pen::{LETTER, Pen};

/// About how much the chart shows, in nanoseconds.
const SPAN: u64 = 3_000_000_000;
/// The tops of the panel's rows and its height, at a zoom of 1.
const FIGURES: i64 = 5;
const QUEUE: i64 = 19;
const CHART: i64 = 34;
const TICKS: i64 = 67;
const KEYS: i64 = 76;
const HEIGHT: i64 = 88;
const MARGIN: i64 = 6;
/// A frame's bar is this high, and as much again for each of the first vblanks that it missed.
const BAR: i64 = 10;
const MISSES_DRAWN: u64 = 2;

const TEXT: u32 = 0xff_ffff;
const FAINT: u32 = 0xa0_a0a0;
const ON_TIME: u32 = 0x3c_c85a;
const LATE: u32 = 0xff_2828;
const DROPPED: u32 = 0xff_c828;
const READY: u32 = 0x28_6edc;
const DRAWING: u32 = 0x50_5050;

#[derive(Clone, Copy)]
pub(super) enum ClockState {
    Real,
    Running,
    Paused,
}

#[derive(Default)]
pub(super) struct Overlay {
    vblanks: VecDeque<u64>,
    frames: VecDeque<Finished>,
    queue: Vec<Queued>,
    period: u64,
    on_screen: u64,
    /// In the whole run.
    late: u64,
    dropped: u64,
}

/// Where the panel lies in the window.
#[derive(Clone, Copy)]
struct Panel {
    top: i64,
    width: i64,
    zoom: i64,
}

impl Panel {
    fn y(self, row: i64) -> i64 {
        self.top + row * self.zoom
    }

    fn start_of(self, row: i64) -> [i64; 2] {
        [MARGIN * self.zoom, self.y(row)]
    }
}

impl Overlay {
    pub(super) fn note(&mut self, progress: Progress) {
        for frame in &progress.finished {
            self.on_screen = if frame.missed.is_some() { frame.frame } else { self.on_screen };
            self.late += u64::from(frame.missed > Some(0));
            self.dropped += u64::from(frame.missed.is_none());
        }
        self.vblanks.extend(progress.vblanks);
        self.frames.extend(progress.finished);
        (self.queue, self.period) = (progress.queue, progress.period);
        let forgotten = self.now().saturating_sub(2 * SPAN);
        while self.vblanks.pop_front_if(|time| *time < forgotten).is_some() {}
        while self.frames.pop_front_if(|frame| frame.time < forgotten).is_some() {}
    }

    fn now(&self) -> u64 {
        self.vblanks.back().copied().unwrap_or_default()
    }

    pub(super) fn draw(&self, pen: &mut Pen, clock: ClockState) {
        let [width, height] = pen.size();
        let zoom = (width / 640).min(height / 360).max(1);
        let panel = Panel { top: height - HEIGHT * zoom, width, zoom };
        pen.darken(0..width, panel.top..height);
        if self.period > 0 {
            self.draw_figures(pen, panel);
            self.draw_queue(pen, panel);
            self.draw_chart(pen, panel);
        }
        let keys = match clock {
            ClockState::Real => "O hides this",
            ClockState::Running => "Space pauses   O hides this",
            ClockState::Paused => "PAUSED   Right steps one vblank   Space goes on",
        };
        pen.write(keys, panel.start_of(KEYS), zoom, FAINT);
    }

    fn draw_figures(&self, pen: &mut Pen, panel: Panel) {
        let hertz = (1e11 / self.period as f64).round() / 100.0;
        let [mut left, top] = panel.start_of(FIGURES);
        for (text, color) in [
            (format!("frame {}   {hertz} Hz   ", self.on_screen), TEXT),
            (format!("{} late   ", self.late), if self.late > 0 { LATE } else { FAINT }),
            (format!("{} dropped", self.dropped), if self.dropped > 0 { DROPPED } else { FAINT }),
        ] {
            left = pen.write(&text, [left, top], panel.zoom, color);
        }
    }

    fn draw_queue(&self, pen: &mut Pen, panel: Panel) {
        let ([left, top], zoom) = (panel.start_of(QUEUE), panel.zoom);
        let mut left =
            pen.write(if self.queue.is_empty() { "queue empty" } else { "queue " }, [left, top], zoom, TEXT);
        for queued in &self.queue {
            let label = format!("{} {}", queued.frame, if queued.is_ready { "ready" } else { "drawing" });
            let right = left + (label.len() as i64 * LETTER + 4) * zoom;
            pen.fill(
                left..right,
                top - 2 * zoom..top + (LETTER + 2) * zoom,
                if queued.is_ready { READY } else { DRAWING },
            );
            pen.write(&label, [left + 2 * zoom, top], zoom, TEXT);
            left = right + 4 * zoom;
        }
    }

    /// The newest vblank is at the right. A cycle has whole pixels, so that even frames look even.
    fn draw_chart(&self, pen: &mut Pen, panel: Panel) {
        let (period, zoom) = (self.period as i64, panel.zoom);
        let cycle = (panel.width * period / SPAN as i64).max(3);
        let x = |time: u64| {
            let ago = self.now().saturating_sub(time) as i64;
            panel.width - MARGIN * zoom - cycle - (ago * cycle + period / 2) / period
        };
        let bar = |time: u64| x(time)..x(time) + cycle - 1;
        for &vblank in &self.vblanks {
            pen.fill(x(vblank)..x(vblank) + 1, panel.y(TICKS)..panel.y(TICKS + 5), FAINT);
        }
        for frame in &self.frames {
            let (rows, color) = match frame.missed {
                None => (CHART - 2..CHART, DROPPED),
                Some(missed) => {
                    let height = BAR * (1 + missed.min(MISSES_DRAWN) as i64);
                    (TICKS - 1 - height..TICKS - 1, if missed > 0 { LATE } else { ON_TIME })
                }
            };
            pen.fill(bar(frame.time), panel.y(rows.start)..panel.y(rows.end), color);
        }
    }
}
