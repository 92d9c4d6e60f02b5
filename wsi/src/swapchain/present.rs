//! From a present call to a request in the scheduler's queue.

use std::sync::Arc;
use std::time::Duration;

use super::Swapchain;
use crate::clock::Time;
use crate::display::Frame;
use crate::engine::{Chain, Engine, GoogleTime, Record, TimingRequest};
use crate::picture::Placement;
use crate::scenario::{ColorSpace, Fault, Named, PresentMode, TargetKind, TimeDomain};
use crate::scheduler::{Aim, Request, Serial, Target};
use crate::trace::{Call, HdrMetadata, Line, Refusal};
use crate::window::Pixels;

/// A target further ahead than this is taken for a mistake, and never comes.
const HORIZON: Duration = Duration::from_secs(3600);
/// On the virtual clock, a target this close to the host's time was taken from the host's clock.
const NEAR_HOST_TIME: Duration = Duration::from_secs(10);

/// One swapchain's part of a present call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Present {
    pub image: u32,
    /// Its place among the swapchains of the call.
    pub place: usize,
    /// For a monitor; other surfaces ignore it.
    pub placement: Option<Placement>,
    /// A new present mode, from this image on.
    pub mode: Option<PresentMode>,
    pub present_id: Option<u64>,
    pub google: Option<GoogleTime>,
    pub timing: Option<TimingRequest>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PresentError {
    Fault(Fault),
    /// The image stays acquired and its id unused, so that the program can try again.
    QueueFull,
    NotAcquired,
}

/// A queued image whose rendering has not ended. Dropping it unused means that the device is lost.
#[derive(Debug)]
pub struct Ticket {
    engine: Arc<Engine>,
    serial: Serial,
    frame: u64,
    place: usize,
    color_space: ColorSpace,
    /// Taken by `ready`.
    image: Option<Arc<Pixels>>,
}

impl Swapchain {
    /// Queues an image, and tells whether the swapchain is suboptimal.
    pub fn present(&self, frame: Frame, present: Present) -> Result<(Ticket, Option<Fault>), PresentError> {
        self.enqueue(frame, present).inspect_err(|error| {
            let refusal = match *error {
                PresentError::Fault(fault) => Refusal::of(fault),
                PresentError::QueueFull => Some(Refusal::QueueFull),
                PresentError::NotAcquired => Some(Refusal::Misuse),
            };
            refusal.into_iter().for_each(|refusal| self.note_failure(Call::Present, refusal));
        })
    }

    fn enqueue(&self, frame: Frame, present: Present) -> Result<(Ticket, Option<Fault>), PresentError> {
        let display = &self.engine.display;
        let mut state = self.engine.state();
        let fault = self.fault_with_window(&mut state);
        let refusal = fault.filter(|fault| *fault > Fault::Suboptimal);
        state.presents += 1;
        let serial = Serial(state.presents);
        let chain = self.chain(&mut state);
        let acquired = chain.acquired_at(present.image).ok_or(PresentError::NotAcquired)?;
        let wants_slot = present.timing.is_some_and(|timing| !timing.queries.is_empty());
        if refusal.is_none() && wants_slot && chain.results.is_full() {
            return Err(PresentError::QueueFull);
        }
        chain.mode =
            present.mode.filter(|mode| !mode.is_shared() && !chain.mode.is_shared()).unwrap_or(chain.mode);
        let now = display.clock.now();
        let target = self.target(&present, now, chain.has_queued);
        let absolute = target.aim.and_then(|aim| if let Aim::At(time) = aim { Some(time) } else { None });
        let record = Record {
            serial,
            frame: frame.number,
            image: present.image,
            placement: present.placement.filter(|_| self.engine.window.plane().is_some()),
            mode: chain.mode,
            present_id: present.present_id,
            google: present.google,
            timing: present.timing,
            target: absolute.max(target.not_before),
            panel_latency: display.scenario().panel_latency,
            acquired,
            presented: now,
            ready: None,
            dequeued: None,
            fate: None,
        };
        if let Some(fault) = refusal {
            chain.release(present.image);
            let refresh = display.conditions().of(self.engine.birth).timeline.refresh();
            display.trace(|| record.trace_line(self.birth, self.engine.birth, refresh));
            return Err(PresentError::Fault(fault));
        }
        self.trace_new_mastering(chain, &record);
        chain.enqueue(record);
        let request = Request {
            serial,
            swapchain: self.birth.0,
            mode: record.mode.queueing(),
            target,
            presented: now,
            ready: None,
            skip: frame.skip.saturating_add(display.conditions().take_image_delay(self.engine.birth)),
        };
        state.scheduler.push(request);
        let image = Some(Arc::clone(&self.images[present.image as usize]));
        let (engine, color_space) = (Arc::clone(&self.engine), self.look.color_space);
        Ok((Ticket { engine, serial, frame: frame.number, place: present.place, color_space, image }, fault))
    }

