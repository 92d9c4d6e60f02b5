//! The four laws, checked on random programs, displays and window systems.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::plan::latch_lead;
use super::*;
use crate::clock::nanos;
use crate::scenario::{Named, Scenario};
use crate::trace::Cause;

const ORIGIN: Time = Time::from_nanos(5_000_000_000);

/// One frame of a scripted program, with what the host does to it.
#[derive(Clone, Copy, Debug)]
struct Frame {
    /// From the frame before it being ready.
    cost: Duration,
    mode: PresentMode,
    target: Target,
    /// How late the presentation thread begins the copy, and how long that takes.
    oversleep: Duration,
    transfer: Duration,
}

#[derive(Clone, Copy, Debug)]
struct Shown {
    plan: Plan,
    verdict: Verdict,
}

/// Stands in for the presentation thread, on a scripted clock.
struct Rig {
    scheduler: Scheduler,
    timeline: Timeline,
    now: Time,
    frames: Vec<Frame>,
    shown: Vec<Shown>,
    dropped: Vec<Serial>,
}

impl Rig {
    fn new(scenario: &Scenario) -> Self {
        let (scheduler, timeline) = (Scheduler::default(), Timeline::new(ORIGIN, scenario.refresh, scenario));
        Self { scheduler, timeline, now: ORIGIN, frames: Vec::new(), shown: Vec::new(), dropped: Vec::new() }
    }

    fn play(scenario: &Scenario, frames: &[Frame]) -> Self {
        let (mut rig, mut ready) = (Self::new(scenario), ORIGIN);
        for frame in frames {
            ready = ready + frame.cost;
            rig.run_until(ready);
            rig.present(*frame, ready);
        }
        rig.run_until(Time::NEVER);
        rig
    }

    fn present(&mut self, frame: Frame, ready: Time) {
        let serial = Serial(self.frames.len() as u64);
        self.frames.push(frame);
        self.now = self.now.max(ready);
        let Frame { mode, target, .. } = frame;
        self.scheduler.push(Request {
            serial,
            swapchain: 1,
            mode,
            target,
            presented: ready,
            ready: Some(ready),
            skip: 0,
        });
    }

    fn run_until(&mut self, end: Time) {
        while self.now < end {
            match self.scheduler.decide(self.now, &self.timeline) {
                Decision::Wait(time) if time >= end => return,
                Decision::Wait(time) => self.now = time,
                Decision::Replace(serial) => self.dropped.push(serial),
                Decision::Show { plan, dropped } => {
                    self.dropped.extend(dropped.iter().map(|(serial, _)| serial));
                    let frame = self.frames[plan.request.serial.0 as usize];
                    let start = self.now.max(plan.start) + frame.oversleep;
                    self.now = start + frame.transfer;
                    let verdict =
                        self.scheduler.shown(&plan, Transfer { start, end: self.now }, &self.timeline);
                    self.shown.push(Shown { plan, verdict });
                }
            }
        }
    }

    /// Each shown image with the one before it.
    fn pairs(&self) -> impl Iterator<Item = (Option<Shown>, Shown)> {
        let before = [None].into_iter().chain(self.shown.iter().copied().map(Some));
        before.zip(self.shown.iter().copied())
    }
}

/// What the program asked for, worked out apart from the scheduler.
fn asked_time(previous: Option<Shown>, target: Target) -> Time {
    let aim = match (target.aim, previous) {
        (Some(Aim::At(time)), _) => time,
        (Some(Aim::After(gap)), Some(previous)) => previous.verdict.scanout + gap,
        _ => Time::ZERO,
    };
    aim.max(target.not_before.unwrap_or_default())
}

fn up_to_millis(most: u64) -> impl Strategy<Value = Duration> {
    (0..=most * 1_000_000).prop_map(Duration::from_nanos)
}

fn fixed() -> impl Strategy<Value = Scenario> {
    let period = (2_000_000..40_000_000u64).prop_map(Duration::from_nanos);
    period.prop_map(|period| Scenario { refresh: Refresh::Fixed(period), ..Scenario::default() })
}

fn any_display() -> impl Strategy<Value = Scenario> {
    let refresh = prop::sample::select(&["60", "60000/1001", "240", "48..144", "30..120 step 240"][..]);
    (refresh, up_to_millis(1), 0.0..0.3, any::<(u64, bool)>()).prop_map(
        |(refresh, jitter, chance, (seed, rough))| {
            let (jitter, miss_chance) = if rough { (jitter, chance) } else { Default::default() };
            Scenario { refresh: refresh.parse().unwrap(), jitter, miss_chance, seed, ..Scenario::default() }
        },
    )
}

