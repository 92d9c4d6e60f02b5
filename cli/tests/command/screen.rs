//! `tickpipe run --screen`: the server's life, and who can reach it.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixListener;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tickpipe_tests::{scratch_directory, wait_until};

use crate::support::*;

/// A shell cannot trap a signal that it finds ignored, as SIGINT is when the tests run in the background.
fn on_screen(options: &str, script: &str) -> Command {
    let mut command = tickpipe(&format!(
        "run --screen 320x200 {options} -- env --default-signal=INT bash -euo pipefail -c"
    ));
    command.arg(script);
    command
}

/// A run whose program waits for a signal.
struct Running {
    program: Child,
    display: String,
    keeper: i32,
    server: i32,
}

impl Running {
    fn start(then: &str) -> Self {
        let mut command = on_screen("", &format!("report() {{ echo $DISPLAY $XAUTHORITY; }}; {then}"));
        command.env("TMPDIR", scratch_directory()).process_group(0);
        let mut program = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(program.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let (display, cookie_file) = line.split_once(' ').unwrap();
        let keeper = cookie_file.split('/').nth(2).unwrap().parse().unwrap();
        let server = children(keeper)[0];
        Self { program, display: display.to_owned(), keeper, server }
    }

    fn socket(&self) -> String {
        format!("/tmp/.X11-unix/X{}", &self.display[1..])
    }

    /// Waits for the end of its stderr, after which nothing may be left.
    #[track_caller]
    fn assert_leaves_nothing(mut self) -> std::process::ExitStatus {
        let mut stderr = String::new();
        self.program.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        assert_eq!(stderr, "");
        assert!(!is_running(self.server) && !Path::new(&self.socket()).exists());
        wait_until("the keeper is gone", || (!is_running(self.keeper)).then_some(()));
        assert_eq!(scratch_directory().read_dir().unwrap().count(), 0);
        self.program.wait().unwrap()
    }
}

fn processes() -> impl Iterator<Item = i32> {
    fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

fn status(process: i32) -> String {
    fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default()
}

fn children(parent: i32) -> Vec<i32> {
    processes().filter(|process| status(*process).contains(&format!("\nPPid:\t{parent}\n"))).collect()
}

fn is_running(process: i32) -> bool {
    status(process).lines().any(|line| line.starts_with("State:") && !line.contains("zombie"))
}

fn signal(name: &str, target: i32) {
    shell(&format!("kill -{name} -- {target}")).succeeds();
}

#[test]
fn the_screen_has_the_size_and_the_scenarios_rate() {
    for (options, rate) in [
        ("", "60.00*"),
        ("--scenario fast-144", "144.00*"),
        ("--scenario fast-144 --refresh 60000/1001", "59.94*"),
        ("--scenario vrr-48-144", "144.00*"),
        ("--refresh 2000", "2000.00*"),
    ] {
        let modes = on_screen(options, "xrandr").succeeds();
        assert_contains(&modes, "connected primary 320x200+0+0");
        assert_contains(&modes, &format!(" {rate}"));
    }
    assert_contains(&on_screen("", "xrandr").env("TICKPIPE_REFRESH", "50").succeeds(), "320x200_50 ");
}

#[test]
fn vkcube_draws_there() {
    tickpipe("run --screen 640x640 --clock virtual --frames 10 --trace trace.jsonl -- vkcube").exits_with(0);
    assert_eq!(report_of("trace.jsonl")["surfaces"][0]["shown"], 10);
}

#[test]
fn the_status_and_the_streams_stay_the_programs() {
    let printed =
        shell("echo in | tickpipe run --screen 64x64 -- sh -c 'cat; echo err >&2; exit 7'").exits_with(7);
    assert_eq!((printed.stdout.as_str(), printed.stderr.as_str()), ("in\n", "err\n"));
    tickpipe("run --screen 64x64 -- no-such-program").exits_with(127);
    let descriptors = |options: &str| tickpipe(&format!("run {options} -- ls /proc/self/fd")).succeeds();
    assert_eq!(descriptors("--screen 64x64"), descriptors(""));
}

#[test]
fn a_signal_that_the_caller_ignores_is_ignored_by_the_program_alone() {
    let ignored = |options: &str| {
        shell(&format!("env --ignore-signal=CHLD tickpipe run {options} -- grep SigIgn /proc/self/status"))
            .succeeds()
    };
    assert_eq!(ignored("--screen 64x64"), ignored(""));
}

#[test]
fn nothing_is_left_when_the_program_or_its_group_is_killed() {
    for sign in [1, -1] {
        let run = Running::start("report; exec sleep 60");
        assert!(is_running(run.server) && Path::new(&run.socket()).exists());
        assert!(children(run.program.id() as i32).is_empty());
        signal("KILL", sign * run.program.id() as i32);
        assert_eq!(run.assert_leaves_nothing().signal(), Some(libc::SIGKILL));
    }
}

#[test]
fn nothing_is_left_of_a_server_that_has_hung_or_was_killed() {
    for fate in ["STOP", "KILL"] {
        let run = Running::start("report; exec sleep 60");
        signal(fate, run.server);
        signal("TERM", run.program.id() as i32);
        assert_eq!(run.assert_leaves_nothing().signal(), Some(libc::SIGTERM));
    }
}

#[test]
fn the_server_ends_with_its_keeper() {
    let run = Running::start("report; exec sleep 60");
    signal("KILL", run.keeper);
    wait_until("the server is gone", || (!is_running(run.server)).then_some(()));
    signal("KILL", run.program.id() as i32);
    run.assert_leaves_nothing();
}

#[test]
fn a_program_that_tidies_up_after_ctrl_c_still_has_its_screen() {
    let run =
        Running::start("trap 'xrandr > /dev/null; exit 5' INT; report; while :; do sleep 0.01 || :; done");
    signal("INT", -(run.program.id() as i32));
    assert_eq!(run.assert_leaves_nothing().code(), Some(5));
}

#[test]
fn runs_that_start_together_get_a_screen_each() {
    let script = "for rate in 51 52 53 54; do tickpipe run --screen 64x64 --refresh $rate -- xrandr > $rate & done; wait";
    shell(script).succeeds();
    for rate in ["51", "52", "53", "54"] {
        assert_contains(&read(rate), &format!(" {rate}.00*"));
    }
}

#[test]
fn a_program_that_has_given_up_roots_capabilities_can_connect() {
    let script = "if ((EUID == 0)); then setpriv --bounding-set=-all --inh-caps=-all xrandr; else xrandr; fi";
    assert_contains(&on_screen("", script).succeeds(), "320x200");
}

#[test]
fn the_server_wants_its_cookie_and_is_not_on_the_network() {
    assert_contains(
        &on_screen("", "XAUTHORITY=/dev/null xrandr").exits_with(1).stderr,
        "Authorization required",
    );

    let run = Running::start("report; exec sleep 60");
    let descriptors = fs::read_dir(format!("/proc/{}/fd", run.server)).unwrap();
    let targets = descriptors.filter_map(|entry| fs::read_link(entry.unwrap().path()).ok());
    let sockets: Vec<_> = targets
        .filter_map(|target| Some(target.to_str()?.strip_prefix("socket:[")?.replace(']', "")))
        .collect();
    let local = fs::read_to_string("/proc/net/unix").unwrap();
    let is_local = |socket: &String| local.lines().any(|line| line.split_whitespace().nth(6) == Some(socket));
    assert!(!sockets.is_empty() && sockets.iter().all(is_local), "{sockets:?}");
    signal("KILL", run.program.id() as i32);
    run.assert_leaves_nothing();
}

#[test]
fn nothing_leads_the_program_to_wayland() {
    let variables = || {
        let mut run = on_screen("", "env");
        run.envs([
            ("WAYLAND_DISPLAY", "wayland-1"),
            ("WAYLAND_SOCKET", "9"),
            ("XDG_SESSION_TYPE", "wayland"),
        ]);
        run.envs([("SDL_VIDEO_DRIVER", "wayland,x11"), ("QT_QPA_PLATFORM", "xcb")]).succeeds()
    };
    let found = variables();
    let about_wayland = |line: &&str| line.contains("WAYLAND") || line.contains("=wayland");
    assert_eq!(found.lines().find(about_wayland), None);
    assert_contains(&found, "QT_QPA_PLATFORM=xcb\n");

    // Not bound in place, because a socket's path has to be short.
    let directory = tempfile::tempdir().unwrap();
    let _compositor = UnixListener::bind(directory.path().join("socket")).unwrap();
    symlink(directory.path().join("socket"), scratch_directory().join("wayland-0")).unwrap();
    assert_contains(&variables(), "WAYLAND_DISPLAY=\n");
}

#[test]
fn a_missing_or_failing_server_is_explained() {
    let run = || {
        let mut run = command(TICKPIPE);
        run.args(["run", "--screen", "64x64", "--", "/bin/echo", "started"]).env("PATH", scratch_directory());
        run
    };
    run().refuses("--screen: Xvfb is not installed (Debian and Ubuntu: xvfb;");
    write("script", "#!/bin/sh\nprintf '(EE)\\nFatal server error:\\n(EE) no keymap(EE)\\n' >&2");
    shell("cp script Xvfb").succeeds();
    fs::set_permissions(scratch_directory().join("Xvfb"), fs::Permissions::from_mode(0o755)).unwrap();
    run().refuses("before it opened a display: no keymap");
    for size in ["0x0", "720p", "20000x100"] {
        assert_contains(&tickpipe(&format!("run --screen {size} -- true")).exits_with(2).stderr, "1280x720");
    }
}
