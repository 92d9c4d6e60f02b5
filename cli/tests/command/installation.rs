//! Laying down the library that the command carries, and `tickpipe doctor`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tickpipe_tests::{Weston, Xvfb, library, scratch_directory};

use crate::support::*;

/// A command whose cache is in the test's own, empty home.
fn as_new_user(mut command: Command) -> Command {
    command.env_remove("XDG_CACHE_HOME").env_remove("XDG_RUNTIME_DIR").env("TMPDIR", scratch_directory());
    command
}

fn env() -> Command {
    as_new_user(tickpipe("env --format github"))
}

/// The library that these variables lead to, which must be the one that cargo built.
#[track_caller]
fn installed_library(variables: &str) -> PathBuf {
    let manifest = PathBuf::from(variables.lines().next().unwrap().strip_prefix("VK_DRIVER_FILES=").unwrap());
    let contents: serde_json::Value = serde_json::from_slice(&fs::read(&manifest).unwrap()).unwrap();
    let path = manifest.with_file_name(contents["ICD"]["library_path"].as_str().unwrap());
    assert!(fs::read(&path).unwrap() == fs::read(library()).unwrap(), "{} differs", path.display());
    path
}

#[test]
fn concurrent_first_runs_all_get_a_whole_library() {
    let processes: Vec<_> = (0..6).map(|_| env().stdout(Stdio::piped()).spawn().unwrap()).collect();
    for process in processes {
        let path = installed_library(&String::from_utf8(process.wait_with_output().unwrap().stdout).unwrap());
        assert!(path.starts_with(scratch_directory().join(".cache/tickpipe")));
    }
}

#[test]
fn a_damaged_copy_is_replaced_and_old_ones_are_cleared_away() {
    let path = installed_library(&env().succeeds());
    fs::write(&path, "damaged").unwrap();
    shell("cd .cache/tickpipe; for day in 1 2 3 4 5; do mkdir driver-$day; touch -d 2020-01-0$day driver-$day; done").succeeds();
    assert_eq!(installed_library(&env().succeeds()), path);
    assert_eq!(shell("cd .cache/tickpipe; echo driver-?").succeeds(), "driver-3 driver-4 driver-5\n");
}

#[test]
fn without_a_usable_home_it_goes_to_a_private_temporary_directory() {
    let path = installed_library(&env().env("HOME", "/dev/null").succeeds());
    let directory =
        path.ancestors().find(|ancestor| ancestor.parent() == Some(&scratch_directory())).unwrap();
    assert_eq!(directory.metadata().unwrap().permissions().mode() & 0o777, 0o700);

    fs::set_permissions(directory, fs::Permissions::from_mode(0o777)).unwrap();
    env().env("HOME", "/dev/null").refuses("other users can write there");
}

#[test]
fn a_packaged_library_is_used_only_if_it_is_the_same() {
    let script = r#"mkdir -p bin lib/tickpipe; cp "$(command -v tickpipe)" bin
        source <(tickpipe env); cp "${VK_DRIVER_FILES%/*}"/* lib/tickpipe"#;
    shell(script).succeeds();
    let packaged = || installed_library(&as_new_user(shell("bin/tickpipe env --format github")).succeeds());
    assert!(packaged().starts_with(scratch_directory().join("lib")));
    write("lib/tickpipe/libvulkan_tickpipe.so", "an older release");
    assert!(packaged().starts_with(scratch_directory().join(".cache")));
}

#[test]
fn the_doctor_says_what_would_be_used() {
    let server = Xvfb::start();
    let settings = [("TICKPIPE_SIMD", "interpreter"), ("TICKPIPE_THREADS", "3"), ("TICKPIPE_REFRESH", "144")];
    let text = tickpipe("doctor").env("DISPLAY", &server.display).envs(settings).succeeds();
    for words in [
        "libvulkan.so.1, version 1.",
        "interpreter",
        "3 threads",
        "144 Hz",
        "need --conformance-version 1.3.0.0 or TICKPIPE_CONFORMANCE_VERSION=1.3.0.0",
        "with MIT-SHM",
        "WAYLAND_DISPLAY is not set",
    ] {
        assert_contains(&text, words);
    }
}

#[test]
fn the_doctor_says_when_the_driver_poses() {
    let text = tickpipe("doctor").env("TICKPIPE_CONFORMANCE_VERSION", "1.4").succeeds();
    assert_contains(&text, "poses as having conformance version 1.4.0.0");
}

#[test]
fn the_doctor_says_what_is_wrong() {
    assert_contains(
        &tickpipe("doctor").env("TICKPIPE_REFRESH", "fast").exits_with(1).stdout,
        "FAILED  TICKPIPE_REFRESH",
    );
    write("libvulkan.so.1", "not a library");
    assert_contains(
        &tickpipe("doctor").env("LD_LIBRARY_PATH", ".").exits_with(1).stdout,
        "Debian: libvulkan1",
    );
}

#[test]
fn the_doctor_says_what_a_window_system_lacks() {
    let (shallow, deep) = (Xvfb::start_with(&["-screen", "0", "64x64x16"]), Xvfb::start());
    assert_contains(
        &tickpipe("doctor").env("DISPLAY", &shallow.display).succeeds(),
        "has a depth of 16, but",
    );

    let compositor = Weston::start();
    let doctor = || {
        let mut command = tickpipe("doctor");
        command.env("DISPLAY", &deep.display).env("WAYLAND_DISPLAY", &compositor.socket);
        command.env("LD_LIBRARY_PATH", ".").env("VK_LOADER_LAYERS_DISABLE", "~implicit~").succeeds()
    };
    assert_contains(&doctor(), "Wayland   ok");
    write("libX11-xcb.so.1", "not a library");
    write("libwayland-client.so.0", "not a library");
    let text = doctor();
    assert_contains(&text, "X11       absent  Xlib programs need libX11-xcb.so.1");
    assert_contains(&text, "Wayland   absent  Wayland programs need libwayland-client.so.0");
}