fn target() -> impl Strategy<Value = Target> {
    prop_oneof![
        Just(Target::default()),
        up_to_millis(600).prop_map(|time| Target { not_before: Some(ORIGIN + time), ..Target::default() }),
        up_to_millis(600).prop_map(|time| Target { aim: Some(Aim::At(ORIGIN + time)), ..Target::default() }),
        up_to_millis(60).prop_map(|gap| Target { aim: Some(Aim::After(gap)), ..Target::default() }),
    ]
}

/// Frames in any of `modes`, on a host that is now and then slow by up to `hiccup` milliseconds.
fn frames(modes: &[PresentMode], hiccup: u64) -> impl Strategy<Value = Vec<Frame>> + use<> {
    let delay = || prop_oneof![4 => Just(Duration::ZERO), 1 => up_to_millis(hiccup)];
    let frame = (up_to_millis(30), prop::sample::select(modes.to_vec()), target(), delay(), delay());
    let frame = frame.prop_map(|(cost, mode, target, oversleep, transfer)| Frame {
        cost,
        mode,
        target,
        oversleep,
        transfer,
    });
    prop::collection::vec(frame, 1..40)
}

fn all_modes() -> Vec<PresentMode> {
    PresentMode::all().filter(|mode| mode.queueing() == *mode).collect()
}

