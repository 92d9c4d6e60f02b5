//! `tickpipe run --show`, seen through screenshots and worked with keys.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use tickpipe_tests::*;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt as _, EventMask};

use crate::support::*;

const ORANGE: [u8; 4] = [255, 102, 0, 255];
const LATE: [u8; 4] = [255, 40, 40, 255];
const ON_TIME: [u8; 4] = [60, 200, 90, 255];
const READY: [u8; 4] = [40, 110, 220, 255];

/// A viewer for this very process, which has to be a test's child.
struct Viewer {
    /// Stands in for the program, and ends with its input.
    program: Option<std::process::Child>,
}

impl Viewer {
    fn start(variable: &str, value: impl AsRef<std::ffi::OsStr>) -> Self {
        let mut command = tickpipe("run --show -- sh -c");
        command.arg("echo $TICKPIPE_VIEWER_SOCKET; exec cat").env(variable, value);
        let mut program =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let socket = BufReader::new(program.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        // SAFETY: no other thread of the child reads the environment.
        unsafe { std::env::set_var("TICKPIPE_VIEWER_SOCKET", socket) };
        Self { program: Some(program) }
    }
}

/// The viewer has ended when its stderr has.
impl Drop for Viewer {
    fn drop(&mut self) {
        let stderr = self.program.take().unwrap().wait_with_output().unwrap().stderr;
        assert!(stderr.is_empty() || std::thread::panicking(), "{}", String::from_utf8_lossy(&stderr));
    }
}

struct Desktop {
    client: XClient,
    server: Xvfb,
}

impl Desktop {
    fn start() -> Self {
        let server = Xvfb::start();
        Self { client: server.connect(), server }
    }

    fn with_viewer() -> (Self, Viewer) {
        let desktop = Self::start();
        let viewer = Viewer::start("DISPLAY", &desktop.server.display);
        (desktop, viewer)
    }

    fn window(&self) -> XWindow<'_> {
        wait_until("the viewer has a window", || self.client.top_window())
    }

    #[track_caller]
    fn await_picture(&self, is_right: impl Fn(&Picture) -> bool) -> Picture {
        wait_until("the window shows what it should", || Some(self.window().screenshot()).filter(&is_right))
    }

    fn press(&self, key: &str) {
        let window = self.window().id.to_string();
        command("xdotool")
            .args(["windowfocus", "--sync", &window, "key", key])
            .env("DISPLAY", &self.server.display)
            .succeeds();
    }

    /// As a window manager asks for it.
    fn close(&self) {
        let (xcb, id) = (&self.client.connection, self.window().id);
        let atom = |name: &str| xcb.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let request =
            ClientMessageEvent::new(32, id, atom("WM_PROTOCOLS"), [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0]);
        xcb.send_event(false, id, EventMask::NO_EVENT, request).unwrap().check().unwrap();
        self.await_no_window();
    }

    fn await_no_window(&self) {
        wait_until("the window is gone", || self.client.top_window().is_none().then_some(()));
    }
}

fn headless(size: [u32; 2]) -> Screen {
    Screen::in_window(&Window::Headless, SwapchainInfo { size, ..Default::default() })
}

fn pattern(x: u32, y: u32) -> [u8; 4] {
    [x as u8, y as u8, 7, 255]
}

/// The columns in which the chart has this colour. They lie below the overlay's words.
fn columns_with(picture: &Picture, color: [u8; 4]) -> usize {
    (0..picture.width).filter(|&x| picture.at(x, picture.height - 25) == color).count()
}

#[test]
fn without_a_window_system_it_says_so() {
    tickpipe("run --show -- echo ran").refuses("--show: there is no window system");
    tickpipe("run --show -- echo ran")
        .env("WAYLAND_DISPLAY", "nowhere")
        .refuses("--show: the window system cannot be reached");
}

