//! The display of one Vulkan instance: its clock, its vblanks, its script and its outputs.

mod conditions;
mod exit;
mod helper;
mod herald;
mod monitors;
mod outputs;
pub mod screen;
mod script;
mod stagehand;

use std::sync::{Arc, Mutex, MutexGuard, Once, OnceLock, Weak};

use crate::clock::{Clock, LockstepError, Signal, Time, lock, nanos};
use crate::host::{WarnOnce, warn};
use crate::scenario::{Action, Event, Mode, MonitorId, Refresh, Scenario, Size};
use crate::settings::Settings;
use crate::trace::{self, Ending, Line};
pub(crate) use conditions::{Birth, Conditions};
use helper::Helper;
use herald::Subscription;
pub use herald::{Listener, News};
pub use monitors::ModeId;
use outputs::Outputs;
use screen::Screen;
use script::Script;

/// Where swapchains show their images. Its locks are taken after those of an engine.
#[derive(Debug)]
pub struct Display {
    pub(crate) settings: Settings,
    pub(crate) clock: Clock,
    conditions: Mutex<Conditions>,
    script: Mutex<Script>,
    /// Its lock is taken last.
    screen: Mutex<Screen>,
    stagehand: Mutex<Option<Helper>>,
    herald: Mutex<Option<Helper>>,
    subscriptions: Mutex<Vec<Subscription>>,
    modes: Mutex<Vec<(MonitorId, Mode)>>,
    /// For polls of the monitors.
    monitor_news: Signal,
    tenants: Mutex<Vec<Weak<dyn Tenant>>>,
    /// Opened with the first swapchain, so that a program which only probes leaves no files.
    outputs: OnceLock<Outputs>,
    host_pacing: Once,
    pub(crate) warnings: Warnings,
}

/// Whatever shows images on the display: the engine of a surface.
pub(crate) trait Tenant: Send + Sync {
    /// The conditions have changed.
    fn wake(&self);
    /// Waits until every queued image has met its fate.
    fn drain(&self, deadline: Time);
}

#[derive(Debug, Default)]
pub(crate) struct Warnings {
    pub(crate) far_target: WarnOnce,
    pub(crate) unknown_domain: WarnOnce,
    pub(crate) unsupported_target: WarnOnce,
    pub(crate) visual: WarnOnce,
    pub(crate) viewer: WarnOnce,
}

/// One call of `vkQueuePresentKHR`.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Counted from 1.
    pub(crate) number: u64,
    /// The vblanks that the scenario skips before it.
    pub(crate) skip: u32,
}

impl Display {
    pub fn new(settings: &Settings) -> Result<Arc<Self>, LockstepError> {
        let clock = Clock::new(&settings.scenario)?;
        // On the real clock the grid runs through time zero, so all instances and processes share it.
        let (now, is_virtual) = (clock.now(), clock.is_virtual());
        let origin = |refresh: Refresh| {
            let period = nanos(refresh.period());
            if is_virtual { now } else { Time::from_nanos(now.as_nanos() / period * period) }
        };
        Ok(Arc::new(Self {
            settings: settings.clone(),
            monitor_news: Signal::of_display(&clock),
            clock,
            conditions: Mutex::new(Conditions::new(origin, &settings.scenario)),
            script: Mutex::new(Script::new(&settings.scenario)),
            screen: Mutex::default(),
            stagehand: Mutex::default(),
            herald: Mutex::default(),
            subscriptions: Mutex::default(),
            modes: Mutex::default(),
            tenants: Mutex::default(),
            outputs: OnceLock::new(),
            host_pacing: Once::new(),
            warnings: Warnings::default(),
        }))
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn scenario(&self) -> &Scenario {
        &self.settings.scenario
    }

    /// Counts a present call and plays the events that belong to it.
    pub fn begin_frame(&self) -> Frame {
        if self.clock.note_frame() {
            self.note_host_pacing(
                "the program paces itself by the host's clock, but the display's is virtual, so its frames \
                 seem to come faster than they do (use --clock lockstep, or real)",
            );
        }
        if self.settings.frame_limit.is_some_and(|limit| lock(&self.script).frames() >= limit) {
            self.end_process();
        }
        drop(self.conditions());
        let mut script = lock(&self.script);
        let events = script.next_frame();
        let mut frame = Frame { number: script.frames(), skip: 0 };
        let now = self.clock.now();
        for event in events {
            self.announce(now, frame.number, event);
            match (event.action, event.surface) {
                (Action::Miss(count), None) => frame.skip = frame.skip.saturating_add(count),
                (Action::Miss(count), Some(surface)) => {
                    lock(&self.conditions).delay_next_image(Birth(surface), count);
                }
                // The clock follows these itself.
                (Action::FrameCost(_), _) => {}
                _ => self.play(now, event),
            }
        }
        frame
    }

    /// The state of the display now. Whoever looks first plays the timed events.
    pub(crate) fn conditions(&self) -> MutexGuard<'_, Conditions> {
        let now = self.clock.now();
        let mut script = lock(&self.script);
        while let Some((time, event)) = script.take_due(now) {
            self.announce(time, script.frames(), event);
            self.play(time, event);
        }
        let mut conditions = lock(&self.conditions);
        if conditions.next_end() <= now {
            conditions.end_stretches(now);
            self.wake_all();
        }
        lock(&self.screen).follow(&conditions);
        conditions
    }

