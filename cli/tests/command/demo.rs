//! `tickpipe demo`, on the virtual clock, judged by the driver's trace rather than by its own account.

use std::ops::Range;

use tickpipe_tests::{Picture, Weston, Xvfb, scratch_directory};
use tickpipe_wsi::scenario::{PRESETS, Scenario};
use tickpipe_wsi::trace::{Cause, Line, Present, Reader};

use crate::support::*;

const DEMO: &str = "demo --clock virtual --size 64x48 --trace trace.jsonl";

/// The frames that were shown during these seconds of the run.
fn shown_during(seconds: Range<f64>) -> Vec<Present> {
    let reader = Reader::open(scratch_directory().join("trace.jsonl")).unwrap();
    let start = reader.header().start;
    let presents = reader
        .filter_map(|line| if let Line::Present(present) = line.unwrap() { Some(present) } else { None });
    presents
        .filter(|present| {
            present.scanout.is_some_and(|time| seconds.contains(&((time - start) as f64 / 1e9)))
        })
        .collect()
}

#[track_caller]
fn assert_steady(seconds: Range<f64>, vblanks_per_frame: u64) {
    let frames = shown_during(seconds);
    let intervals: Vec<_> =
        frames.windows(2).map(|pair| pair[1].vblank.unwrap() - pair[0].vblank.unwrap()).collect();
    assert!(intervals.len() > 20 && intervals.iter().all(|&it| it == vblanks_per_frame), "{intervals:?}");
}

fn mean_latency_ms(seconds: Range<f64>) -> f64 {
    let frames = shown_during(seconds);
    frames.iter().map(|frame| (frame.visible.unwrap() - frame.acquired) as f64 / 1e6).sum::<f64>()
        / frames.len() as f64
}

#[test]
fn it_drops_to_30_returns_to_60_and_cuts_latency() {
    let account = tickpipe(DEMO).succeeds();
    assert_steady(0.2..3.0, 1);
    assert_steady(3.6..6.0, 2);
    assert_steady(7.2..10.0, 1);
    assert!(
        mean_latency_ms(0.1..0.3) > 30.0
            && mean_latency_ms(1.0..3.0) < 10.0
            && mean_latency_ms(8.0..10.0) < 10.0
    );
    for words in [
        "headless, on the driver directly: there is no window system",
        "down to 30 fps",
        "up to 60 fps",
        "start later",
    ] {
        assert_contains(&account, words);
    }
    assert!(account.lines().count() < 25, "{account}");
}

#[test]
fn its_pacer_copes_with_every_preset() {
    for preset in PRESETS {
        let account = tickpipe(&format!("{DEMO} --scenario {}", preset.name)).succeeds();
        let context = format!("{}:\n{account}", preset.name);
        // It finds a rate that the heavy frames can keep, if it has feedback to go by.
        let heavy = shown_during(4.5..6.0);
        let own_fault =
            |frame: &&Present| matches!(frame.cause, Some(Cause::PresentedLate | Cause::RenderedLate));
        let late = heavy.iter().filter(own_fault).count();
        assert!(heavy.len() > 15, "it stalls under {context}");
        assert_eq!(late * 10 > heavy.len(), preset.name == "no-timing", "{late} late frames under {context}");

        // It ends at the display's full rate, unless the scenario makes every frame too slow for that.
        let last = shown_during(9.0..10.0);
        let slowest_frame = Scenario::load(preset.name).unwrap().frame_cost.most.as_nanos() as u64;
        let best_interval = slowest_frame.next_multiple_of(last[0].period);
        let at_best =
            |pair: &&[Present]| pair[1].scanout.unwrap() - pair[0].scanout.unwrap() < best_interval * 11 / 10;
        assert!(last.windows(2).filter(at_best).count() * 4 > last.len() * 3, "it ends slow under {context}");
    }
}

#[test]
fn it_ends_with_one_line_when_the_surface_or_the_device_is_lost() {
    for (result, code) in [("surface-lost", "SURFACE_LOST"), ("device-lost", "DEVICE_LOST")] {
        write("lost.toml", format!("[[event]]\nframe = 10\nresult = '{result}'\n"));
        assert_contains(&tickpipe(&format!("{DEMO} --scenario lost.toml")).exits_with(1).stderr, code);
    }
}

#[test]
fn it_draws_a_lit_moving_scene_in_a_window_and_the_validation_layer_is_silent() {
    let server = Xvfb::start();
    let printed = tickpipe("demo --clock virtual --size 160x120 --capture . --capture-frames 10,40 --scenario resizing --frames 125")
        .env("DISPLAY", &server.display)
        .envs([("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"), ("VK_LOADER_DEBUG", "layer")])
        .exits_with(0);
    assert_contains(&printed.stderr, "VK_LAYER_KHRONOS_validation");
    assert!(
        !printed.stdout.contains("Validation") && !printed.stdout.contains("headless"),
        "{}",
        printed.stdout
    );

    let files = scratch_directory().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pictures: Vec<_> = files
        .filter(|path| path.extension() == Some("png".as_ref()))
        .map(|path| Picture::load(&path))
        .collect();
    assert!(pictures.len() == 2 && pictures[0] != pictures[1]);
    for picture in pictures {
        assert_eq!(picture.at(0, 0), [15, 20, 33, 255], "the background");
        let ring = picture.pixels.iter().filter(|[red, _, blue, _]| red / 2 > *blue);
        let shades: std::collections::BTreeSet<_> = ring.map(|pixel| pixel[0]).collect();
        assert!(shades.len() > 100, "the orange ring has only {} shades", shades.len());
    }
}

#[test]
fn it_runs_on_wayland() {
    let compositor = Weston::start();
    tickpipe(&format!("{DEMO} --frames 20")).env("WAYLAND_DISPLAY", &compositor.socket).succeeds();
    assert_contains(&read("trace.jsonl"), r#""platform":"wayland""#);
    assert_eq!(shown_during(0.0..10.0).len(), 20);
}

#[test]
fn without_a_loader_or_a_reachable_server_it_runs_headless_and_says_why() {
    let demo = || tickpipe(&format!("{DEMO} --frames 5"));
    assert_contains(&demo().env("WAYLAND_DISPLAY", "gone").succeeds(), "cannot be reached");
    write("libvulkan.so.1", "not a library");
    assert_contains(&demo().env("LD_LIBRARY_PATH", ".").succeeds(), "there is no Vulkan loader");
    assert_eq!(shown_during(0.0..1.0).len(), 5);
}
