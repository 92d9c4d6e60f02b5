//! The waits of a program: for an image, for a present to leave, and for it to take effect.

use std::sync::Arc;
use std::time::Duration;

use super::Swapchain;
use crate::clock::{Time, nanos};
use crate::engine::State;
use crate::scenario::Fault;
use crate::trace::{Call, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaitError {
    Fault(Fault),
    Timeout,
    /// The wait had no limit, and the program itself holds every image that could come.
    AllImagesAcquired,
}

impl Swapchain {
    /// Waits for a free image, with a Vulkan timeout. Gives its index, and whether it is suboptimal.
    pub fn acquire(&self, timeout: u64) -> Result<(u32, Option<Fault>), WaitError> {
        let timeout = self.wait_for_first_image(timeout);
        let acquired = self.engine.progress.wait_for(timeout, || {
            let mut state = self.engine.state();
            let retired = self.chain(&mut state).retired.then_some(Fault::OutOfDate);
            let fault = self.fault(&mut state).max(retired);
            if let Some(fault) = fault.filter(|fault| *fault > Fault::Suboptimal) {
                return Some(Err(WaitError::Fault(fault)));
            }
            let now = self.engine.display.clock.now();
            if self.first_image.get().is_some_and(|first| now < *first) || self.engine.withholds_images() {
                return None;
            }
            let chain = self.chain(&mut state);
            match chain.acquire(now) {
                Some(image) => Some(Ok((image, fault))),
                None if timeout != u64::MAX => None,
                None if chain.no_image_can_come() => Some(Err(WaitError::AllImagesAcquired)),
                None => self.break_endless_wait(&mut state).map(Err),
            }
        });
        acquired.unwrap_or(Err(WaitError::Timeout)).inspect_err(|error| {
            let refusal = match *error {
                WaitError::Fault(fault) => Refusal::of(fault),
                WaitError::AllImagesAcquired => Some(Refusal::Misuse),
                WaitError::Timeout => None,
            };
            refusal.into_iter().for_each(|refusal| self.note_failure(Call::Acquire, refusal));
        })
    }

    /// Sits out the scenario's delay, and gives what is left of the timeout.
    ///
    /// The delay counts from the first acquire, so that even a program which is slow to ask meets it.
    fn wait_for_first_image(&self, timeout: u64) -> u64 {
        let display = &self.engine.display;
        let delay = display.scenario().first_acquire_delay;
        if delay.is_zero() {
            return timeout;
        }
        let start = display.clock.now();
        let wait =
            (*self.first_image.get_or_init(|| start + delay) - start).min(Duration::from_nanos(timeout));
        if !wait.is_zero() {
            let failed = || (self.fault(&mut self.engine.state()) > Some(Fault::Suboptimal)).then_some(());
            self.engine.progress.wait_until(start + wait, failed);
        }
        if timeout == u64::MAX { timeout } else { timeout - nanos(wait) }
    }

    /// Whether the program itself holds every image that could come.
    pub fn all_images_acquired(&self) -> bool {
        self.chain(&mut self.engine.state()).no_image_can_come()
    }

    /// Ends a present call, once the queue has been given its work. Where the window system takes images
    /// only in the call, this waits until it has the image.
    pub fn finish_present(&self) {
        if !self.engine.window.takes_images_in_the_call() {
            return;
        }
        self.engine.progress.wait_until(Time::NEVER, || {
            let mut state = self.engine.state();
            let newest = self.chain(&mut state).in_flight().last().copied();
            let stays = newest.is_some_and(|it| !state.is_sent(&it) && !it.is_unreachable());
            (!stays || state.crashed || self.break_endless_wait(&mut state).is_some()).then_some(())
        });
        self.commit_if_out_of_date();
    }

    /// A program that waits for its frame callback gets none without a commit, and so would never come
    /// to make a new swapchain.
    fn commit_if_out_of_date(&self) {
        let mut state = self.engine.state();
        let is_out_of_date = self.fault(&mut state) == Some(Fault::OutOfDate);
        let chain = self.chain(&mut state);
        // Another swapchain's image may not fit the size or scale that the program has since set.
        if is_out_of_date && chain.has_queued && !chain.retired {
            let port = Arc::clone(&chain.port);
            drop(state);
            port.send_nothing();
        }
    }

    /// Waits until the present with this id, or a later one, has been shown or replaced.
    pub fn wait_for_present(&self, id: u64, timeout: u64) -> Result<Option<Fault>, WaitError> {
        let outcome = self.engine.progress.wait_for(timeout, || {
            let mut state = self.engine.state();
            let fault = self.fault(&mut state);
            let chain = self.chain(&mut state);
            let coming = chain.has_in_flight(id);
            match fault {
                Some(Fault::DeviceLost) => Some(Err(WaitError::Fault(Fault::DeviceLost))),
                _ if chain.has_presented(id) => Some(Ok(fault.filter(|fault| *fault == Fault::Suboptimal))),
                Some(fault) if fault > Fault::Suboptimal && !coming => Some(Err(WaitError::Fault(fault))),
                _ if timeout == u64::MAX && chain.waits_for_ever(id) => {
                    self.break_endless_wait(&mut state).map(Err)
                }
                _ => None,
            }
        });
        outcome.unwrap_or(Err(WaitError::Timeout))
    }

    /// Whether only a present that is yet to be made can end a wait for this id.
    pub fn lacks_present(&self, id: u64) -> bool {
        let mut state = self.engine.state();
        let chain = self.chain(&mut state);
        !chain.has_presented(id) && !chain.has_in_flight(id)
    }

    /// A wait without limit behind a target that never comes would hang, so the swapchain goes out of date.
    fn break_endless_wait(&self, state: &mut State) -> Option<WaitError> {
        let chain = self.chain(state);
        if !chain.is_blocked_for_ever() {
            return None;
        }
        chain.strike(Fault::OutOfDate);
        let queued = chain.serials();
        self.engine.discard(state, queued);
        Some(WaitError::Fault(Fault::OutOfDate))
    }
}