/// The first point of the grid at or after `time`, by counting.
fn first_vblank_from(time: Time, period: Duration) -> Time {
    (0..).map(|cycle| ORIGIN + period * cycle).find(|vblank| *vblank >= time).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn never_early(display in any_display(), frames in frames(&all_modes(), 40)) {
        for (previous, image) in Rig::play(&display, &frames).pairs() {
            let asked = asked_time(previous, image.plan.request.target);
            prop_assert!(image.verdict.transfer.start >= asked && image.verdict.scanout >= asked, "{image:?}");
        }
    }

    #[test]
    fn the_nearest_cycle_is_less_than_half_a_cycle_away(display in fixed(), ahead in up_to_millis(200)) {
        let period = display.refresh.period();
        let aim = ORIGIN + period * 2 + ahead;
        let target = Target { aim: Some(Aim::At(aim)), nearest: true, not_before: None };
        let zero = Duration::ZERO;
        let frame = Frame { cost: zero, mode: PresentMode::Fifo, target, oversleep: zero, transfer: zero };
        let scanout = Rig::play(&display, &[frame]).shown[0].verdict.scanout;
        prop_assert!((aim - scanout) * 2 < period && (scanout - aim) * 2 <= period);
    }

    #[test]
    fn never_late_without_cause(
        display in fixed(),
        frames in frames(&[PresentMode::Fifo, PresentMode::Mailbox, PresentMode::FifoLatestReady], 0),
    ) {
        let period = display.refresh.period();
        let rig = Rig::play(&display, &frames);
        for (previous, image) in rig.pairs() {
            let request = image.plan.request;
            let after_previous = previous.map_or(Time::ZERO, |previous| previous.verdict.scanout + period);
            let in_time = request.ready.unwrap() + latch_lead(display.refresh);
            let own = first_vblank_from(in_time.max(after_previous).max(asked_time(previous, request.target)), period);
            // An image that overtakes others waits for their targets too.
            let overtaken = previous.map_or(0, |previous| previous.plan.request.serial.0 + 1)..request.serial.0;
            let waited_for = rig.frames[overtaken.start as usize..overtaken.end as usize].iter()
                .filter(|frame| frame.mode == PresentMode::FifoLatestReady)
                .map(|frame| first_vblank_from(asked_time(previous, frame.target), period));
            prop_assert_eq!(image.verdict.scanout, waited_for.fold(own, Time::max));
            prop_assert_eq!(image.verdict.earliest, first_vblank_from(in_time.max(after_previous), period));
        }
    }

    #[test]
    fn an_image_that_may_tear_waits_for_no_vblank_when_late(
        display in fixed(),
        frames in frames(&[PresentMode::FifoRelaxed, PresentMode::Immediate], 0),
    ) {
        let period = display.refresh.period();
        for (previous, image) in Rig::play(&display, &frames).pairs().skip(1) {
            let (request, before) = (image.plan.request, previous.unwrap().verdict.scanout);
            let asked = asked_time(previous, request.target);
            let due = match request.mode {
                PresentMode::Immediate => asked.max(before),
                _ => first_vblank_from(asked.max(before + Duration::from_nanos(1)), period),
            };
            prop_assert_eq!(image.verdict.scanout, due.max(request.ready.unwrap()));
        }
    }

    #[test]
    fn feedback_closes(
        display in fixed(),
        usual_share in prop_oneof![0.0..0.01, 0.0..0.15],
        steps in prop::collection::vec((1..6u32, any::<bool>(), 0.0..0.1), 1..30),
    ) {
        let period = display.refresh.period();
        let zero = Duration::ZERO;
        let plain = Frame { cost: zero, mode: PresentMode::Fifo, target: Target::default(), oversleep: zero, transfer: zero };
        let mut rig = Rig::play(&display, &[plain]);
        for (step, (cycles, relative, extra_share)) in steps.into_iter().enumerate() {
            let last = rig.shown[rig.shown.len() - 1].verdict;
            let aim = if relative { Aim::After(period * cycles) } else { Aim::At(last.scanout + period * cycles) };
            let target = Target { aim: Some(aim), ..Target::default() };
            // A copy takes a share of the cycle, and every third one is slower than usual.
            let transfer = period.mul_f64(usual_share + if step % 3 == 2 { extra_share } else { 0.0 });
            rig.present(Frame { target, transfer, ..plain }, rig.now);
            rig.run_until(Time::NEVER);
            let next = rig.shown[rig.shown.len() - 1].verdict;
            prop_assert_eq!((next.scanout - last.scanout, next.missed), (period * cycles, 0));
            if relative && usual_share < 0.01 {
                prop_assert!(next.transfer.end - last.transfer.end + Duration::from_millis(2) > period * cycles);
            }
        }
    }

    #[test]
    fn every_report_is_true(display in any_display(), frames in frames(&all_modes(), 40)) {
        let rig = Rig::play(&display, &frames);
        prop_assert_eq!(rig.shown.len() + rig.dropped.len(), frames.len());
        let may_be_dropped = [PresentMode::Mailbox, PresentMode::FifoLatestReady];
        prop_assert!(rig.dropped.iter().all(|serial| may_be_dropped.contains(&frames[serial.0 as usize].mode)));
        for (previous, Shown { plan, verdict }) in rig.pairs() {
            let stages = [plan.request.ready.unwrap(), plan.dequeued, verdict.scanout, verdict.transfer.end];
            prop_assert!(stages.is_sorted() && verdict.earliest <= verdict.scanout, "{plan:?} {verdict:?}");
            prop_assert_eq!(verdict.missed > 0, verdict.cause.is_some());
            if plan.vblank.is_some() {
                let cycle = display.refresh.period() + display.jitter;
                prop_assert!(verdict.transfer.end - verdict.scanout < cycle, "a slow copy is hidden: {verdict:?}");
            }
            if let Some(previous) = previous {
                prop_assert!(previous.plan.request.serial < plan.request.serial);
                prop_assert!(previous.verdict.scanout <= verdict.scanout);
                prop_assert!(plan.vblank.is_none() || previous.verdict.cycle.index < verdict.cycle.index);
            }
        }
    }

    #[test]
    fn variable_cycles_keep_their_limits(frames in frames(&[PresentMode::Fifo], 0), stepped: bool) {
        let refresh: Refresh = if stepped { "30..120 step 240" } else { "48..144" }.parse().unwrap();
        for (previous, image) in Rig::play(&Scenario { refresh, ..Scenario::default() }, &frames).pairs().skip(1) {
            let gap = image.verdict.scanout - previous.unwrap().verdict.scanout;
            prop_assert!(gap >= refresh.period() && nanos(gap).is_multiple_of(refresh.step().map_or(1, nanos)));
        }
    }
}

#[test]
fn a_late_thread_and_a_slow_window_system_are_told_apart() {
    let (zero, long) = (Duration::ZERO, Duration::from_millis(40));
    let frame = |oversleep, transfer| Frame {
        cost: zero,
        mode: PresentMode::Fifo,
        target: Target::default(),
        oversleep,
        transfer,
    };
    let rig = Rig::play(
        &Scenario::default(),
        &[frame(zero, zero), frame(long, zero), frame(zero, long), frame(zero, zero)],
    );
    let verdicts: Vec<_> =
        rig.shown.iter().map(|image| (image.verdict.missed, image.verdict.cause)).collect();
    assert_eq!(
        verdicts,
        [(0, None), (2, Some(Cause::DriverLate)), (2, Some(Cause::WindowSystem)), (0, None)]
    );
}