    pub(crate) fn next_event(&self) -> Time {
        let next_end = lock(&self.conditions).next_end();
        lock(&self.script).next_time().min(next_end)
    }

    fn play(&self, time: Time, event: Event) {
        let mut conditions = lock(&self.conditions);
        conditions.end_stretches(time);
        conditions.apply(time, event);
        self.wake_all();
    }

    fn wake_all(&self) {
        lock(&self.stagehand).iter().for_each(Helper::wake);
        self.wake_herald();
        for tenant in self.live_tenants() {
            tenant.wake();
        }
    }

    fn announce(&self, time: Time, frame: u64, Event { action, surface, .. }: Event) {
        self.trace(|| {
            let hidden_until = match action {
                Action::Occlude { length, .. } => Some(time + length),
                Action::Resize { size: Size::ZERO, length } => {
                    Some(length.map_or(Time::NEVER, |it| time + it))
                }
                _ => None,
            };
            Line::Event(trace::Event {
                time: time.as_nanos(),
                frame,
                surface,
                action: action.key().to_owned(),
                value: action.to_string(),
                hidden_until: hidden_until.map(Time::as_nanos),
            })
        });
    }

    /// Whether the command's screen tells the program of hidden windows, as a window manager would.
    pub(crate) fn has_screen(&self) -> bool {
        lock(&self.screen).is_connected()
    }

    pub(crate) fn add_x11_window(&self, id: u32, surface: Birth, tenant: Weak<dyn Tenant>) {
        lock(&self.screen).add_window(id, surface, tenant);
    }

    pub(crate) fn add_tenant(&self, tenant: Weak<dyn Tenant>) {
        let mut tenants = lock(&self.tenants);
        tenants.retain(|tenant| tenant.strong_count() > 0);
        tenants.push(tenant);
    }

    fn live_tenants(&self) -> Vec<Arc<dyn Tenant>> {
        lock(&self.tenants).iter().filter_map(Weak::upgrade).collect()
    }

    /// Starts the script's time and opens the outputs, if this is the first swapchain.
    pub(crate) fn switch_on(self: &Arc<Self>, refresh: Refresh) {
        let start = self.clock.now();
        self.outputs.get_or_init(|| {
            if let Some(socket) = &self.settings.screen_socket {
                lock(&self.screen).connect(socket);
            }
            self.warn_of_idle_frame_cost();
            Outputs::open(self, start, refresh)
        });
        lock(&self.script).start(start);
        self.clock.start_script(start);
        self.wake_herald();
    }

    fn warn_of_idle_frame_cost(&self) {
        static WARNING: WarnOnce = WarnOnce::new();
        if self.scenario().names_frame_cost && !self.clock.is_virtual() {
            WARNING.warn(
                "the scenario's frame_cost has no effect on the real clock, where a frame takes as long as \
                 drawing it does (choose another with --clock or TICKPIPE_CLOCK)",
            );
        }
    }

    fn warn_of_unused_surface(&self) {
        let unused = self.outputs.get().and_then(|_| lock(&self.conditions).unused_surface());
        if let Some(Birth(number)) = unused {
            warn(format_args!(
                "the scenario names surface {number}, which never had a swapchain (surfaces count from 1 in \
                 the order of their creation, as in `tickpipe report`)"
            ));
        }
    }

    /// The instance is destroyed.
    pub fn switch_off(&self) {
        let helpers = [&self.stagehand, &self.herald].map(|helper| lock(helper).take());
        drop(helpers);
        lock(&self.screen).disconnect();
        self.end(Ending::InstanceDestroyed);
    }
}
