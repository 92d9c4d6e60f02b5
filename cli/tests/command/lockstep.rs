//! `--clock lockstep`: getting the library into programs of every kind.

use std::fs;

use tickpipe_tests::scratch_directory;

use crate::support::*;

/// Waits for an hour in each of Python's ways, which a real clock would never let the test see.
const PYTHON: &str = "
import asyncio, ctypes, select, threading, time
info, instance = (ctypes.c_uint32 * 16)(1), ctypes.c_void_p()
assert ctypes.CDLL('libvulkan.so.1').vkCreateInstance(info, None, ctypes.byref(instance)) == 0
for wait in (time.sleep, threading.Event().wait, lambda seconds: select.select([], [], [], seconds),
             lambda seconds: asyncio.run(asyncio.sleep(seconds))):
    start = time.monotonic()
    wait(3600)
    print(round(time.monotonic() - start, 2))
";

const CPP: &str = r#"
#include <condition_variable>
#include <cstdio>
#include <future>
#include <semaphore>
#include <thread>
#include <pthread.h>
#include <vulkan/vulkan.h>
using namespace std;
using namespace chrono;
int main() {
    VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VkInstance instance;
    if (vkCreateInstance(&info, nullptr, &instance) != VK_SUCCESS) return 1;
    auto start = steady_clock::now();
    auto tell = [&] { printf("%ld\n", long(duration_cast<seconds>(steady_clock::now() - start).count())); };
    this_thread::sleep_until(system_clock::now() + 1h), tell();
    mutex lock;
    unique_lock held(lock);
    condition_variable().wait_for(held, 1h, [] { return false; }), tell();
    promise<void> never;
    never.get_future().wait_for(1h), tell();
    binary_semaphore(0).try_acquire_for(1h), tell();
    // A cancelled sleeper's deadline is forgotten.
    thread sleeper([] { this_thread::sleep_for(5h); });
    this_thread::sleep_for(1h);
    pthread_cancel(sleeper.native_handle());
    sleeper.join(), tell();
}
"#;

#[test]
fn a_python_program_behind_a_wrapper_script() {
    write("waits.py", PYTHON);
    write("wrapper.sh", "sleep 0.1; timeout 60 env python3 waits.py; echo done");
    assert_eq!(tickpipe("run --clock lockstep -- sh wrapper.sh").succeeds(), "3600.0\n".repeat(4) + "done\n");
}

#[test]
fn a_cpp_program() {
    write("waits.cpp", CPP);
    shell("g++ -std=c++20 waits.cpp -o waits -lvulkan").succeeds();
    let printed = tickpipe("run --clock lockstep -- timeout 60 ./waits").succeeds();
    assert_eq!(printed, "3600\n7200\n10800\n14400\n18000\n");
}

#[test]
fn a_static_program_is_refused_before_it_runs() {
    write("empty.c", "int main(void) { return 7; }");
    shell("gcc -static empty.c -o static; gcc -static-pie empty.c -o static-pie; gcc empty.c -o dynamic")
        .succeeds();
    tickpipe("run --clock lockstep -- ./static").refuses("./static is linked statically");
    tickpipe("run --clock lockstep -- static-pie").env("PATH", ".").refuses("is linked statically");
    tickpipe("run --clock virtual -- ./static").exits_with(7);
    tickpipe("run --clock lockstep -- ./dynamic").exits_with(7);
    let loader = r#"$(readelf -l dynamic | sed -n 's/.*interpreter: \(.*\)]/\1/p')"#;
    shell(&format!("tickpipe run --clock lockstep -- {loader} ./dynamic")).exits_with(7);
}

#[test]
fn a_wrapper_that_drops_the_library_gets_no_instance() {
    let printed =
        tickpipe("run --clock lockstep -- env -u LD_PRELOAD").arg(example("display_timing")).exits_with(1);
    assert_contains(&printed.stderr, "nothing clears LD_PRELOAD");
}

#[test]
fn the_users_own_preload_stays_first_and_ours_is_there_once() {
    let mut nested = tickpipe("run --clock lockstep -- tickpipe run -- printenv LD_PRELOAD");
    let list = nested.env("LD_PRELOAD", "libm.so.6").succeeds();
    let (own, ours) = list.trim().split_once(':').unwrap();
    assert!(
        own == "libm.so.6" && ours.ends_with("/libtickpipe_lockstep.so") && !ours.contains(':'),
        "{list}"
    );
    assert_eq!(tickpipe("run --clock virtual -- printenv LD_PRELOAD").exits_with(1).stdout, "");
}

#[test]
fn a_scenario_can_choose_the_clock_and_the_cache_may_have_spaces() {
    write("scenario.toml", "clock = 'Lockstep'");
    let cache = scratch_directory().join("my cache");
    let mut run = tickpipe("run --scenario scenario.toml --trace trace.jsonl --");
    run.arg(example("display_timing")).env("XDG_CACHE_HOME", &cache).succeeds();
    assert_eq!(report_of("trace.jsonl")["clock"], "lockstep");
    fs::remove_dir_all(cache).unwrap();
}

#[test]
fn the_demo_runs_on_it() {
    tickpipe("demo --clock lockstep --frames 30 --trace trace.jsonl").succeeds();
    assert_eq!(report_of("trace.jsonl")["clock"], "lockstep");
}
