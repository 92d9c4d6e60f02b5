//! The part of a swapchain that changes, kept under the engine's lock.

use std::collections::VecDeque;
use std::sync::Arc;

use super::record::{Fate, Record};
use super::results::Results;
use crate::clock::Time;
use crate::display::Birth;
use crate::picture::Placement;
use crate::scenario::{Fault, PresentMode, Refresh, Scenario, Size};
use crate::scheduler::{Plan, Serial};
use crate::trace::Mastering;
use crate::window::Port;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ImageState {
    Free,
    Acquired(Time),
    Queued,
    /// Shown, and not yet handed back by the window system.
    Held,
}

#[derive(Debug)]
pub(crate) struct Chain {
    pub(crate) birth: Birth,
    pub(crate) size: Size,
    /// The size that its window must keep, unless its images are scaled to any.
    pub(crate) window_size: Option<Size>,
    pub(crate) port: Arc<Port>,
    pub(crate) retired: bool,
    /// The next present tells the program. Were it told at any moment, a program that acquires
    /// several images in a row could be refused halfway, which few expect.
    pub(crate) window_resized: bool,
    pub(crate) fault: Option<Fault>,
    pub(crate) mode: PresentMode,
    pub(crate) results: Results,
    pub(crate) has_queued: bool,
    pub(crate) has_shown: bool,
    /// Of the last present.
    pub(crate) placement: Option<Placement>,
    /// Its monitor's count of vblanks when it showed its first image.
    pub(crate) first_vblank: Option<u64>,
    /// As the program has set it, and as the last present had it.
    pub(crate) mastering: Option<Mastering>,
    pub(crate) presented_mastering: Option<Mastering>,
    images: Vec<ImageState>,
    /// In the order in which they became free.
    free: VecDeque<u32>,
    held: Vec<usize>,
    /// The presents whose fate is open, oldest first.
    in_flight: VecDeque<Record>,
    /// The greatest present id that was shown or replaced.
    presented_id: u64,
}

impl Chain {
    pub(crate) fn new(
        birth: Birth,
        size: Size,
        window_size: Option<Size>,
        images: u32,
        mode: PresentMode,
        port: Port,
        scenario: &Scenario,
    ) -> Self {
        Self {
            birth,
            size,
            window_size,
            port: Arc::new(port),
            retired: false,
            window_resized: false,
            fault: None,
            mode,
            results: Results::new(scenario),
            has_queued: false,
            has_shown: false,
            placement: None,
            first_vblank: None,
            mastering: None,
            presented_mastering: None,
            images: vec![ImageState::Free; images as usize],
            free: (0..images).collect(),
            held: Vec::new(),
            in_flight: VecDeque::new(),
            presented_id: 0,
        }
    }

    pub(crate) fn strike(&mut self, fault: Fault) {
        self.fault = self.fault.max(Some(fault));
    }

    pub(super) fn note_window_size(&mut self, size: Option<Size>) {
        self.window_resized = size.zip(self.window_size).is_some_and(|(size, expected)| size != expected);
    }

    /// A shared image can be had at any time, and stays the program's whatever becomes of its presents.
    pub(crate) fn acquire(&mut self, now: Time) -> Option<u32> {
        let image = if self.mode.is_shared() { 0 } else { self.free.pop_front()? };
        self.images[image as usize] = ImageState::Acquired(now);
        Some(image)
    }

    /// When the program got the image, if it has it.
    pub(crate) fn acquired_at(&self, image: u32) -> Option<Time> {
        match self.images.get(image as usize) {
            Some(ImageState::Acquired(time)) => Some(*time),
            _ => None,
        }
    }

    pub(crate) fn release(&mut self, image: u32) {
        if self.acquired_at(image).is_some() {
            self.free_image(image as usize);
        }
    }

    fn free_image(&mut self, image: usize) {
        if self.mode.is_shared() {
            return;
        }
        if self.held.contains(&image) {
            self.images[image] = ImageState::Held;
        } else {
            self.images[image] = ImageState::Free;
            self.free.push_back(image as u32);
        }
    }

