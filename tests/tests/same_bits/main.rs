//! The same bits everywhere: every scene gives the checked-in hash, whatever runs it.
//! docs/same-pixels.md states the promise, and how to renew the list.

mod arithmetic;
mod bindless;
mod drawing;
mod gallery;
mod sampling;
mod stages;
mod transfers;
mod video;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use tickpipe_tests::*;

use crate::gallery::{Gallery, Hashes};

fn draw_everything(options: &Options) -> Hashes {
    let mut gallery = Gallery::new(open(options));
    drawing::add_scenes(&mut gallery);
    stages::add_scenes(&mut gallery);
    sampling::add_scenes(&mut gallery);
    bindless::add_scenes(&mut gallery);
    arithmetic::add_scenes(&mut gallery);
    transfers::add_scenes(&mut gallery);
    video::add_scenes(&mut gallery);
    gallery.hashes
}

/// With the default settings. The validation layer vouches that the scenes are valid.
static USUAL: LazyLock<Hashes> = LazyLock::new(|| draw_everything(&options()));

#[track_caller]
fn assert_as_usual(hashes: &Hashes) {
    let differs = |name: &&String| hashes.get(*name) != USUAL.get(*name);
    let names: BTreeSet<_> = hashes.keys().chain(USUAL.keys()).filter(differs).collect();
    assert!(names.is_empty(), "these scenes differ (see docs/same-pixels.md): {names:#?}");
}

#[track_caller]
fn assert_as_usual_with(variable: &str, value: &str) {
    let child = Child::new().env(variable, value).time_limit(std::time::Duration::from_secs(600));
    assert_as_usual(&child.run(|| draw_everything(&Options::default())).value);
}

#[test]
fn the_checked_in_hashes_hold() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/same_bits/hashes.txt");
    if std::env::var_os("RENEW_HASHES").is_some_and(|value| value == "1") {
        let lines: String = USUAL.iter().map(|(name, hash)| format!("{hash:016x} {name}\n")).collect();
        std::fs::write(path, lines).unwrap();
    }
    let parse = |line: &str| {
        let (hash, name) = line.split_once(' ').unwrap();
        (name.to_owned(), u64::from_str_radix(hash, 16).unwrap())
    };
    assert_as_usual(&std::fs::read_to_string(path).unwrap().lines().map(parse).collect());
}

#[test]
fn no_scene_repeats_another() {
    let mut seen = BTreeMap::new();
    for (name, hash) in &*USUAL {
        assert_eq!(seen.insert(hash, name), None, "{name} tests nothing of its own");
    }
}

#[test]
fn on_the_interpreter() {
    assert_as_usual_with("TICKPIPE_SIMD", "interpreter");
}

#[test]
fn on_one_thread() {
    assert_as_usual_with("TICKPIPE_THREADS", "1");
}

#[test]
fn on_seven_threads() {
    assert_as_usual_with("TICKPIPE_THREADS", "7");
}

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use super::*;

    // The fields of MXCSR, the register that holds the floating-point mode.
    const MASK_ALL_EXCEPTIONS: u32 = 0x1f80;
    const MASK_ONLY_UNDERFLOW_AND_INEXACT: u32 = 0x1900;
    const DENORMALS_ARE_ZERO: u32 = 0x8040;
    const ROUND_UP: u32 = 0x4000;
    const ROUND_TOWARD_ZERO: u32 = 0x6000;

    /// Sets the mode before the driver is loaded, so that its threads inherit it.
    #[track_caller]
    fn assert_as_usual_in_mode(mode: u32) {
        let outcome = Child::new().run(|| {
            // SAFETY: from here on this process does no floating-point arithmetic of its own.
            unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &mode) };
            draw_everything(&Options::default())
        });
        assert_as_usual(&outcome.value);
    }

    #[test]
    fn on_avx2() {
        assert_as_usual_with("TICKPIPE_SIMD", "avx2");
    }

    #[test]
    fn in_a_host_that_rounds_up() {
        assert_as_usual_in_mode(MASK_ALL_EXCEPTIONS | ROUND_UP);
    }

    #[test]
    fn in_a_host_that_truncates_and_flushes_denormals() {
        assert_as_usual_in_mode(MASK_ALL_EXCEPTIONS | ROUND_TOWARD_ZERO | DENORMALS_ARE_ZERO);
    }

    #[test]
    fn in_a_host_that_traps_exceptions() {
        assert_as_usual_in_mode(MASK_ONLY_UNDERFLOW_AND_INEXACT);
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn in_a_host_that_truncates_and_flushes_denormals() {
    // The fields of FPCR, the register that holds the floating-point mode.
    const FLUSH_TO_ZERO: u64 = 1 << 24;
    const ROUND_TOWARD_ZERO: u64 = 3 << 22;
    let outcome = Child::new().time_limit(std::time::Duration::from_secs(600)).run(|| {
        // SAFETY: from here on this process does no floating-point arithmetic of its own.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) FLUSH_TO_ZERO | ROUND_TOWARD_ZERO) };
        draw_everything(&Options::default())
    });
    assert_as_usual(&outcome.value);
}