#[test]
fn each_surface_has_a_window_that_follows_its_size_and_ends_with_it() {
    let outcome = scenario("monitor = {modes = '40x20'}").run(|| {
        let (desktop, _viewer) = Desktop::with_viewer();
        let mut monitor =
            Screen::in_window(&Window::Monitor { monitor: 0, mode: 0 }, SwapchainInfo::default());
        let rectangle = |x, y, width, height| vk::Rect2D {
            offset: vk::Offset2D { x, y },
            extent: vk::Extent2D { width, height },
        };
        let rectangles = vk::DisplayPresentInfoKHR::builder()
            .src_rect(rectangle(4, 2, 10, 5))
            .dst_rect(rectangle(30, 10, 20, 10));
        monitor
            .show_picture(pattern, Present { rectangles: Some(rectangles.build()), ..Default::default() })
            .unwrap();
        monitor.catch_up();
        desktop.window().screenshot().assert_matches(0, |x, y| {
            if x >= 30 && y >= 10 { pattern(x / 2 - 11, y / 2 - 3) } else { [0, 0, 0, 255] }
        });

        let mut screen = Screen::on(&monitor.gpu, &Window::Headless, SwapchainInfo::default());
        for size in [[64, 64], [120, 50]] {
            screen.info.size = size;
            screen.recreate().unwrap();
            screen.show_picture(pattern, Present::default()).unwrap();
            screen.catch_up();
            desktop.await_picture(|picture| *picture == Picture::from_fn(size[0], size[1], pattern));
        }
        // A window that the user has made wider still shows the whole picture.
        desktop.window().resize(140, 50);
        desktop.await_picture(|picture| picture.width == 140 && picture.at(129, 49) == pattern(119, 49));
        screen.info.alpha = vk::CompositeAlphaFlagsKHR::POST_MULTIPLIED;
        screen.color = [1.0, 0.0, 0.0, 0.5];
        screen.recreate().unwrap();
        screen.run(1);
        desktop.await_picture(|picture| {
            [picture.at(10, 0), picture.at(26, 0)] == [[175, 47, 47, 255], [199, 71, 71, 255]]
        });
        drop(screen);
        wait_until("the monitor's window is on top", || {
            let size = desktop.client.connection.get_geometry(desktop.window().id).unwrap().reply().ok()?;
            (size.width == 40).then_some(())
        });
        drop(monitor);
        desktop.await_no_window();
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn it_opens_on_wayland_too() {
    scenario("").run(|| {
        let compositor = Weston::start();
        let _viewer = Viewer::start("WAYLAND_DISPLAY", &compositor.socket);
        let mut screen = headless([50, 30]);
        screen.run(3);
        screen.color = [1.0, 0.4, 0.0, 1.0];
        screen.run(1);
        let count = || compositor.screenshot().pixels.iter().filter(|pixel| **pixel == ORANGE).count();
        wait_until("the compositor shows the picture", || (count() == 50 * 30).then_some(()));
    });
}

#[test]
fn the_visible_time_is_when_the_window_had_the_picture() {
    Child::new().run(|| {
        let (desktop, _viewer) = Desktop::with_viewer();
        let mut screen = headless([64, 64]);
        screen.run(2);
        screen.color = [1.0, 0.4, 0.0, 1.0];
        desktop.server.signal(libc::SIGSTOP);
        screen.show(screen.aim(0));
        screen.sleep(200 * MILLISECOND);
        let resumed = screen.time();
        desktop.server.signal(libc::SIGCONT);
        assert!(
            screen.records(1)[0].time(vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_VISIBLE) > Some(resumed)
        );
        assert_eq!(desktop.window().screenshot().at(63, 63), ORANGE);
    });
}

#[test]
fn the_overlay_has_a_bar_for_each_frame_and_late_ones_are_red() {
    scenario("event = [{frame = 5, miss = 2}, {frame = 9, miss = 1}]").run(|| {
        let (desktop, _viewer) = Desktop::with_viewer();
        let mut screen = headless([480, 200]);
        screen.run(12);
        desktop.await_picture(|picture| picture.pixels.iter().all(|pixel| *pixel == [255; 4]));
        desktop.press("o");
        // Each bar is two pixels wide here.
        let picture = desktop.await_picture(|picture| columns_with(picture, LATE) > 0);
        picture.save("overlay");
        assert_eq!([LATE, ON_TIME].map(|color| columns_with(&picture, color)), [2 * 2, 10 * 2]);
        desktop.press("o");
        desktop.await_picture(|picture| picture.pixels.iter().all(|pixel| *pixel == [255; 4]));
    });
}

#[test]
fn a_paused_clock_steps_one_vblank_at_a_time_and_closing_lets_the_program_go_on() {
    // The program presents on every second vblank, and a frame's number is its red.
    scenario("refresh = 10").run(|| {
        let (desktop, _viewer) = Desktop::with_viewer();
        let (frames, stop) = (AtomicU64::new(0), AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut screen = headless([320, 160]);
                let mut present =
                    Present { timing: Some(screen.aim_after(2 * screen.period())), ..Default::default() };
                present.timing.as_mut().unwrap().present_stage_queries = vk::PresentStageFlagsEXT::empty();
                while !stop.load(SeqCst) {
                    screen.color = [(frames.fetch_add(1, SeqCst) % 256) as f32 / 255.0, 1.0, 1.0, 1.0];
                    screen.try_show(present).unwrap();
                }
            });
            let _even_after_a_failure = Stop(&stop, &desktop);
            desktop.await_picture(|picture| picture.at(0, 0)[0] >= 1);
            desktop.press("o");
            desktop.press("space");
            let still = || {
                wait_until("the picture stands still", || {
                    let before = desktop.window().screenshot();
                    std::thread::sleep(Duration::from_millis(400));
                    Some(desktop.window().screenshot()).filter(|after| *after == before)
                })
            };
            let mut pictures = vec![still()];
            assert!(pictures[0].pixels.contains(&READY), "the queue is shown");
            for _ in 0..4 {
                desktop.press("Right");
                desktop.await_picture(|picture| picture != pictures.last().unwrap());
                pictures.push(still());
            }
            let reds =
                Vec::from_iter(pictures.iter().map(|picture| picture.at(0, 0)[0] - pictures[0].at(0, 0)[0]));
            assert!(reds == [0, 0, 1, 1, 2] || reds == [0, 1, 1, 2, 2], "{reds:?}");

            desktop.press("space");
            desktop.await_picture(|picture| picture.at(0, 0)[0] > pictures[4].at(0, 0)[0] + 1);
            desktop.press("space");
            still();
            let presented = frames.load(SeqCst);
            desktop.close();
            // With the window open, these would take over three minutes.
            wait_until("the program runs at its own pace", || {
                (frames.load(SeqCst) > presented + 1000).then_some(())
            });
        });
    });
}

