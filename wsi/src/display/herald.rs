//! The thread that tells a program of a vblank or a hotplug, for the fences of VK_EXT_display_control.

use std::sync::Arc;
use std::{fmt, io};

use super::helper::Helper;
use super::{Conditions, Display};
use crate::clock::{Time, Wake, lock};
use crate::scenario::MonitorId;

#[derive(Clone, Copy, Debug)]
pub enum News {
    /// The monitor's next one. It also counts as news that the monitor is gone.
    Vblank(MonitorId),
    Hotplug,
}

pub trait Listener: Send + fmt::Debug {
    fn is_gone(&self) -> bool;
    fn hear(&self);
}

#[derive(Debug)]
pub(super) struct Subscription {
    news: News,
    /// How often it had happened at the time.
    seen: u64,
    listener: Box<dyn Listener>,
}

impl News {
    fn count(self, conditions: &Conditions, now: Time) -> u64 {
        match self {
            Self::Vblank(id) => conditions.monitor(id).vblanks(now),
            Self::Hotplug => conditions.hotplugs,
        }
    }
}

impl Subscription {
    fn is_due(&self, conditions: &Conditions, now: Time) -> bool {
        let is_unplugged = matches!(self.news, News::Vblank(id) if !conditions.monitor(id).plugged);
        is_unplugged || self.news.count(conditions, now) != self.seen
    }
}

impl Display {
    /// Has `listener` told once, the next time that it happens.
    pub fn subscribe(self: &Arc<Self>, news: News, listener: Box<dyn Listener>) -> io::Result<()> {
        self.clock.settle();
        let mut herald = lock(&self.herald);
        if herald.is_none() {
            *herald = Some(Helper::start(self, "tickpipe-herald", tell_news)?);
        }
        drop(herald);
        let seen = news.count(&self.conditions(), self.clock.now());
        lock(&self.subscriptions).push(Subscription { news, seen, listener });
        self.wake_herald();
        Ok(())
    }

    pub(super) fn wake_herald(&self) {
        lock(&self.herald).iter().for_each(Helper::wake);
    }
}

fn tell_news(display: &Display) -> Wake {
    let (conditions, now) = (display.conditions(), display.clock.now());
    let mut subscriptions = lock(&display.subscriptions);
    subscriptions.retain(|subscription| !subscription.listener.is_gone());
    let due: Vec<_> =
        subscriptions.extract_if(.., |subscription| subscription.is_due(&conditions, now)).collect();
    let times = subscriptions.iter().map(|subscription| match subscription.news {
        News::Vblank(id) => conditions.monitor(id).next_vblank(now),
        News::Hotplug => Time::NEVER,
    });
    let next = times.min();
    drop((subscriptions, conditions));
    due.iter().for_each(|subscription| subscription.listener.hear());
    next.map_or(Wake::NEVER, |next| Wake::at(next.min(display.next_event())))
}
