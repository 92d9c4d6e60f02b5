//! The benchmark as a command. Speed is not judged here.

use std::process::Command;

use tickpipe_tests::*;

/// Compares the driver under test with lavapipe, briefly and small. Gives success and all that was printed.
fn compare(arguments: &[&str]) -> (bool, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_tickpipe-bench"))
        .args(["compare", "--quick", "--scale", "0.1"])
        .args(["--driver", &format!("lavapipe={}", lavapipe_manifest().display())])
        .args(["--driver", &format!("ours={}", manifest().display())])
        .args(arguments)
        .env("XDG_CACHE_HOME", scratch_directory())
        .output()
        .unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn outputs_agree_with_lavapipe_and_get_a_mean() {
    let pictures = scratch_directory().join("pictures");
    let (succeeded, printed) = compare(&[
        "draws",
        "game",
        "reduce",
        "quantised",
        "wgsl-histogram",
        "startup",
        "--pictures",
        pictures.to_str().unwrap(),
    ]);
    assert!(succeeded, "{printed}");
    assert_eq!(printed.matches("in the geometric mean of 2").count(), 2, "{printed}");
    assert!(Picture::load(&pictures.join("game.ours.png")).count_colors() > 1000);
}

/// The system's lavapipe may be too old for it, so the interpreter stands in.
#[test]
fn the_bindless_scene_is_drawn() {
    let (pictures, driver) = (scratch_directory().join("pictures"), manifest().display());
    let output = Command::new(env!("CARGO_BIN_EXE_tickpipe-bench"))
        .args(["compare", "bindless", "--quick", "--scale", "0.02", "--pictures", pictures.to_str().unwrap()])
        .args(["--driver", &format!("plain={driver}"), "--env", "plain=TICKPIPE_SIMD=interpreter"])
        .args(["--driver", &format!("ours={driver}")])
        .env("XDG_CACHE_HOME", scratch_directory())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(Picture::load(&pictures.join("bindless.ours.png")).count_colors() > 1000);
}

#[test]
fn a_driver_that_fails_gets_no_mean() {
    for sabotage in [["--wrapper", "ours=sh -c 'exit 3'"], ["--env", "ours=TICKPIPE_THREADS=many"]] {
        let (succeeded, printed) = compare(&["fill", "bilinear", sabotage[0], sabotage[1]]);
        assert!(!succeeded && printed.contains("FAILED") && printed.contains("no mean"), "{printed}");
    }
}

#[test]
fn mistakes_in_the_arguments_are_named() {
    for (arguments, message) in [
        (&["fil"][..], "no workload or group is called \"fil\""),
        (&["--driver", "icd.json"], "expected --driver NAME=MANIFEST"),
        (&["--driver", "other=missing.json"], "no driver manifest at missing.json"),
        (&["--env", "TICKPIPE_THREADS=1"], "expected --env NAME=VARIABLE=VALUE"),
        (&["--wrapper", "theirs=env"], "no --driver is called \"theirs\""),
    ] {
        let (succeeded, printed) = compare(arguments);
        assert!(!succeeded && printed.contains(message), "{printed}");
    }
}
