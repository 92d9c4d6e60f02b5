//! Every clock and every timed wait of the C library.

use std::ffi::c_int;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::ptr::{null, null_mut};
use std::sync::{Condvar, Mutex, mpsc};
use std::thread::{self, sleep};

use libc::{CLOCK_MONOTONIC, CLOCK_REALTIME, ETIMEDOUT, pthread_cond_t, pthread_mutex_t, sem_t};

use crate::*;

/// All of these in real time would outlast the child's time limit.
const LONG: Duration = Duration::from_secs(200);
const LONG_MILLIS: c_int = LONG.as_millis() as c_int;

unsafe extern "C" {
    fn sem_clockwait(semaphore: *mut sem_t, clock: libc::clockid_t, time: *const libc::timespec) -> c_int;
    fn thrd_sleep(length: *const libc::timespec, left: *mut libc::timespec) -> c_int;
    fn cnd_timedwait(
        it: *mut pthread_cond_t,
        mutex: *mut pthread_mutex_t,
        time: *const libc::timespec,
    ) -> c_int;
    fn pthread_rwlock_timedwrlock(lock: *mut libc::pthread_rwlock_t, time: *const libc::timespec) -> c_int;
    fn timespec_get(time: *mut libc::timespec, base: c_int) -> c_int;
}

fn after_long(clock: libc::clockid_t) -> libc::timespec {
    timespec(read(clock) + LONG)
}

fn errno_of(result: c_int) -> c_int {
    if result == -1 { std::io::Error::last_os_error().raw_os_error().unwrap() } else { 0 }
}

#[track_caller]
fn assert_times_out(result: c_int, wait: impl FnOnce() -> c_int) {
    assert_eq!(time_taken(|| assert_eq!(wait(), result)), LONG);
}

#[test]
fn all_clocks_move_together_and_only_in_waits() {
    attached(|| {
        let clocks = [
            CLOCK_MONOTONIC,
            libc::CLOCK_MONOTONIC_RAW,
            libc::CLOCK_MONOTONIC_COARSE,
            libc::CLOCK_BOOTTIME,
            CLOCK_REALTIME,
            libc::CLOCK_REALTIME_COARSE,
        ];
        let before = clocks.map(read);
        compute_for(Duration::from_millis(20));
        assert_eq!(clocks.map(read), before);
        sleep(LONG);
        assert_eq!(clocks.map(read), before.map(|time| time + LONG));

        let (wall, mut fine, mut coarse) =
            (read(CLOCK_REALTIME), timespec(LONG), libc::timeval { tv_sec: 0, tv_usec: 0 });
        // SAFETY: each has a valid place for its result.
        unsafe {
            assert_eq!((timespec_get(&mut fine, 1), libc::gettimeofday(&mut coarse, null_mut())), (1, 0));
            assert_eq!([libc::time(null_mut()), fine.tv_sec, coarse.tv_sec], [wall.as_secs() as i64; 3]);
        }
        assert_eq!([fine.tv_nsec / 1000, coarse.tv_usec], [i64::from(wall.subsec_micros()); 2]);
    });
}

#[test]
fn sleeps() {
    // SAFETY: the times are valid.
    attached(|| unsafe {
        assert_times_out(0, || libc::sleep(LONG.as_secs() as u32) as c_int);
        assert_times_out(0, || libc::usleep(LONG.as_micros() as u32));
        assert_times_out(0, || libc::nanosleep(&timespec(LONG), null_mut()));
        assert_times_out(0, || thrd_sleep(&timespec(LONG), null_mut()));
        for clock in [CLOCK_MONOTONIC, CLOCK_REALTIME] {
            assert_times_out(0, || libc::clock_nanosleep(clock, 0, &timespec(LONG), null_mut()));
            let until = after_long(clock);
            assert_times_out(0, || libc::clock_nanosleep(clock, libc::TIMER_ABSTIME, &until, null_mut()));
        }
        let invalid = libc::timespec { tv_sec: 0, tv_nsec: -1 };
        assert_eq!(errno_of(libc::nanosleep(&invalid, null_mut())), libc::EINVAL);
    });
}