    fn trace_new_mastering(&self, chain: &mut Chain, record: &Record) {
        let Some(mastering) = chain.mastering else { return };
        if chain.presented_mastering.replace(mastering) != Some(mastering) {
            let (swapchain, surface, time) = (self.birth.0, self.engine.birth.0, record.presented.as_nanos());
            self.engine.display.trace(|| {
                Line::HdrMetadata(HdrMetadata { swapchain, surface, frame: record.frame, time, mastering })
            });
        }
    }

    /// Brings the program's targets onto the display's clock, as scanout times.
    fn target(&self, present: &Present, now: Time, follows_an_image: bool) -> Target {
        let display = &self.engine.display;
        let desired = present.google.filter(|google| google.desired != 0).map(|google| google.desired);
        let aim = present.timing.and_then(|timing| {
            let domain = timing.domain.domain().unwrap_or_else(|| {
                let id = timing.domain.0;
                let warning = format_args!(
                    "the swapchain has no time domain with the id {id}; using the stage-local one"
                );
                display.warnings.unknown_domain.warn(warning);
                TimeDomain::StageLocal
            });
            if timing.target == 0 || !self.takes_target(&timing) || timing.relative && !follows_an_image {
                return None;
            }
            if timing.relative {
                let gap = Duration::from_nanos(timing.target);
                let reachable = self.within_horizon(now + gap, now) != Time::NEVER;
                return Some(if reachable { Aim::After(gap) } else { Aim::At(Time::NEVER) });
            }
            // These targets aim at the moment when the panel shows the image.
            let visible = self.clocks.to_display(domain, timing.target_stage, timing.target);
            Some(Aim::At(self.vet(timing.target, visible, now)? - display.scenario().panel_latency))
        });
        Target {
            not_before: desired.and_then(|desired| self.vet(desired, Time::from_nanos(desired), now)),
            aim,
            nearest: present.timing.is_some_and(|timing| timing.nearest),
        }
    }

    /// VUID-VkPresentTimingInfoEXT-targetTime-12236 and 12237.
    fn takes_target(&self, timing: &TimingRequest) -> bool {
        let display = &self.engine.display;
        let kind = if timing.relative { TargetKind::Relative } else { TargetKind::Absolute };
        let supported = display.scenario().present_targets.contains(&kind);
        if !supported {
            display.warnings.unsupported_target.warn(format_args!(
                "the surface's capabilities say that it takes no {} targets; those of this program are ignored",
                kind.name()
            ));
        }
        supported
    }

    /// Looks for the two usual mistakes in an absolute target, which the program gave as `given`.
    fn vet(&self, given: u64, target: Time, now: Time) -> Option<Time> {
        let display = &self.engine.display;
        let near = |time: Time| Duration::from_nanos(given.abs_diff(time.as_nanos())) < NEAR_HOST_TIME;
        if display.clock.can_stand_still() && near(Time::host()) && !near(now) {
            display.note_host_pacing(
                "a present target comes from the host's clock, but the display's is virtual; such targets \
                 are ignored (take the time from the driver's feedback or calibrated timestamps, \
                 or use --clock lockstep)",
            );
            return None;
        }
        Some(self.within_horizon(target, now))
    }

    fn within_horizon(&self, target: Time, now: Time) -> Time {
        if target - now <= HORIZON {
            return target;
        }
        self.engine.display.warnings.far_target.warn(format_args!(
            "a present target lies {} s ahead (is it in the right time domain?); an image aimed more than \
             an hour ahead is never shown",
            (target - now).as_secs()
        ));
        Time::NEVER
    }
}

impl Ticket {
    /// Call when the queue has reached the present, and so the picture is complete.
    pub fn drawn(&self) {
        if let (Some(capture), Some(image)) = (self.engine.display.capture_of(self.frame), &self.image) {
            capture.save(self.frame, self.place, image, self.color_space);
        }
        self.engine.state().mark_drawn(self.serial);
        // On the real clock `ready` follows at once, and wakes the presentation thread.
        if self.engine.display.clock.is_virtual() {
            self.engine.work.notify();
        }
    }

    /// Call after `drawn`, when the time that the drawing takes has passed.
    pub fn ready(mut self) {
        self.image = None;
        let display = &self.engine.display;
        let mut state = self.engine.state();
        // Read under the lock, so that the scheduler never learns of a time that it has acted past.
        let now = display.clock.now();
        state.scheduler.mark_ready(self.serial, now);
        if let Some(chain) = state.chain_of(self.serial) {
            chain.update(self.serial, |record| record.ready = Some(now));
        }
        drop(state);
        self.engine.work.notify();
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        if self.image.is_some() {
            let mut state = self.engine.state();
            if let Some(chain) = state.chain_of(self.serial) {
                chain.strike(Fault::DeviceLost);
            }
            self.engine.discard(&mut state, [self.serial]);
        }
    }
}
