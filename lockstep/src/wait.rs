//! A timed wait on the program's clock, made of timed waits on the host's.

use std::time::Duration;

use crate::agenda::{self, Alarm, Bell, Limit, Place};
use crate::clock::{self, Time};
use crate::{spin, thread};

/// The real time after which a wait looks at the clock by itself, should its alarm have gone unheard.
const SAFETY_NET: Duration = Duration::from_secs(10);
/// The same for a wait that could set no alarm.
const UNREGISTERED: Duration = Duration::from_millis(1);

/// Repeats `attempt` until it gives a value, or gives `None` at the deadline. An attempt waits until
/// the limit that it is given, and gives `None` if that has passed or the bell has rung.
pub(crate) fn until<T>(
    deadline: Time,
    bell: Option<Bell>,
    mut attempt: impl FnMut(&Limit) -> Option<T>,
) -> Option<T> {
    loop {
        let value = once(deadline, bell, &mut attempt);
        if value.is_some() || clock::now() >= deadline {
            return value;
        }
    }
}

/// One attempt, which may end before the deadline.
pub(crate) fn once<T>(
    deadline: Time,
    bell: Option<Bell>,
    attempt: impl FnOnce(&Limit) -> Option<T>,
) -> Option<T> {
    let length = deadline - clock::now();
    if length.is_zero() {
        spin::note_vain_call();
        return attempt(&Limit::past());
    }
    spin::forget();
    let attached = clock::is_attached();
    let booking =
        bell.and_then(|bell| Booking::new(deadline, bell, if attached { SAFETY_NET } else { length }));
    let own_limit = Limit::past();
    let limit = match &booking {
        Some(Booking(place)) => place.limit(),
        None => {
            own_limit.set_after(if attached { length.min(UNREGISTERED) } else { length });
            &own_limit
        }
    };
    let value = attempt(limit);
    match (&value, &booking) {
        (None, _) if !clock::is_attached() => clock::advance_to(deadline),
        // The timekeeper knows nothing of this wait, so it takes its real time.
        (None, None) => clock::advance_to(deadline.min(clock::now() + UNREGISTERED)),
        _ => {}
    }
    value
}

/// An alarm that is taken off the agenda when its wait ends, be it by the thread's cancellation.
struct Booking(Place);

impl Booking {
    fn new(deadline: Time, bell: Bell, real_limit: Duration) -> Option<Self> {
        if thread::is_inside() {
            return None;
        }
        // SAFETY: no preconditions.
        let thread = unsafe { libc::gettid() };
        agenda::change(|agenda| {
            let place = agenda.add(Alarm { deadline, bell, thread })?;
            place.limit().set_after(real_limit);
            Some(Self(place))
        })
    }
}

impl Drop for Booking {
    fn drop(&mut self) {
        agenda::change(|agenda| agenda.replace(self.0, None));
    }
}

/// The bell for a thread that waits inside one of the C library's objects.
pub(crate) fn bell_of<T>(object: *const T) -> Option<Bell> {
    Some(Bell::Futex { address: object.addr(), size: size_of::<T>() })
}
