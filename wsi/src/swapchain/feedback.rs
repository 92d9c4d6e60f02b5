//! What a program is told about its presents, through either timing extension.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::Swapchain;
use super::record::Record;
use crate::clock::{Time, nanos};
use crate::dice::{Dice, Purpose};
use crate::scenario::{Named, Refresh, Scenario, Stage, TimeDomain};
use crate::scheduler::Serial;

/// How many unread VK_GOOGLE_display_timing records a swapchain keeps. Older ones are dropped.
pub const GOOGLE_HISTORY: usize = 256;

/// `VkPastPresentationTimingGOOGLE`.
#[derive(Clone, Copy, Debug)]
pub struct GoogleTiming {
    pub id: u32,
    pub desired: u64,
    pub actual: u64,
    pub earliest: u64,
    pub margin: u64,
}

/// `VkPastPresentationTimingEXT`.
#[derive(Clone, Debug)]
pub struct Report {
    pub present_id: u64,
    pub target: u64,
    pub domain: TimeDomain,
    /// The stages that are settled, with 0 for one that the image never reached.
    pub stages: Vec<(Stage, u64)>,
    pub complete: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct ReportOptions {
    pub partial: bool,
    pub out_of_order: bool,
    /// How many to hand out; `None` only looks.
    pub take: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Reports {
    /// All that are available, or one more than was asked for.
    pub reports: Vec<Report>,
    pub timing_counter: u64,
    pub domains_counter: u64,
}

/// The records that the program has yet to read.
#[derive(Debug)]
pub(super) struct Feedback {
    /// The results queue of VK_EXT_present_timing.
    slots: BTreeMap<Serial, Record>,
    slot_count: usize,
    /// Each with the time from which it may be read.
    google: VecDeque<(Time, GoogleTiming)>,
    /// How many of them the program was last told of.
    google_counted: Option<usize>,
    delay_cycles: u32,
    loss: f64,
    dice: Dice,
}

impl Feedback {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self {
            slots: BTreeMap::new(),
            slot_count: 0,
            google: VecDeque::new(),
            google_counted: None,
            delay_cycles: scenario.feedback_delay,
            loss: scenario.feedback_loss,
            dice: Dice { seed: scenario.seed },
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.slots.len() >= self.slot_count
    }

    pub(super) fn open(&mut self, record: &Record) {
        if record.timing.is_some_and(|timing| !timing.queries.is_empty()) {
            self.slots.insert(record.serial, *record);
        }
    }

    pub(super) fn update(&mut self, record: &Record) {
        self.slots.entry(record.serial).and_modify(|slot| *slot = *record);
    }

    /// An image that was not shown gets no GOOGLE record: programs take one of zeros for a real time.
    pub(super) fn close(&mut self, record: &Record, refresh: Refresh) {
        let Some(verdict) = record.verdict() else { return };
        if self.dice.roll(Purpose::FeedbackLoss, record.frame) < self.loss {
            return;
        }
        if self.google.len() == GOOGLE_HISTORY {
            self.google.pop_front();
        }
        let asked = record.google.unwrap_or_default();
        let timing = GoogleTiming {
            id: asked.id,
            desired: asked.desired,
            actual: verdict.scanout.as_nanos(),
            earliest: verdict.earliest.as_nanos(),
            margin: nanos(verdict.margin),
        };
        self.google.push_back((verdict.transfer.end + self.delay(refresh), timing));
    }

    fn delay(&self, refresh: Refresh) -> Duration {
        refresh.period() * self.delay_cycles
    }
}

impl Swapchain {
    /// The display's refresh, as VK_GOOGLE_display_timing always knows it.
    pub fn refresh(&self) -> Refresh {
        self.surface.display.conditions().timeline.refresh()
    }

    /// The refresh unless the scenario keeps it unknown, and the timing properties counter.
    pub fn timing_properties(&self) -> (Option<Refresh>, u64) {
        let known = self.surface.progress.poll(|| self.knows_refresh().then_some(())).is_some();
        let conditions = self.surface.display.conditions();
        (known.then(|| conditions.timeline.refresh()), u64::from(known) + conditions.refresh_changes)
    }

    fn knows_refresh(&self) -> bool {
        !self.surface.display.scenario().refresh_unknown_at_first
            || self.chain(&mut self.surface.state()).has_shown
    }

    /// The time domains on offer, and their counter.
    pub fn time_domains(&self) -> (Vec<TimeDomain>, u64) {
        let lost = self.surface.display.conditions().lost_domains(self.birth);
        (TimeDomain::all().filter(|domain| !lost.contains(domain)).collect(), 1 + lost.len() as u64)
    }

    /// Sets the size of the results queue, unless more slots than that are in use.
    pub fn set_timing_queue_size(&self, size: u32) -> bool {
        let mut state = self.surface.state();
        let feedback = &mut self.chain(&mut state).feedback;
        let fits = feedback.slots.len() <= size as usize;
        if fits {
            feedback.slot_count = size as usize;
        }
        fits
    }

    /// The GOOGLE records that can be read. The first `take` of them are then gone.
    pub fn google_timings(&self, take: Option<usize>) -> Vec<GoogleTiming> {
        let timings = self.surface.progress.poll(|| {
            let mut state = self.surface.state();
            let now = self.surface.display.clock.now();
            let feedback = &mut self.chain(&mut state).feedback;
            let mut available = feedback.google.iter().take_while(|(from, _)| *from <= now).count();
            // A record that lands between the count and the fill would turn a correct pair of calls
            // into INCOMPLETE, which programs do not expect.
            if let Some(counted) = feedback.google_counted.take().filter(|counted| take == Some(*counted)) {
                available = available.min(counted);
            }
            let timings: Vec<_> = feedback.google.iter().take(available).map(|(_, timing)| *timing).collect();
            match take {
                Some(count) => drop(feedback.google.drain(..count.min(available))),
                None => feedback.google_counted = Some(available),
            }
            Some(timings).filter(|timings| !timings.is_empty())
        });
        timings.unwrap_or_default()
    }

    /// The EXT records that can be read. Complete ones that are taken free their slots.
    pub fn reports(&self, options: ReportOptions) -> Reports {
        let mut result = Reports::default();
        self.surface.progress.poll(|| {
            result = self.collect_reports(options);
            result.reports.iter().any(|report| report.complete).then_some(())
        });
        result
    }

    fn collect_reports(&self, options: ReportOptions) -> Reports {
        let display = &self.surface.display;
        let timing_counter = u64::from(self.knows_refresh()) + display.conditions().refresh_changes;
        let (domains, domains_counter) = self.time_domains();
        let refresh = self.refresh();
        let mut state = self.surface.state();
        let feedback = &mut self.chain(&mut state).feedback;
        let known_until = display.clock.now() - feedback.delay(refresh);

        let (mut reports, mut delivered) = (Vec::new(), Vec::new());
        let mut behind_partial = false;
        for record in feedback.slots.values() {
            let Some(report) = self.report(record, known_until, &domains) else { continue };
            let allowed = report.complete || options.partial && !report.stages.is_empty();
            // In order, nothing passes an unfinished record, nor leaves the queue before it.
            if !options.out_of_order && (!allowed || report.complete && behind_partial) {
                break;
            }
            if report.complete && options.take.is_some_and(|count| reports.len() < count) {
                delivered.push(record.serial);
            }
            behind_partial |= !report.complete;
            reports.extend(allowed.then_some(report));
            if options.take.is_some_and(|count| reports.len() > count) {
                break;
            }
        }
        for serial in delivered {
            feedback.slots.remove(&serial);
        }
        Reports { reports, timing_counter, domains_counter }
    }

    /// The record as far as it was known at `known_until`, in its own domain or else the fallback.
    fn report(&self, record: &Record, known_until: Time, domains: &[TimeDomain]) -> Option<Report> {
        let timing = record.timing?;
        let asked = timing.domain.domain().filter(|domain| domains.contains(domain));
        let domain = asked.unwrap_or(TimeDomain::StageLocal);
        let zero_stages = &self.surface.display.scenario().zero_stages;
        let ended = record.fate.is_some_and(|(_, time)| time <= known_until);
        let stages: Vec<_> = (timing.queries.iter())
            .map_while(|stage| match record.time_of(stage) {
                Some(time) if time > known_until => None,
                Some(_) if zero_stages.contains(&stage) => Some((stage, 0)),
                Some(time) => Some((stage, self.clocks.to_domain(domain, stage, time))),
                None => ended.then_some((stage, 0)),
            })
            .collect();
        let complete = stages.len() == timing.queries.iter().count();
        Some(Report {
            present_id: record.present_id.unwrap_or(0),
            target: timing.target,
            domain,
            stages,
            complete,
        })
    }
}