#[test]
fn waits_for_files_time_out_or_end_when_a_file_is_ready() {
    attached(|| {
        let (mut reader, writer) = std::io::pipe().unwrap();
        let fd = reader.as_raw_fd();
        // SAFETY: the files are open, and the structures and times valid.
        let waits: [&dyn Fn() -> (c_int, bool); 5] = unsafe {
            let epoll = libc::epoll_create1(0);
            libc::epoll_ctl(epoll, libc::EPOLL_CTL_ADD, fd, &mut libc::epoll_event { events: 1, u64: 7 });
            let polled = move |poll: fn(&mut libc::pollfd) -> c_int| {
                let mut file = libc::pollfd { fd, events: libc::POLLIN, revents: -1 };
                (poll(&mut file), file.revents != 0)
            };
            let selected = move |select: fn(c_int, &mut libc::fd_set) -> c_int| {
                let mut set = std::mem::zeroed();
                libc::FD_SET(fd, &mut set);
                (select(fd + 1, &mut set), libc::FD_ISSET(fd, &set))
            };
            [
                &move || polled(|file| libc::poll(file, 1, LONG_MILLIS)),
                &move || polled(|file| libc::ppoll(file, 1, &timespec(LONG), null())),
                &move || {
                    selected(|count, set| {
                        let mut limit = libc::timeval { tv_sec: LONG.as_secs() as i64, tv_usec: 0 };
                        let ready = libc::select(count, set, null_mut(), null_mut(), &mut limit);
                        assert_eq!(limit.tv_sec, if ready == 0 { 0 } else { LONG.as_secs() as i64 - 1 });
                        ready
                    })
                },
                &move || {
                    selected(|count, set| {
                        libc::pselect(count, set, null_mut(), null_mut(), &timespec(LONG), null())
                    })
                },
                &move || {
                    let mut event = libc::epoll_event { events: 0, u64: 0 };
                    (libc::epoll_wait(epoll, &mut event, 1, LONG_MILLIS), { event.u64 } == 7)
                },
            ]
        };
        for wait in waits {
            assert_eq!(time_taken(|| assert_eq!(wait(), (0, false))), LONG);
            thread::scope(|scope| {
                scope.spawn(|| {
                    sleep(SECOND);
                    (&writer).write_all(b"x").unwrap();
                });
                assert_eq!(time_taken(|| assert_eq!(wait(), (1, true))), SECOND);
            });
            reader.read_exact(&mut [0]).unwrap();
        }
    });
}

#[test]
fn condition_variables_semaphores_and_locks() {
    // SAFETY: the objects are initialised, and stay where they are.
    attached(|| unsafe {
        let (mut condition, mut mutex) = (libc::PTHREAD_COND_INITIALIZER, libc::PTHREAD_MUTEX_INITIALIZER);
        libc::pthread_mutex_lock(&mut mutex);
        let wall = || after_long(CLOCK_REALTIME);
        assert_times_out(ETIMEDOUT, || libc::pthread_cond_timedwait(&mut condition, &mut mutex, &wall()));
        assert_times_out(4, || cnd_timedwait(&mut condition, &mut mutex, &wall()));
        let mut attributes = std::mem::zeroed();
        libc::pthread_condattr_init(&mut attributes);
        libc::pthread_condattr_setclock(&mut attributes, CLOCK_MONOTONIC);
        libc::pthread_cond_init(&mut condition, &attributes);
        let steady = || after_long(CLOCK_MONOTONIC);
        assert_times_out(ETIMEDOUT, || libc::pthread_cond_timedwait(&mut condition, &mut mutex, &steady()));
        assert_times_out(ETIMEDOUT, || libc::pthread_mutex_timedlock(&mut mutex, &wall()));

        let mut lock = libc::PTHREAD_RWLOCK_INITIALIZER;
        libc::pthread_rwlock_rdlock(&mut lock);
        assert_times_out(ETIMEDOUT, || pthread_rwlock_timedwrlock(&mut lock, &wall()));

        let mut semaphore = std::mem::zeroed();
        libc::sem_init(&mut semaphore, 0, 1);
        assert_eq!(
            time_taken(|| assert_eq!(libc::sem_timedwait(&mut semaphore, &wall()), 0)),
            Duration::ZERO
        );
        assert_times_out(ETIMEDOUT, || errno_of(libc::sem_timedwait(&mut semaphore, &wall())));
        assert_times_out(ETIMEDOUT, || errno_of(sem_clockwait(&mut semaphore, CLOCK_MONOTONIC, &steady())));
    });
}

