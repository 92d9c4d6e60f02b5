//! The system's own vkcube and vulkaninfo, unmodified, under an X server.

use std::process::{Child, Command, Stdio};

use tickpipe_tests::{Picture, XClient, Xvfb, scratch_directory, wait_until};

use crate::support::*;

/// The cube turns four degrees a frame.
const FRAMES_PER_TURN: usize = 90;
const BACKGROUND: [u8; 4] = [51, 51, 51, 255];

fn vkcube(server: &Xvfb, options: &str, arguments: &str) -> Command {
    let mut command = tickpipe(&format!("run --trace trace.jsonl {options} -- vkcube {arguments}"));
    command.env("DISPLAY", &server.display);
    command
}

struct Running(Child);

impl Running {
    fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// A screenshot, once the window is `width` wide and has been drawn to its far corner.
fn first_picture(client: &XClient, width: u32) -> Picture {
    let is_drawn = |picture: &Picture| {
        let centre = picture.at(picture.width / 2, picture.height / 2);
        picture.width == width && picture.pixels.last() == Some(&BACKGROUND) && centre != BACKGROUND
    };
    wait_until("vkcube has drawn", || Some(client.top_window()?.screenshot()).filter(is_drawn))
}

/// The share of pixels in which `picture` clearly differs from the frame most like it.
fn difference_from_nearest(picture: &Picture, frames: &[Picture]) -> f64 {
    const STEP: usize = 7;
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 12);
    let difference =
        |frame: &Picture| picture.pixels.iter().zip(&frame.pixels).step_by(STEP).filter(differs).count();
    (frames.iter().map(difference).min().unwrap() * STEP) as f64 / picture.pixels.len() as f64
}

#[test]
fn every_screenshot_is_a_whole_frame_as_lavapipe_draws_it() {
    let server = Xvfb::start();
    let client = server.connect();
    let options = "--clock virtual --capture turn --capture-frames all";
    vkcube(&server, &format!("{options} --frames {FRAMES_PER_TURN}"), "").exits_with(0);
    let files = scratch_directory().join("turn").read_dir().unwrap();
    let turn: Vec<_> = files.map(|file| Picture::load(&file.unwrap().path())).collect();
    assert_eq!(turn.len(), FRAMES_PER_TURN);
    assert!(difference_from_nearest(&turn[0], &turn[1..]) > 0.01, "the measure must tell frames apart");

    let lavapipe = format!("/usr/share/vulkan/icd.d/lvp_icd.{}.json", std::env::consts::ARCH);
    let lavapipe = format!("{lavapipe}:/usr/share/vulkan/icd.d/lvp_icd.json");
    let mut on_lavapipe = command("vkcube");
    on_lavapipe.env("DISPLAY", &server.display).env("VK_ICD_FILENAMES", lavapipe);
    // lavapipe may put a frame in the window in strips, so one good screenshot is all that it owes.
    let matches = |picture: &Picture| difference_from_nearest(picture, &turn) < 0.005;
    wait_until("the last window has gone", || client.top_window().is_none().then_some(()));
    let reference = Running::start(&mut on_lavapipe);
    wait_until("lavapipe shows one of our frames", || Some(first_picture(&client, 500)).filter(matches));
    drop(reference);

    wait_until("the last window has gone", || client.top_window().is_none().then_some(()));
    let _cube = Running::start(&mut vkcube(&server, "", ""));
    first_picture(&client, 500);
    for _ in 0..20 {
        let screenshot = client.top_window().unwrap().screenshot();
        assert!(matches(&screenshot), "see {}", screenshot.save("screenshot").display());
    }
}

#[test]
fn it_survives_a_resize() {
    let server = Xvfb::start();
    let client = server.connect();
    let _cube = Running::start(&mut vkcube(&server, "", "--width 200 --height 200"));
    first_picture(&client, 200);
    for (width, height) in [(640, 400), (123, 77), (300, 300)] {
        client.top_window().unwrap().resize(width, height);
        assert_eq!(first_picture(&client, width).height, height);
    }
}

#[test]
fn it_survives_its_own_display_timing_option() {
    let printed = vkcube(&Xvfb::start(), "", "--display_timing --c 20 --width 64 --height 64").exits_with(0);
    assert_contains(&printed.stdout, "VK_GOOGLE_display_timing extension enabled");
    assert_eq!(report_of("trace.jsonl")["surfaces"][0]["frames"], 20);
}

#[test]
fn it_lives_through_an_out_of_date_swapchain() {
    write("fault.toml", "clock = 'virtual'\n[[event]]\nframe = 10\nresult = 'out-of-date'\n");
    vkcube(&Xvfb::start(), "--scenario fault.toml", "--c 40 --width 64 --height 64").exits_with(0);
    let summary = &report_of("trace.jsonl")["surfaces"][0];
    assert_eq!(summary["swapchains"], 2);
    assert!(summary["shown"].as_u64().unwrap() > 30, "{summary}");
}

#[test]
fn check_passes_a_smooth_run_and_fails_one_with_missed_vblanks() {
    let server = Xvfb::start();
    let check = || tickpipe("check trace.jsonl --max-missed 0");
    vkcube(&server, "--clock virtual --frames 80", "--width 64 --height 64").exits_with(0);
    assert_contains(&check().succeeds(), "0 missed vblanks in 80 frames");

    write("miss.toml", "[[event]]\nframe = 50\nmiss = 3\n");
    vkcube(&server, "--clock virtual --frames 80 --scenario miss.toml", "--width 64 --height 64")
        .exits_with(0);
    assert_contains(&check().exits_with(1).stdout, "missed 3: the display skipped vblanks");
}

#[test]
fn vulkaninfo_finishes_and_lists_both_extensions() {
    let server = Xvfb::start();
    let text = tickpipe("run -- vulkaninfo").env("DISPLAY", &server.display).exits_with(0).stdout;
    for words in ["Tickpipe", "VK_GOOGLE_display_timing", "VK_EXT_present_timing", "PRESENT_MODE_FIFO_KHR"] {
        assert_contains(&text, words);
    }
}
