//! The threads that share a renderer's work.
//!
//! The calling thread always works too, so a pool for `n` threads holds `n - 1`, and starts only when
//! a job is first worth sharing.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

use rayon::{ThreadPool, ThreadPoolBuilder};
use tickpipe_jit::{Frame, Routine};

use crate::binding::Clerk;
use crate::routines::Routines;
use crate::{DefaultFloatMode, Error, Settings};

/// Starts a thread with a name, in whatever way suits the host.
pub type StartThread = fn(&str, Box<dyn FnOnce() + Send>) -> std::io::Result<JoinHandle<()>>;

/// What one thread keeps from job to job.
#[repr(align(128))]
pub(crate) struct Worker {
    /// Its place among the workers.
    pub index: usize,
    pub frame: Frame,
    pub clerk: Clerk,
    /// Raised from outside to end a shader that has run too long.
    pub abort: Arc<AtomicBool>,
    scratch: Vec<Box<dyn Any + Send>>,
}

impl Worker {
    /// Runs a routine that has no barrier. `label` names its pipeline, should it have to be stopped.
    ///
    /// # Safety
    /// `arguments`, and all that they point at, must be what the routine was built for.
    pub(crate) unsafe fn run<T>(
        &mut self,
        routine: &Routine,
        arguments: *const T,
        label: u64,
    ) -> Result<(), Error> {
        // A draw can be endless without any loop in its shaders, by its sheer counts.
        if self.abort.load(Ordering::Relaxed) {
            return Err(Error::Aborted { label });
        }
        // SAFETY: the caller's promise.
        let outcome = unsafe {
            let outcome = routine.run(&mut self.frame, arguments.cast(), &self.abort);
            self.clerk.attend(outcome, (routine, &mut self.frame, arguments.cast()), &self.abort)?
        };
        Error::check(outcome, label)
    }

    /// Lends this thread's own `T`, which keeps its allocations between jobs.
    pub(crate) fn with_scratch<T: Default + Send + 'static, R>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut T) -> R,
    ) -> R {
        let kept = self.scratch.iter().position(|scratch| scratch.is::<T>());
        let kept = kept.and_then(|index| self.scratch.swap_remove(index).downcast().ok());
        let mut scratch: Box<T> = kept.unwrap_or_default();
        let result = work(self, &mut scratch);
        self.scratch.push(scratch);
        result
    }
}

pub(crate) struct Workers {
    workers: Vec<Worker>,
    pool: Option<Pool>,
    start_thread: StartThread,
}

impl Workers {
    pub(crate) fn new(settings: Settings, abort: &Arc<AtomicBool>, start_thread: StartThread) -> Self {
        let table_lookups = Arc::new(Mutex::new(Routines::new(settings.executor)));
        let worker = |index| Worker {
            index,
            frame: Frame::default(),
            clerk: Clerk::new(Arc::clone(&table_lookups)),
            abort: Arc::clone(abort),
            scratch: Vec::new(),
        };
        Self { workers: (0..settings.threads.get()).map(worker).collect(), pool: None, start_thread }
    }

    pub(crate) fn count(&self) -> usize {
        self.workers.len()
    }

    /// Runs `job` for each of `0..jobs` and waits. Jobs start in order; none starts after one has failed.
    pub(crate) fn for_each(
        &mut self,
        jobs: usize,
        job: impl Fn(usize, &mut Worker) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        self.for_each_with_scratch(jobs, |index, worker, &mut ()| job(index, worker))
    }

    /// The same, and each job is lent its thread's [scratch](Worker::with_scratch).
    pub(crate) fn for_each_with_scratch<T: Default + Send + 'static>(
        &mut self,
        jobs: usize,
        job: impl Fn(usize, &mut Worker, &mut T) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        if jobs == 0 {
            return Ok(());
        }
        let next = AtomicUsize::new(0);
        let failure = OnceLock::new();
        let take_jobs = |worker: &mut Worker, scratch: &mut T| {
            while failure.get().is_none() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                if index >= jobs {
                    break;
                }
                if let Err(error) = job(index, worker, scratch) {
                    failure.get_or_init(|| error);
                }
            }
        };
        let work = |worker: &mut Worker| worker.with_scratch(take_jobs);

        let (own, others) = self.workers.split_at_mut(1);
        let helpers = others.len().min(jobs.saturating_sub(1));
        if helpers > 0 && self.pool.is_none() {
            self.pool = Pool::start(others.len(), self.start_thread);
        }
        match self.pool.as_ref().and_then(|pool| pool.threads.as_ref()) {
            Some(pool) if helpers > 0 => pool.in_place_scope(|scope| {
                for worker in &mut others[..helpers] {
                    scope.spawn(|_| work(worker));
                }
                work(&mut own[0]);
            }),
            _ => work(&mut own[0]),
        }
        failure.into_inner().map_or(Ok(()), Err)
    }
}

/// A rayon pool that joins its threads when dropped, so that none outlives the driver.
struct Pool {
    threads: Option<ThreadPool>,
    handles: Vec<JoinHandle<()>>,
}

impl Pool {
    /// Gives `None` where the system refuses more threads; the caller then works alone.
    fn start(count: usize, start_thread: StartThread) -> Option<Self> {
        let mut handles = Vec::new();
        let threads = ThreadPoolBuilder::new()
            .num_threads(count)
            .spawn_handler(|worker| {
                let name = format!("tickpipe-draw{}", worker.index() + 1);
                let work = || {
                    let _float_mode = DefaultFloatMode::enter();
                    worker.run();
                };
                handles.push(start_thread(&name, Box::new(work))?);
                Ok(())
            })
            .build();
        let pool = Self { threads: threads.ok(), handles };
        pool.threads.is_some().then_some(pool)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.threads = None;
        for handle in self.handles.drain(..) {
            // A job's panic has already reached the thread that waited for it.
            let _ = handle.join();
        }
    }
}
