//! Where records wait until the program reads them.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::record::Record;
use crate::clock::{Time, nanos};
use crate::dice::{Dice, Purpose};
use crate::scenario::{Refresh, Scenario};
use crate::scheduler::Serial;

/// How many unread VK_GOOGLE_display_timing records a swapchain keeps. Older ones are dropped.
const GOOGLE_HISTORY: usize = 256;

/// `VkPastPresentationTimingGOOGLE`.
#[derive(Clone, Copy, Debug)]
pub struct GoogleTiming {
    pub id: u32,
    pub desired: u64,
    pub actual: u64,
    pub earliest: u64,
    pub margin: u64,
}

/// The records that the program has yet to read.
#[derive(Debug)]
pub(crate) struct Results {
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

impl Results {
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

    pub(crate) fn is_full(&self) -> bool {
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

    /// Sets the number of slots, unless more than that are in use.
    pub(crate) fn resize(&mut self, slot_count: usize) -> bool {
        let fits = self.slots.len() <= slot_count;
        if fits {
            self.slot_count = slot_count;
        }
        fits
    }

    /// The records in the slots, oldest first.
    pub(crate) fn records(&self) -> impl Iterator<Item = &Record> {
        self.slots.values()
    }

    pub(crate) fn free_slot(&mut self, serial: Serial) {
        self.slots.remove(&serial);
    }

    /// The GOOGLE records that can be read at `now`. The first `take` of them are then gone.
    pub(crate) fn google_timings(&mut self, now: Time, take: Option<usize>) -> Vec<GoogleTiming> {
        let mut available = self.google.iter().take_while(|(from, _)| *from <= now).count();
        // A record that lands between the count and the fill would turn a correct pair of calls
        // into INCOMPLETE, which programs do not expect.
        if let Some(counted) = self.google_counted.take().filter(|counted| take == Some(*counted)) {
            available = available.min(counted);
        }
        let timings = self.google.iter().take(available).map(|(_, timing)| *timing).collect();
        match take {
            Some(count) => drop(self.google.drain(..count.min(available))),
            None => self.google_counted = Some(available),
        }
        timings
    }

    /// How long the scenario holds records back.
    pub(crate) fn delay(&self, refresh: Refresh) -> Duration {
        refresh.period() * self.delay_cycles
    }
}
