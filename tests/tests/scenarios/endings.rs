//! What a trace says of calls that failed, and of how the run ended.

use std::time::Duration;

use serde_json::{Value, json};

use crate::files::{fields, lines, trace_path, traced};
use crate::*;

fn column(kind: &str, names: &[&str]) -> Value {
    lines(&trace_path(), kind).iter().map(|line| fields(line, names)).collect()
}

#[test]
fn a_trace_ends_with_its_instance() {
    let outcome = traced("").run(|| {
        let mut screen = Screen::open();
        screen.run(3);
        screen.sleep(5000 * MILLISECOND);
        screen.time()
    });
    assert_eq!(column("destroyed", &["swapchain", "time"]), json!([[1, outcome.value]]));
    assert_eq!(column("end", &["how", "time"]), json!([["instance-destroyed", outcome.value]]));
}

#[test]
fn a_process_that_leaves_its_instance_behind_ends_the_trace_but_its_fork_does_not() {
    let outcome = traced("").run(|| {
        let mut screen = Screen::open();
        screen.run(3);
        // SAFETY: the child only exits.
        unsafe {
            match libc::fork() {
                0 => libc::exit(0),
                child => libc::waitpid(child, std::ptr::null_mut(), 0),
            }
        };
        screen.run(3);
        std::mem::ManuallyDrop::new(screen).time()
    });
    assert_eq!(column("end", &["how", "time"]), json!([["exit", outcome.value]]));
    assert_eq!((lines(&trace_path(), "present").len(), outcome.stderr.as_str()), (6, ""));
}

#[test]
fn signs_of_life_tell_of_a_hang_and_leave_no_mark_once_it_is_over() {
    let trace_of = |hangs: bool| {
        let outcome = traced("").run(|| {
            let _ = std::fs::remove_file(trace_path());
            let mut screen = Screen::open();
            for _ in 0..2 {
                screen.run(3);
                let long_enough = |alive: &Value| alive["idle"].as_u64() > Some(250 * MILLISECOND);
                wait_until("the trace tells of the hang", || {
                    (!hangs || lines(&trace_path(), "alive").iter().any(long_enough)).then_some(())
                });
            }
            drop(screen);
            std::thread::sleep(Duration::from_millis(150));
            std::fs::read_to_string(trace_path()).unwrap()
        });
        outcome.value.split_once('\n').unwrap().1.to_owned()
    };
    assert_eq!(trace_of(true), trace_of(false));
}

#[test]
fn failures_are_counted_in_few_lines() {
    traced("[[event]]\nframe = 2\nresult = 'out-of-date'").run(|| {
        let mut screen = Screen::open();
        (0..2).for_each(|_| _ = screen.try_show(Present::default()));
        (0..100_000).for_each(|_| assert!(screen.acquire().is_err()));
    });
    let failures = lines(&trace_path(), "failure");
    let calls = |call: &str| -> u64 {
        let matching = failures.iter().filter(|line| line["call"] == call && line["result"] == "out-of-date");
        matching.map(|line| line["count"].as_u64().unwrap()).sum()
    };
    assert_eq!((calls("present"), calls("acquire"), failures.len()), (1, 100_000, 19));
}

#[test]
fn calls_on_a_lost_device_are_failures_too() {
    traced("[[event]]\nframe = 1\nresult = 'device-lost'").run(|| {
        let mut screen = Screen::open();
        assert!(screen.try_show(Present::default()).is_err() && screen.acquire().is_err());
    });
    let expected = json!([["present", "device-lost"], ["acquire", "device-lost"]]);
    assert_eq!(column("failure", &["call", "result"]), expected);
}

#[test]
fn a_target_from_the_hosts_clock_marks_the_trace_once() {
    traced("").run(|| {
        let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `now` is a valid place for the result.
        unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut now) };
        let mut screen = Screen::open();
        (0..3).for_each(|_| screen.show_google(now.tv_sec as u64 * 1000 * MILLISECOND));
    });
    assert_eq!(lines(&trace_path(), "host-paced").len(), 1);
}
