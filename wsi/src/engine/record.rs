//! The one record of a present. Both timing extensions and the trace are views of it.

use std::time::Duration;

use crate::clock::{Time, nanos};
use crate::display::Birth;
use crate::picture::Placement;
use crate::scenario::{Named, PresentMode, Refresh, Stage, TimeDomain};
use crate::scheduler::{Serial, Verdict};
use crate::trace::{self, Line, Outcome};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fate {
    Shown(Verdict),
    Replaced { dequeued: Option<Time> },
    Discarded,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub(crate) serial: Serial,
    pub(crate) frame: u64,
    pub(crate) image: u32,
    pub(crate) placement: Option<Placement>,
    pub(crate) mode: PresentMode,
    pub(crate) present_id: Option<u64>,
    pub(crate) google: Option<GoogleTime>,
    pub(crate) timing: Option<TimingRequest>,
    /// As a scanout time. A relative target has one only once the image is latched.
    pub(crate) target: Option<Time>,
    pub(crate) panel_latency: Duration,
    pub(crate) acquired: Time,
    pub(crate) presented: Time,
    pub(crate) ready: Option<Time>,
    pub(crate) dequeued: Option<Time>,
    /// What became of it, and when that was known.
    pub(crate) fate: Option<(Fate, Time)>,
}

/// `VkPresentTimeGOOGLE`.
#[derive(Clone, Copy, Debug, Default)]
pub struct GoogleTime {
    pub id: u32,
    /// 0 for any time.
    pub desired: u64,
}

/// `VkPresentTimingInfoEXT`.
#[derive(Clone, Copy, Debug)]
pub struct TimingRequest {
    /// 0 for any time.
    pub target: u64,
    pub relative: bool,
    pub nearest: bool,
    pub domain: DomainId,
    /// Whose clock a target in the stage-local domain is on.
    pub target_stage: Stage,
    pub queries: Stages,
}

/// The id by which a program names a time domain of a swapchain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DomainId(pub u64);

impl DomainId {
    /// Ids begin at 1, so that one which the program forgot to set is noticed.
    pub fn of(domain: TimeDomain) -> Self {
        Self(domain as u64 + 1)
    }

    pub(crate) fn domain(self) -> Option<TimeDomain> {
        TimeDomain::all().find(|domain| Self::of(*domain) == self)
    }
}

/// A set of stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stages(u8);

impl Stages {
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Stage> {
        Stage::all().filter(move |stage| self.0 & (1 << *stage as u8) != 0)
    }
}

impl FromIterator<Stage> for Stages {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> Self {
        Self(stages.into_iter().fold(0, |set, stage| set | 1 << stage as u8))
    }
}

impl Record {
    pub(crate) fn is_unreachable(&self) -> bool {
        self.target == Some(Time::NEVER)
    }

    pub(crate) fn close(&mut self, fate: Fate, now: Time) {
        if let Fate::Replaced { dequeued } = fate {
            self.dequeued = dequeued;
        }
        self.fate = Some((fate, now));
    }

    pub(crate) fn verdict(&self) -> Option<Verdict> {
        match self.fate {
            Some((Fate::Shown(verdict), _)) => Some(verdict),
            _ => None,
        }
    }

    /// When the image passes a stage, if that is known. It can lie ahead, by the panel's latency.
    pub(crate) fn time_of(&self, stage: Stage) -> Option<Time> {
        match stage {
            Stage::Ready => self.ready,
            Stage::Dequeued => self.dequeued,
            Stage::Scanout => self.verdict().map(|verdict| verdict.scanout),
            Stage::Visible => self.verdict().map(|verdict| verdict.transfer.end + self.panel_latency),
        }
    }

    pub(crate) fn trace_line(&self, swapchain: Birth, surface: Birth, refresh: Refresh) -> Line {
        let verdict = self.verdict();
        let stage = |stage| self.time_of(stage).map(Time::as_nanos);
        Line::Present(trace::Present {
            frame: self.frame,
            swapchain: swapchain.0,
            surface: surface.0,
            image: self.image,
            mode: self.mode,
            present_id: self.present_id,
            google_id: self.google.map(|google| google.id),
            target: self.target.filter(|_| !self.is_unreachable()).map(Time::as_nanos),
            acquired: self.acquired.as_nanos(),
            presented: self.presented.as_nanos(),
            ready: stage(Stage::Ready),
            dequeued: stage(Stage::Dequeued),
            scanout: stage(Stage::Scanout),
            copy_start: verdict.map(|verdict| verdict.transfer.start.as_nanos()),
            visible: stage(Stage::Visible),
            earliest: verdict.map(|verdict| verdict.earliest.as_nanos()),
            margin: verdict.map(|verdict| nanos(verdict.margin)),
            vblank: verdict.map(|verdict| verdict.cycle.index),
            period: nanos(refresh.period()),
            variable: !matches!(refresh, Refresh::Fixed(_)),
            outcome: match self.fate {
                Some((Fate::Shown(_), _)) => Outcome::Shown,
                Some((Fate::Replaced { .. }, _)) => Outcome::Replaced,
                Some((Fate::Discarded, _)) | None => Outcome::Discarded,
            },
            missed: verdict.map_or(0, |verdict| verdict.missed),
            cause: verdict.and_then(|verdict| verdict.cause),
            scripted: verdict.map_or(0, |verdict| verdict.scripted),
        })
    }
}
