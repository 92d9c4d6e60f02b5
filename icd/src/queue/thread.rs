//! The thread behind a queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tickpipe_rasterizer::DefaultFloatMode;
use tickpipe_wsi::Time;

use super::{Backlog, Batch};
use crate::error::{Result, report_panic};
use crate::execute::Executor;
use crate::sync::{Monitor, SemaphoreValue, wait_listening};

pub(super) struct QueueThread {
    pub(super) executor: Executor,
    pub(super) monitor: Arc<Monitor>,
    pub(super) backlog: Arc<Backlog>,
}

impl QueueThread {
    pub(super) fn run(mut self) {
        let _float_mode = DefaultFloatMode::enter();
        while let Some(mut batch) = self.next_batch() {
            // A failure on this thread loses the device: there is no call left to return it from.
            match catch_unwind(AssertUnwindSafe(|| self.run_batch(&mut batch))) {
                Ok(Ok(())) => {}
                Ok(Err(error)) => {
                    error.report();
                    self.monitor.lose_device();
                }
                Err(panic) => {
                    report_panic("the queue's thread", &*panic);
                    self.monitor.lose_device();
                }
            }
            self.finish(batch);
        }
        self.monitor.work.finish();
    }

    fn next_batch(&self) -> Option<Batch> {
        let Monitor { work, signal, .. } = &*self.monitor;
        let pop = || self.backlog.pop();
        work.catch_up(signal, pop).or_else(|| signal.wait_until(Time::NEVER, pop)).flatten()
    }

    fn run_batch(&mut self, batch: &mut Batch) -> Result<()> {
        self.wait_for(&batch.waits)?;
        // Each is let go before the signals, so that its command buffer can reuse the memory.
        for recording in batch.recordings.drain(..) {
            self.executor.run(&recording)?;
        }
        if let Some(callback) = batch.callback.take() {
            callback(&self.monitor.work);
        }
        Ok(())
    }

    fn wait_for(&self, waits: &[SemaphoreValue]) -> Result<()> {
        let unmet = || waits.iter().find(|wait| !wait.payload.lets_the_queue_pass(wait.value));
        let obstacle = || {
            let SemaphoreValue { semaphore, value, .. } =
                unmet().filter(|it| it.payload.file().is_none() || !it.payload.will_reach(it.value))?;
            Some(format!(
                "the queue is waiting for {semaphore} to reach {value}, which only the host can signal"
            ))
        };
        let wanted = waits.iter().map(|wait| (&*wait.payload, wait.value));
        wait_listening(&self.monitor, wanted, || self.monitor.wait_for_host(|| unmet().is_none(), obstacle))
    }

    fn finish(&self, Batch { signals, fence, .. }: Batch) {
        signals.iter().for_each(|signal| signal.payload.reach_on_the_queue(signal.value));
        let monitor = Arc::clone(&self.monitor);
        self.monitor.work.when_done(move || {
            signals.iter().for_each(|signal| signal.payload.signal(signal.value));
            fence.iter().for_each(|fence| fence.signal());
            monitor.progress.finish_batch();
            monitor.notify();
        });
    }
}

#[cfg(test)]
mod tests {
    use tickpipe_wsi::Clock;

    use super::*;
    use crate::queue::Queue;
    use crate::settings::Settings;
    use crate::vk;

    /// No call of the C interface is known to make this thread panic, so the test hands it a panic to run.
    #[test]
    fn a_panic_loses_the_device_wakes_the_waiter_and_lets_the_queue_end() {
        let monitor = Arc::new(Monitor::new(&Clock::real()));
        let queue = Queue::start(
            &Settings::from_environment().unwrap(),
            Default::default(),
            &monitor,
            &Arc::default(),
        )
        .unwrap();
        queue.enqueue("test", Batch { callback: Some(Box::new(|_| panic!("a bug"))), ..Batch::default() });
        assert_eq!(queue.wait_idle().unwrap_err().report(), vk::Result::ERROR_DEVICE_LOST);
    }
}