/// Ends the program's loop, and any pause that would hold it.
struct Stop<'a>(&'a AtomicBool, &'a Desktop);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
        if self.1.client.top_window().is_some() {
            self.1.close();
        }
    }
}

#[test]
fn watching_takes_real_time_and_changes_no_record() {
    let desktop = Desktop::start();
    write("rough.toml", "refresh = '25..50'\nframe_cost = '5..60 ms'\nmiss_chance = '10%'");
    for (clock, name, scenario) in
        [("virtual", "present_timing", "rough.toml"), ("lockstep", "display_timing", "hostile")]
    {
        let run = |options: &str| -> Command {
            let mut command =
                tickpipe(&format!("run {options} --scenario {scenario} --clock {clock} --trace t.jsonl --"));
            command.arg(example(name)).env("DISPLAY", &desktop.server.display);
            command
        };
        let records = || read("t.jsonl").split_once('\n').unwrap().1.to_owned();
        let unwatched = (run("").succeeds(), records());
        let start = Instant::now();
        assert_eq!((run("--show").succeeds(), records()), unwatched);
        let length = report_of("t.jsonl")["surfaces"][0]["duration_s"].as_f64().unwrap();
        assert!(length > 0.2 && start.elapsed().as_secs_f64() > length);
        desktop.await_no_window();
    }
}
