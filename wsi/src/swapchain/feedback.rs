//! What a program is told about its presents, through either timing extension.

use super::Swapchain;
use crate::clock::Time;
use crate::engine::{GoogleTiming, Record};
use crate::scenario::{Named, Refresh, Stage, TimeDomain, UnknownRefresh};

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

impl Swapchain {
    /// The display's refresh, as VK_GOOGLE_display_timing always knows it.
    pub fn refresh(&self) -> Refresh {
        self.engine.display.conditions().of(self.engine.birth).timeline.refresh()
    }

    /// The refresh as far as the scenario lets it be known, and the timing properties counter.
    pub fn timing_properties(&self) -> (Result<Refresh, UnknownRefresh>, u64) {
        self.engine.progress.poll(|| self.current_timing_properties().0.ok());
        self.current_timing_properties()
    }

    fn current_timing_properties(&self) -> (Result<Refresh, UnknownRefresh>, u64) {
        let scenario = self.engine.display.scenario();
        let too_early = scenario.refresh_unknown_at_first && !self.chain(&mut self.engine.state()).has_shown;
        let conditions = self.engine.display.conditions();
        let own = conditions.of(self.engine.birth);
        match (scenario.refresh_unknown, too_early) {
            (None, false) => (Ok(own.timeline.refresh()), 1 + own.refresh_changes),
            (None, true) => (Err(UnknownRefresh::NotReady), own.refresh_changes),
            (Some(UnknownRefresh::Zero), false) => (Err(UnknownRefresh::Zero), 1),
            (Some(_), _) => (Err(UnknownRefresh::NotReady), 0),
        }
    }

    /// The time domains on offer, and their counter.
    pub fn time_domains(&self) -> (Vec<TimeDomain>, u64) {
        let lost = self.engine.display.conditions().of(self.engine.birth).lost_domains(self.birth);
        (TimeDomain::all().filter(|domain| !lost.contains(domain)).collect(), 1 + lost.len() as u64)
    }

    /// Sets the size of the results queue, unless more slots than that are in use.
    pub fn set_timing_queue_size(&self, size: u32) -> bool {
        self.chain(&mut self.engine.state()).results.resize(size as usize)
    }

    /// The GOOGLE records that can be read. The first `take` of them are then gone.
    pub fn google_timings(&self, take: Option<usize>) -> Vec<GoogleTiming> {
        let timings = self.engine.progress.poll(|| {
            let mut state = self.engine.state();
            let now = self.engine.display.clock.now();
            Some(self.chain(&mut state).results.google_timings(now, take))
                .filter(|timings| !timings.is_empty())
        });
        timings.unwrap_or_default()
    }

    /// The EXT records that can be read. Complete ones that are taken free their slots.
    pub fn reports(&self, options: ReportOptions) -> Reports {
        let mut result = Reports::default();
        self.engine.progress.poll(|| {
            result = self.collect_reports(options);
            result.reports.iter().any(|report| report.complete).then_some(())
        });
        result
    }

    fn collect_reports(&self, options: ReportOptions) -> Reports {
        let display = &self.engine.display;
        let (_, timing_counter) = self.current_timing_properties();
        let (domains, domains_counter) = self.time_domains();
        let refresh = self.refresh();
        let mut state = self.engine.state();
        let results = &mut self.chain(&mut state).results;
        let known_until = display.clock.now() - results.delay(refresh);

        let (mut reports, mut delivered) = (Vec::new(), Vec::new());
        let mut behind_partial = false;
        for record in results.records() {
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
            results.free_slot(serial);
        }
        Reports { reports, timing_counter, domains_counter }
    }

    /// The record as far as it was known at `known_until`, in its own domain or else the fallback.
    fn report(&self, record: &Record, known_until: Time, domains: &[TimeDomain]) -> Option<Report> {
        let timing = record.timing?;
        let asked = timing.domain.domain().filter(|domain| domains.contains(domain));
        let domain = asked.unwrap_or(TimeDomain::StageLocal);
        let zero_stages = &self.engine.display.scenario().zero_stages;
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
