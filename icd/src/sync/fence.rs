//! `VkFence`.

use crossbeam::atomic::AtomicCell;

use super::Monitor;
use crate::error::Result;
use crate::ffi::{ApiObject, Object, api_object, destroy, entry_points};
use crate::vk;

entry_points! {
    PFN_vkCreateFence => create_fence(_, info, _, fence),
    PFN_vkDestroyFence => destroy::<Fence>(_, fence, _),
    PFN_vkResetFences => reset_fences(_, [fences]),
    PFN_vkGetFenceStatus => get_fence_status(monitor, fence),
    PFN_vkWaitForFences => wait_for_fences(monitor, [fences], wait_all, timeout),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// Work has been submitted that will signal it.
    Pending,
    Signaled,
}

pub(crate) struct Fence {
    state: AtomicCell<State>,
}

api_object!(Fence, vk::Fence, "fence");

impl Fence {
    /// One that something other than the queue will signal.
    pub(crate) fn pending() -> Self {
        Self { state: AtomicCell::new(State::Pending) }
    }

    pub(crate) fn mark_pending(&self) {
        self.state.store(State::Pending);
    }

    /// The caller notifies the monitor.
    pub(crate) fn signal(&self) {
        self.state.store(State::Signaled);
    }

    fn is(&self, state: State) -> bool {
        self.state.load() == state
    }
}

fn create_fence(info: &vk::FenceCreateInfo, fence: &mut vk::Fence) -> Result<()> {
    let state =
        if info.flags.contains(vk::FenceCreateFlags::SIGNALED) { State::Signaled } else { State::Idle };
    *fence = Fence { state: AtomicCell::new(state) }.into_handle()?;
    Ok(())
}

unsafe fn reset_fences(fences: &[vk::Fence]) -> Result<()> {
    for &fence in fences {
        // SAFETY: the fence is alive.
        unsafe { Fence::get(fence) }.state.store(State::Idle);
    }
    Ok(())
}

fn get_fence_status(monitor: &Monitor, fence: &Fence) -> Result<()> {
    monitor.poll(|| fence.is(State::Signaled))
}

unsafe fn wait_for_fences(
    monitor: &Monitor,
    fences: &[vk::Fence],
    wait_all: bool,
    timeout: u64,
) -> Result<()> {
    // SAFETY: the fences stay alive during the wait.
    let fences = || fences.iter().map(|&fence| unsafe { Fence::get(fence) });
    let enough = |test: &dyn Fn(&Object<Fence>) -> bool| {
        if wait_all { fences().all(test) } else { fences().any(test) }
    };
    let obstacle = || {
        let idle = fences().find(|fence| fence.is(State::Idle))?;
        let will_end = enough(&|fence| !fence.is(State::Idle));
        (!will_end).then(|| format!("vkWaitForFences is waiting for {idle}, which has not been submitted"))
    };
    monitor.wait(timeout, || enough(&|fence| fence.is(State::Signaled)), obstacle)
}