    pub(crate) fn set_held_images(&mut self, held: Vec<usize>) {
        for image in std::mem::replace(&mut self.held, held) {
            if self.images[image] == ImageState::Held {
                self.free_image(image);
            }
        }
    }

    /// A compositor may keep the image that is on the screen; any other it will release.
    pub(crate) fn port_with_overdue_images(&self) -> Option<Arc<Port>> {
        (self.held.len() > 1 && !self.retired).then(|| Arc::clone(&self.port))
    }

    /// Whether the program itself holds every image that could be acquired.
    pub(crate) fn no_image_can_come(&self) -> bool {
        self.free.is_empty() && self.is_idle() && self.held.len() <= 1
    }

    pub(crate) fn in_flight(&self) -> impl Iterator<Item = &Record> {
        self.in_flight.iter()
    }

    pub(crate) fn serials(&self) -> Vec<Serial> {
        self.in_flight().map(|record| record.serial).collect()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// The presents with a target that never comes.
    pub(crate) fn unreachable_presents(&self) -> Vec<Serial> {
        self.in_flight().filter(|record| record.is_unreachable()).map(|record| record.serial).collect()
    }

    /// Whether the oldest present will never be shown, nor be replaced by one that is queued.
    pub(crate) fn is_blocked_for_ever(&self) -> bool {
        self.in_flight.front().is_some_and(|oldest| {
            oldest.is_unreachable()
                && (oldest.mode.queueing() != PresentMode::Mailbox || self.in_flight.len() == 1)
        })
    }

    pub(crate) fn waits_for_ever(&self, id: u64) -> bool {
        self.is_blocked_for_ever() && self.has_in_flight(id)
    }

    /// Whether a present with this id, or a later one, has yet to meet its fate.
    pub(crate) fn has_in_flight(&self, id: u64) -> bool {
        self.in_flight().any(|record| record.present_id >= Some(id))
    }

    pub(crate) fn has_presented(&self, id: u64) -> bool {
        let older_one_waits =
            self.in_flight().any(|record| record.present_id.is_some_and(|other| other <= id));
        self.presented_id >= id && !older_one_waits
    }

    pub(crate) fn enqueue(&mut self, record: Record) {
        self.images[record.image as usize] =
            if self.mode.is_shared() { ImageState::Acquired(record.presented) } else { ImageState::Queued };
        (self.has_queued, self.placement) = (true, record.placement);
        self.results.open(&record);
        self.in_flight.push_back(record);
    }

    /// Changes the record of a present in flight, and gives a copy of the result.
    pub(crate) fn update(&mut self, serial: Serial, change: impl FnOnce(&mut Record)) -> Option<Record> {
        let record = self.in_flight.iter_mut().find(|record| record.serial == serial)?;
        change(record);
        self.results.update(record);
        Some(*record)
    }

    /// Notes that the image has left the queue, and gives its record and where to send it.
    pub(crate) fn latch(&mut self, plan: &Plan) -> Option<(Record, Arc<Port>)> {
        let record = self.update(plan.request.serial, |record| {
            record.dequeued = Some(plan.dequeued);
            record.target = plan.target;
        })?;
        Some((record, Arc::clone(&self.port)))
    }

    pub(crate) fn finish(
        &mut self,
        serial: Serial,
        fate: Fate,
        now: Time,
        refresh: Refresh,
    ) -> Option<Record> {
        let record = self.update(serial, |record| record.close(fate, now))?;
        self.in_flight.retain(|other| other.serial != serial);
        self.free_image(record.image as usize);
        self.has_shown |= matches!(fate, Fate::Shown(_));
        if !matches!(fate, Fate::Discarded) {
            self.presented_id = self.presented_id.max(record.present_id.unwrap_or(0));
        }
        self.results.close(&record, refresh);
        Some(record)
    }
}
