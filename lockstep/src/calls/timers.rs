//! `timerfd`. The program gets an `eventfd`, which reads and polls alike, and the timekeeper counts on it.

use std::ffi::c_int;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use libc::{clockid_t, itimerspec, pollfd};

use crate::agenda::{self, Agenda, Alarm, Bell, Place};
use crate::clock::{self, Kind, Time, duration, to_timespec};
use crate::errno::Errno;
use crate::{host, thread, timekeeper};

/// The process that has made timers, or 0. The child of a `vfork` shares our memory, but not our files.
static OWNER: AtomicU32 = AtomicU32::new(0);

#[derive(Clone, Copy)]
struct Timer {
    file: c_int,
    kind: Kind,
    deadline: Time,
    interval: Duration,
}

impl Timer {
    fn find(agenda: &Agenda, wanted: c_int) -> Option<(Place, Self)> {
        agenda.alarms().find_map(|(place, alarm)| match alarm.bell {
            Bell::Timer { file, interval, kind } if file == wanted => {
                Some((place, Self { file, kind, deadline: alarm.deadline, interval }))
            }
            _ => None,
        })
    }

    /// The timer behind a file of the program's, if it is one of ours.
    fn behind(file: c_int) -> Option<(Place, Self)> {
        let owner = OWNER.load(SeqCst);
        let possible = owner != 0 && !thread::is_on_host_time() && !thread::is_inside();
        (possible && owner == std::process::id()).then(|| agenda::read(|agenda| Self::find(agenda, file)))?
    }

    fn alarm(self) -> Alarm {
        let bell = Bell::Timer { file: self.file, interval: self.interval, kind: self.kind };
        Alarm { deadline: self.deadline, bell, thread: 0 }
    }

    fn setting(self) -> itimerspec {
        // A time of zero would mean that it is not armed.
        let left = (self.deadline - clock::now()).max(Duration::from_nanos(1));
        let left = if self.deadline == Time::NEVER { Duration::ZERO } else { left };
        itimerspec { it_interval: to_timespec(self.interval), it_value: to_timespec(left) }
    }

    fn with_setting(self, flags: c_int, setting: &itimerspec) -> Result<Self, Errno> {
        let deadline = match duration(&setting.it_value)? {
            Duration::ZERO => Time::NEVER,
            _ if flags & libc::TFD_TIMER_ABSTIME != 0 => self.kind.when(&setting.it_value)?,
            length => clock::now() + length,
        };
        Ok(Self { deadline, interval: duration(&setting.it_interval)?, ..self })
    }

    fn forget_expiries(self) {
        let mut file = pollfd { fd: self.file, events: libc::POLLIN, revents: 0 };
        // SAFETY: one valid request, and a valid place for the count.
        unsafe {
            if host::poll(&mut file, 1, 0) > 0 {
                libc::eventfd_read(self.file, &mut 0);
            }
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn timerfd_create(clock: clockid_t, flags: c_int) -> c_int {
    let Some(kind) = Kind::of(clock).filter(|_| !thread::is_inside() && timekeeper::start()) else {
        // SAFETY: no preconditions.
        return unsafe { host::timerfd_create(clock, flags) };
    };
    // The flags of the two have the same values.
    Errno::report(Errno::check(host::new_eventfd(flags)).and_then(|file| {
        OWNER.store(std::process::id(), SeqCst);
        let alarm = Timer { file, kind, deadline: Time::NEVER, interval: Duration::ZERO }.alarm();
        let added = agenda::change(|agenda| {
            if let Some((stale, _)) = Timer::find(agenda, file) {
                agenda.replace(stale, None);
            }
            agenda.add(alarm)
        });
        added.map(|_| file).ok_or_else(|| {
            // SAFETY: the file is ours.
            unsafe { host::close(file) };
            Errno(libc::EMFILE)
        })
    }))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn timerfd_settime(
    file: c_int,
    flags: c_int,
    new: *const itimerspec,
    old: *mut itimerspec,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        let (Some((place, timer)), Some(setting)) = (Timer::behind(file), new.as_ref().copied()) else {
            return host::timerfd_settime(file, flags, new, old);
        };
        Errno::report(timer.with_setting(flags, &setting).map(|changed| {
            if !old.is_null() {
                old.write(timer.setting());
            }
            agenda::change(|agenda| {
                timer.forget_expiries();
                agenda.replace(place, Some(changed.alarm()));
                place.limit().set_after(changed.deadline - clock::now());
                if changed.deadline <= clock::now() {
                    agenda.ring(place);
                }
            });
            0
        }))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn timerfd_gettime(file: c_int, setting: *mut itimerspec) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        match Timer::behind(file) {
            Some((_, timer)) if !setting.is_null() => setting.write(timer.setting()),
            _ => return host::timerfd_gettime(file, setting),
        }
    }
    0
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn close(file: c_int) -> c_int {
    if let Some((place, _)) = Timer::behind(file) {
        agenda::change(|agenda| agenda.replace(place, None));
    }
    // SAFETY: the same contract.
    unsafe { host::close(file) }
}
