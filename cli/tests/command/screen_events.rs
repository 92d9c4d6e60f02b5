//! The screen of `run --screen` follows the scenario, and X11 tells the program.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use tickpipe_tests::*;
use tickpipe_wsi::screen::SOCKET_VARIABLE;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::randr::{ConnectionExt as _, Notify, NotifyMask};
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt as _, EventMask, InputFocus,
    PropMode, Visibility,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

use crate::support::*;

/// Runs `body` as a program on a 50 Hz screen and the virtual clock, and gives its stderr.
fn with_events(events: &str, body: impl FnOnce(&XClient)) -> String {
    let mut child = scenario(&format!("refresh = 50\n{events}"));
    let variables = ["DISPLAY", "XAUTHORITY", SOCKET_VARIABLE];
    let mut run = std::env::var_os(SOCKET_VARIABLE).is_none().then(|| {
        let mut run = tickpipe("run --screen 320x200 --refresh 50 -- sh -c");
        run.arg(format!("printenv {}; cat", variables.join(" ")));
        run.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
    });
    if let Some(run) = &mut run {
        for (name, value) in variables.iter().zip(BufReader::new(run.stdout.take().unwrap()).lines()) {
            child = child.env(name, value.unwrap());
        }
    }
    let stderr = child.run(|| body(&XClient { connection: XCBConnection::connect(None).unwrap().0 })).stderr;
    run.map(|mut run| run.wait());
    stderr
}

/// A window that has the focus and reports all that a window manager could do to it.
fn watched_window(client: &XClient, left: i32) -> XWindow<'_> {
    let (x, window) = (&client.connection, client.create_window(64, 48));
    x.configure_window(window.id, &ConfigureWindowAux::new().x(left)).unwrap();
    x.set_input_focus(InputFocus::PARENT, window.id, x11rb::CURRENT_TIME).unwrap();
    let all = EventMask::STRUCTURE_NOTIFY
        | EventMask::VISIBILITY_CHANGE
        | EventMask::EXPOSURE
        | EventMask::FOCUS_CHANGE;
    x.change_window_attributes(window.id, &ChangeWindowAttributesAux::new().event_mask(all))
        .unwrap()
        .check()
        .unwrap();
    window
}

fn open(window: XWindow) -> Screen {
    Screen::in_window(&window.for_vulkan(), SwapchainInfo::default())
}

/// The events that have arrived. There is no round trip: they have to be there already.
fn news(client: &XClient) -> Vec<&'static str> {
    let events = std::iter::from_fn(|| client.connection.poll_for_event().unwrap());
    let names = events.filter_map(|event| match event {
        Event::VisibilityNotify(it) if it.state == Visibility::FULLY_OBSCURED => Some("obscured"),
        Event::VisibilityNotify(it) if it.state == Visibility::UNOBSCURED => Some("unobscured"),
        Event::VisibilityNotify(_) => Some("partly obscured"),
        Event::Expose(_) => Some("expose"),
        Event::MapNotify(_) => Some("map"),
        Event::UnmapNotify(_) => Some("unmap"),
        Event::FocusIn(_) => Some("focus in"),
        Event::FocusOut(_) => Some("focus out"),
        Event::ConfigureNotify(_) => Some("configure"),
        Event::RandrNotify(it) if it.sub_code == Notify::OUTPUT_CHANGE => Some("output"),
        _ => None,
    });
    let mut names: Vec<_> = names.collect();
    names.dedup();
    names
}

fn rate(client: &XClient) -> f64 {
    let x = &client.connection;
    let resources = x.randr_get_screen_resources(x.setup().roots[0].root).unwrap().reply().unwrap();
    let current = x.randr_get_crtc_info(resources.crtcs[0], 0).unwrap().reply().unwrap().mode;
    let mode = resources.modes.iter().find(|mode| mode.id == current).unwrap();
    f64::from(mode.dot_clock) / (f64::from(mode.htotal) * f64::from(mode.vtotal))
}

fn atom(client: &XClient, name: &str) -> u32 {
    client.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
}

fn property(client: &XClient, window: XWindow, name: &str) -> Vec<u32> {
    let request = client.connection.get_property(false, window.id, atom(client, name), AtomEnum::ANY, 0, 99);
    request.unwrap().reply().unwrap().value32().unwrap().collect()
}

/// Lets the display's time pass until `time`, and calls the driver then.
fn wait_until_time(screen: &Screen, time: u64) {
    screen.sleep(time - screen.time());
    screen.period();
}

#[test]
fn the_rate_has_changed_when_the_present_that_changes_it_returns() {
    let events =
        "[[event]]\nframe = 2\nevery = 2\nrefresh = 144\n[[event]]\nframe = 3\nrefresh = '60000/1001'";
    let stderr = with_events(events, |client| {
        let x = &client.connection;
        x.randr_select_input(x.setup().roots[0].root, NotifyMask::OUTPUT_CHANGE).unwrap().check().unwrap();
        let mut screen = open(client.create_window(64, 48));
        for (expected, events) in
            [(50.0, vec![]), (144.0, vec!["output"]), (59.94006, vec!["output"]), (144.0, vec!["output"])]
        {
            screen.show(screen.aim(0));
            assert_eq!((news(client), rate(client)), (events, expected));
        }
        drop(screen);
        assert_eq!(rate(client), 50.0, "the next program finds the screen as this one did");
    });
    assert_eq!(stderr, "");
}