#[test]
fn futexes_as_rust_and_glib_use_them() {
    attached(|| {
        let (mutex, condition) = (Mutex::new(()), Condvar::new());
        assert_times_out(1, || {
            condition.wait_timeout(mutex.lock().unwrap(), LONG).unwrap().1.timed_out().into()
        });
        let (word, length) = (0_u32, timespec(LONG));
        let operation = libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG;
        // SAFETY: the word and the time are valid.
        let wait = || unsafe { libc::syscall(libc::SYS_futex, &word, operation, 0, &length) };
        assert_times_out(ETIMEDOUT, || errno_of(wait() as c_int));

        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            sleep(SECOND);
            sender.send(())
        });
        assert_eq!(time_taken(|| receiver.recv_timeout(LONG).unwrap()), SECOND);
    });
}

#[test]
fn a_timerfd_expires_repeats_counts_and_is_forgotten_when_closed() {
    // SAFETY: the file is ours, and the settings are valid.
    attached(|| unsafe {
        let mut timer = std::fs::File::from_raw_fd(libc::timerfd_create(CLOCK_MONOTONIC, 0));
        let fd = timer.as_raw_fd();
        let mut expiries = || {
            let mut count = [0; 8];
            timer.read_exact(&mut count).unwrap();
            u64::from_ne_bytes(count) as c_int
        };
        let mut setting = libc::itimerspec { it_interval: timespec(SECOND), it_value: timespec(LONG) };
        libc::timerfd_settime(fd, 0, &setting, null_mut());
        assert_times_out(1, &mut expiries);
        sleep(SECOND * 7 / 2);
        libc::timerfd_gettime(fd, &mut setting);
        assert_eq!((expiries(), setting.it_value.tv_nsec), (3, 500_000_000));

        sleep(SECOND);
        setting.it_value = after_long(CLOCK_MONOTONIC);
        libc::timerfd_settime(fd, libc::TFD_TIMER_ABSTIME, &setting, null_mut());
        assert_times_out(1, &mut expiries);

        drop(timer);
        let successor = libc::eventfd(0, libc::EFD_NONBLOCK);
        sleep(SECOND * 3);
        assert_eq!(errno_of(libc::eventfd_read(successor, &mut 0)), libc::EAGAIN);
    });
}

#[test]
fn a_signal_ends_a_sleep_and_tells_what_is_left() {
    extern "C" fn ignore(_: c_int) {}
    // SAFETY: the handler does nothing, and the sleeper outlives the signal.
    attached(|| unsafe {
        libc::signal(libc::SIGUSR1, ignore as *const () as libc::sighandler_t);
        let sleeper = libc::pthread_self();
        thread::spawn(move || {
            sleep(SECOND);
            libc::pthread_kill(sleeper, libc::SIGUSR1)
        });
        let mut left = timespec(LONG);
        assert_eq!(errno_of(libc::nanosleep(&raw const left, &raw mut left)), libc::EINTR);
        assert_eq!((left.tv_sec, left.tv_nsec), (LONG.as_secs() as i64 - 1, 0));
    });
}
