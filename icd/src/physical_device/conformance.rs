//! The conformance version, and advice for a program that may have refused the driver for lack of one.
//!
//! Such a program says only that it found no device, or quietly takes another driver. That it has refused
//! ours is certain only when it ends: until then it may be probing, to draw later with another instance. The
//! library is never unloaded (see `build.rs`), so what is noted here outlives every instance.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use tickpipe_wsi::ConformanceVersion;

use super::PhysicalDevice;
use crate::error::warn;
use crate::vk;

/// The id of the process that was told of no version, so that its forked children stay silent.
static READER: AtomicU32 = AtomicU32::new(0);
static IS_ACCEPTED: AtomicBool = AtomicBool::new(false);

/// The library's destructor. Unlike an exit handler, it runs after all of the program's own.
#[used]
// SAFETY: the section holds pointers to functions of this type.
#[unsafe(link_section = ".fini_array")]
static AT_END: extern "C" fn() = advise_if_passed_over;

/// All zero unless the user says otherwise: the driver has not been through Khronos's conformance process.
pub(super) fn version(device: &PhysicalDevice) -> vk::ConformanceVersion {
    let [major, minor, subminor, patch] = device.conformance_version.unwrap_or_default().0;
    vk::ConformanceVersion { major, minor, subminor, patch }
}

pub(super) fn note_version_read(device: &PhysicalDevice) {
    if device.conformance_version.is_none() {
        READER.store(std::process::id(), Ordering::Relaxed);
    }
}

/// Asking is enough: a `vkCreateDevice` that fails has another cause, and names it.
pub(crate) fn note_device_wanted() {
    IS_ACCEPTED.store(true, Ordering::Relaxed);
}

extern "C" fn advise_if_passed_over() {
    if !IS_ACCEPTED.load(Ordering::Relaxed) && READER.load(Ordering::Relaxed) == std::process::id() {
        let version = ConformanceVersion::SUGGESTED;
        warn(format_args!(
            "the program looked at this driver but made no device; if it hides drivers that claim no \
             conformance version, set TICKPIPE_CONFORMANCE_VERSION={version} or use --conformance-version \
             {version}"
        ));
    }
}
