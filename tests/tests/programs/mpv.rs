//! mpv's `gpu-next` output, which draws through libplacebo, as the X server shows it.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use tickpipe_tests::*;

const TEST_CARD: &str = "av://lavfi:testsrc2=size=160x120";

fn mpv(manifest: &Path) -> Command {
    let mut command = program_on(manifest, "mpv");
    command.args(["--no-config", "--vo=gpu-next", "--gpu-api=vulkan", "--osc=no", "--osd-level=0"]);
    command.env_remove("WAYLAND_DISPLAY").stdin(Stdio::null());
    command
}

/// mpv passes over a CPU device unless it is given its name.
fn mpv_on_lavapipe() -> Command {
    let devices = mpv(&lavapipe_manifest()).arg("--vulkan-device=help").output().expect("mpv").stdout;
    let devices = String::from_utf8(devices).unwrap();
    let mut command = mpv(&lavapipe_manifest());
    command.arg(format!("--vulkan-device={}", devices.split('\'').nth(1).expect("lavapipe's name")));
    command
}

fn first_frame(mut mpv: Command, options: &[&str]) -> Picture {
    let server = Xvfb::start();
    let client = server.connect();
    let log = scratch_directory().join("mpv.log");
    mpv.args(["--pause", "--geometry=400x300", TEST_CARD]).args(options).env("DISPLAY", &server.display);
    let log_file = File::create(&log).unwrap();
    mpv.stdout(log_file.try_clone().unwrap()).stderr(log_file);
    let mut process = die_with_parent(&mut mpv).spawn().expect("mpv");
    let picture = wait_until("mpv shows a still picture", || {
        assert!(process.try_wait().unwrap().is_none(), "mpv ended: {}", fs::read_to_string(&log).unwrap());
        let window = client.top_window()?;
        let picture = window.screenshot();
        std::thread::sleep(Duration::from_millis(200));
        (picture.count_colors() > 100 && window.screenshot() == picture).then_some(picture)
    });
    process.kill().unwrap();
    process.wait().unwrap();
    // Where a shader or a format fails, libplacebo says so and draws something plainer.
    let log = fs::read_to_string(&log).unwrap();
    assert!(!log.contains("[vo/gpu-next") && !log.contains("tickpipe:"), "{log}");
    picture
}

#[track_caller]
fn assert_looks_as_on_lavapipe(options: &[&str], outliers: usize) {
    let mut ours = mpv(manifest());
    ours.env("TICKPIPE_DEVICE_TYPE", "integrated");
    first_frame(ours, options).assert_resembles(&first_frame(mpv_on_lavapipe(), options), 4, outliers);
}

#[test]
fn a_video_with_default_settings() {
    assert_looks_as_on_lavapipe(&[], 0);
}

#[test]
fn scaling_in_a_compute_shader_with_dithering() {
    assert_looks_as_on_lavapipe(&["--scale=ewa_lanczos", "--cscale=spline36", "--dither-depth=8"], 0);
}

#[test]
fn ten_bit_hdr_with_peak_detection_and_tone_mapping() {
    let as_hdr = "--vf=format=yuv420p10:gamma=pq:primaries=bt.2020";
    // At saturated edges the steep PQ curve magnifies the last bit of filtering.
    assert_looks_as_on_lavapipe(&[as_hdr, "--hdr-compute-peak=yes"], 240);
}