#[test]
fn an_occluded_window_is_obscured_for_just_that_long() {
    with_events("[[event]]\ntime = '1 s'\nocclude = '2 s'", |client| {
        let screen = open(watched_window(client, 0));
        let start = screen.time();
        for (millis, events) in
            [(999, &[][..]), (1000, &["obscured"]), (2999, &[]), (3000, &["unobscured", "expose"])]
        {
            wait_until_time(&screen, start + millis * MILLISECOND);
            assert_eq!(news(client), events, "at {millis} ms");
        }
    });
}

#[test]
fn a_minimised_window_is_iconified_and_comes_back_as_it_was() {
    with_events("[[event]]\nframe = 1\nresize = '0x0'\nfor = '1 s'", |client| {
        let window = watched_window(client, 0);
        let [flags, above, hidden] =
            ["_NET_WM_STATE", "_NET_WM_STATE_ABOVE", "_NET_WM_STATE_HIDDEN"].map(|name| atom(client, name));
        client
            .connection
            .change_property32(PropMode::REPLACE, window.id, flags, AtomEnum::ATOM, &[above])
            .unwrap();
        let state = || (property(client, window, "WM_STATE")[0], property(client, window, "_NET_WM_STATE"));
        let mut screen = open(window);
        let width = |screen: &Screen| screen.surface.capabilities().unwrap().current_extent.width;

        assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
        assert_eq!((width(&screen), news(client)), (0, vec!["unmap", "focus out"]));
        assert_eq!(state(), (3, vec![above, hidden]));

        wait_until_time(&screen, screen.time() + 1000 * MILLISECOND);
        assert_eq!(news(client), ["map", "unobscured", "expose", "focus in", "configure"]);
        assert_eq!((width(&screen), state()), (64, (1, vec![above])));
        screen.recreate().unwrap();
        screen.color = [0.0, 1.0, 0.0, 1.0];
        screen.run(1);
        window.screenshot().assert_matches(0, |_, _| [0, 255, 0, 255]);
    });
}

#[test]
fn an_event_for_one_surface_hides_only_its_window_and_leaves_the_rate() {
    with_events("[[event]]\nframe = 1\nsurface = 2\nresize = '0x0'\nrefresh = 144", |client| {
        let windows = [0, 100].map(|left| watched_window(client, left));
        let mut first = open(windows[0]);
        let _second = Screen::on(&first.gpu, &windows[1].for_vulkan(), first.info.clone());
        first.run(1);
        assert_eq!((client.top_window().unwrap().id, rate(client)), (windows[0].id, 50.0));
    });
}

#[test]
fn a_window_comes_back_without_its_surface_and_after_its_instance() {
    with_events("[[event]]\ntime = '1 s'\nevery = '2 s'\nresize = '0x0'\nfor = '1 s'", |client| {
        let window = watched_window(client, 0);
        let screen = open(window);
        let (start, headless) =
            (screen.time(), Screen::on(&screen.gpu, &Window::Headless, screen.info.clone()));
        wait_until_time(&headless, start + 1000 * MILLISECOND);
        drop(screen);
        assert!(client.top_window().is_none());
        wait_until_time(&headless, start + 2000 * MILLISECOND);
        assert!(client.top_window().is_some());

        let again = Screen::on(&headless.gpu, &window.for_vulkan(), headless.info.clone());
        wait_until_time(&headless, start + 3000 * MILLISECOND);
        assert!(client.top_window().is_none());
        drop((again, headless));
        assert!(client.top_window().is_some());
    });
}

#[test]
fn a_program_that_has_grabbed_the_server_is_held_up_only_for_a_while() {
    let stderr = with_events("[[event]]\nframe = 1\nrefresh = 144", |client| {
        let mut screen = open(client.create_window(64, 48));
        client.connection.grab_server().unwrap().check().unwrap();
        assert_eq!(screen.run(3).len(), 3);
    });
    assert!(stderr.lines().count() == 1 && stderr.contains("has not answered for 5s"), "{stderr}");
}

#[test]
fn a_screen_that_has_gone_costs_one_line() {
    let mut run = tickpipe("run --clock virtual --scenario rate-switch --");
    let printed =
        run.arg(example("suboptimal_is_fatal")).env(SOCKET_VARIABLE, "tickpipe-test-nobody").exits_with(0);
    assert_eq!(printed.stderr.lines().count(), 1);
    assert_contains(&printed.stderr, "no longer follows the scenario");
}

#[test]
fn vkcube_lives_through_being_minimised_and_covered() {
    for preset in ["resizing", "occluded"] {
        let options = "--screen 640x640 --clock virtual --frames 190 --trace trace.jsonl";
        tickpipe(&format!(
            "run {options} --scenario {preset} -- timeout -s KILL 100 vkcube --width 64 --height 64"
        ))
        .exits_with(0);
        assert!(report_of("trace.jsonl")["surfaces"][0]["shown"].as_u64() > Some(185));
    }
}
