//! Scenario files as people write, save and break them.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tickpipe_wsi::scenario::*;

const VERSION_1: &str = include_str!("fixtures/scenario-v1.toml");
const VERSION_2: &str = include_str!("fixtures/scenario-v2.toml");
const VERSION_3: &str = include_str!("fixtures/scenario-v3.toml");

/// What a file means, without the text that it came from.
fn meaning(bytes: impl AsRef<[u8]>) -> Scenario {
    Scenario { source: String::new(), ..Scenario::parse("default", bytes.as_ref()).unwrap() }
}

#[test]
fn format_version_1_is_read_whole() {
    let (nanos, millis) = (Duration::from_nanos, Duration::from_millis);
    let at_60 = |action| Event { trigger: Trigger::Frame { first: 60, every: None }, surface: None, action };
    let step = nanos(4_166_667);
    let expected = Scenario {
        refresh: Refresh::Fixed(nanos(16_683_350)),
        clock: ClockKind::Virtual,
        frame_cost: FrameCost { least: millis(4), most: nanos(6_500_000) },
        names_frame_cost: true,
        seed: 7,
        panel_latency: nanos(16_670_000),
        jitter: nanos(200_000),
        miss_chance: 0.01,
        feedback_delay: 5,
        feedback_loss: 0.25,
        zero_stages: vec![Stage::Dequeued, Stage::Visible],
        refresh_unknown_at_first: true,
        stage_clocks: true,
        drift_ppm: -50.0,
        min_images: 3,
        max_images: 4,
        present_modes: vec![PresentMode::Fifo, PresentMode::FifoLatestReady],
        hide_extensions: vec![Extension::from_name("VK_KHR_present_id").unwrap()],
        events: vec![
            Event {
                trigger: Trigger::Frame { first: 50, every: Some(100) },
                surface: None,
                action: Action::Miss(3),
            },
            Event {
                trigger: Trigger::Time { first: millis(2500), every: Some(millis(60_000)) },
                surface: None,
                action: Action::Result(Fault::OutOfDate),
            },
            at_60(Action::Refresh(Refresh::Stepped { shortest: step * 2, longest: step * 8, step })),
            at_60(Action::FrameCost(FrameCost { least: millis(20), most: millis(20) })),
            at_60(Action::Occlude { length: millis(3000), throttle: Some(millis(1000)) }),
            at_60(Action::Resize { size: Size { width: 800, height: 600 }, length: Some(millis(500)) }),
            at_60(Action::LoseTimeDomain(TimeDomain::SwapchainLocal)),
        ],
        ..Scenario::default()
    };
    assert_eq!(meaning(VERSION_1), expected);
}

#[test]
fn format_version_2_is_read_whole() {
    let start = Trigger::Time { first: Duration::ZERO, every: None };
    let of_the_second = |action| Event { trigger: start, surface: Some(2), action };
    let expected = Scenario {
        present_targets: vec![TargetKind::Relative],
        refresh_unknown: Some(UnknownRefresh::NotReady),
        first_acquire_delay: Duration::from_micros(2500),
        events: vec![
            of_the_second(Action::Refresh(Refresh::Fixed(Duration::from_millis(20)))),
            of_the_second(Action::Occlude { length: Duration::from_secs(3), throttle: None }),
            Event {
                trigger: Trigger::Frame { first: 60, every: None },
                surface: None,
                action: Action::Miss(3),
            },
        ],
        ..Scenario::default()
    };
    assert_eq!(meaning(VERSION_2), expected);
}

#[test]
fn format_version_3_is_read_whole() {
    let offer = |format, color_space| SurfaceFormat { format, color_space };
    let mode = |width, height, refresh| Mode { size: Size { width, height }, refresh };
    let small = mode(1280, 720, Some(Refresh::Fixed(Duration::from_millis(20))));
    let at_60 = |action| Event { trigger: Trigger::Frame { first: 60, every: None }, surface: None, action };
    let expected = Scenario {
        formats: vec![
            offer(PixelFormat::Rgba8, ColorSpace::Srgb),
            offer(PixelFormat::Rgba8Srgb, ColorSpace::Srgb),
            offer(PixelFormat::Rgb10, ColorSpace::Hdr10),
            offer(PixelFormat::RgbaHalf, ColorSpace::Scrgb),
        ],
        transform: Transform::Rotate90,
        present_modes: vec![PresentMode::Fifo, PresentMode::SharedDemandRefresh],
        monitors: vec![
            Monitor { name: c"Desk".into(), modes: vec![mode(2560, 1440, None), small], plugged: true },
            Monitor {
                name: c"Tickpipe monitor 2".into(),
                modes: vec![mode(1920, 1080, None)],
                plugged: false,
            },
        ],
        events: vec![
            at_60(Action::Mode { monitor: MonitorId(0), mode: small }),
            at_60(Action::Transform(Transform::Identity)),
            Event {
                trigger: Trigger::Time { first: Duration::from_millis(2500), every: None },
                surface: None,
                action: Action::Plug { monitor: MonitorId(1), plugged: true },
            },
        ],
        ..Scenario::default()
    };
    assert_eq!(meaning(VERSION_3), expected);
}

#[test]
fn every_preset_is_an_ordinary_file_with_a_summary() {
    for preset in PRESETS {
        let file = format!("{}/presets/{}.toml", env!("CARGO_MANIFEST_DIR"), preset.name);
        let from_file = Scenario { name: preset.name.to_owned(), ..Scenario::load(file).unwrap() };
        assert_eq!(Scenario::load(preset.name).unwrap(), from_file);
        assert!(preset.summary().ends_with('.') && meaning(preset.text) != Scenario::default());
    }
}

#[test]
fn a_file_means_the_same_however_it_is_saved() {
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for saved in [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(VERSION_1, u16::to_le_bytes),
        VERSION_1.replace('\n', "\r").into_bytes(),
        VERSION_1.to_uppercase().replace("TRUE", "true").into_bytes(),
        VERSION_1.replace(' ', "\u{a0}").replace('"', "\u{201d}").into_bytes(),
        [b"# caf\xe9\n", VERSION_1.as_bytes()].concat(),
    ] {
        assert_eq!(meaning(saved), meaning(VERSION_1));
    }
}

#[test]
fn a_value_means_the_same_however_it_is_typed() {
    for (clean, typed) in [
        ("refresh = 120", "Refresh = '120 hz'"),
        ("refresh = 59.94", "refresh = '59,94Hz'"),
        ("refresh = 50", "refresh = '20 ms'"),
        ("refresh_unknown = 'zero'", "refresh_unknown = true"),
        ("refresh_unknown = 'not-ready'", "refresh-unknown = 'VK_NOT_READY'"),
        ("", "refresh_unknown = false\npresent_targets = 'Absolute, Relative'"),
        ("refresh = '48..144'", "refresh = '48-144 Hz'"),
        ("frame_cost = '16.67 ms'", "frame-cost = '16,67 ms'"),
        ("frame_cost = '1 s'", "frame_cost = '1000000 \u{b5}s'"),
        ("feedback_delay = 5", "feedback_delay = '5 frames'"),
        ("stage_clocks = true", "stage_clocks = 'Yes'"),
        ("present_modes = ['fifo', 'mailbox']", "present_modes = 'VK_PRESENT_MODE_FIFO_KHR, Mailbox'"),
        ("event = {frame = 1, result = 'out-of-date'}", "[[Event]]\nframe = '1'\nresult = 'OUT_OF_DATE'"),
        (
            "event = {frame = 1, result = 'out-of-date'}",
            "[event]\nframe = 1\nresult = 'VK_ERROR_OUT_OF_DATE_KHR'",
        ),
        ("event = {frame = 1, resize = '0x0'}", "event = {frame = 1, resize = 0x0}"),
        ("transform = 'rotate-270'", "transform = 'VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR'"),
        ("transform = 'rotate-90'", "transform = 90"),
        (
            "formats = ['a2b10g10r10-unorm', 'a2b10g10r10-unorm hdr10']",
            "formats = 'A2B10G10R10 UNORM, VK_FORMAT_A2B10G10R10_UNORM_PACK32 VK_COLOR_SPACE_HDR10_ST2084_EXT'",
        ),
        ("monitor = {modes = ['800x600 @ 59.94']}", "[[Monitor]]\nmodes = '800 X 600 at 59,94 Hz'"),
        (
            "monitor = {modes = '8x8@50'}\nevent = {frame = 1, monitor = 1, mode = '8x8@50'}",
            "event = {frame = 1, mode = '8x8'}\nmonitor = {modes = '8x8@50'}",
        ),
    ] {
        assert_eq!(meaning(typed), meaning(clean), "{typed}");
    }
}

#[test]
fn a_refusal_names_the_file_the_line_and_the_remedy() {
    for (text, line, remedy) in [
        ("\n\nrefesh = 60", 3, "did you mean \"refresh\"?"),
        ("[[event]]\nframe = 1\nresult = 'out-of-data'", 3, "did you mean \"out-of-date\"?"),
        ("[[events]]\nframe = 1", 1, "did you mean \"event\"?"),
        ("[[event]]\nframe = 1\nseed = 2", 3, "above the first [[event]]"),
        ("miss = 2", 1, "belongs in an [[event]]"),
        ("seed = 1\n[[event]]\nmiss = 1", 2, "either frame or time"),
        ("[[event]]\nframe = 1", 1, "does nothing"),
        ("[[event]]\nframe = 0\nmiss = 1", 2, "from 1 up"),
        ("refresh = 120 hz", 1, "go in quotes"),
        (&"[[event]\nframe = 1\n".repeat(20), 1, "not valid TOML"),
        ("refresh = -60", 1, "from 1 to 2000 Hz"),
        ("refresh = '30..100 step 240'", 1, "a step that both ends divide"),
        ("frame_cost = 4", 1, "with its unit"),
        ("frame_cost = '1,000 ms'", 1, "thousands or decimals"),
        ("miss_chance = '100%'", 1, "from 0 to 90%"),
        ("present_modes = ['mailbox']", 1, "requires \"fifo\""),
        ("min_images = 5\nmax_images = 3", 2, "less than min_images"),
        ("seed = 1\nSEED = 2", 2, "given twice"),
        ("surface = 2", 1, "belongs in an [[event]]"),
        ("[[event]]\nframe = 1\nsurface = 2", 1, "does nothing"),
        ("[[event]]\nframe = 1\nmiss = 1\nsurface = 0", 4, "from 1 to 100"),
        ("[[event]]\nframe = 1\nsurface = 1\nframe_cost = '1 ms'", 4, "for all surfaces"),
        ("present_targets = ['relativ']", 1, "did you mean \"relative\"?"),
        ("refresh_unknown = 'always'", 1, "zero, not-ready"),
        ("first_acquire_delay = '2 s'", 1, "the most is 1s"),
        ("formats = ['b8g8r8a8-unorm']", 1, "requires \"b8g8r8a8-srgb\""),
        ("formats = ['a2b10g10r10-unorm hdr10']", 1, "one must be in sRGB"),
        ("formats = ['a2b10g10r10-unorm hdr']", 1, "did you mean \"hdr10\"?"),
        ("modes = ['800x600']", 1, "belongs in a [[monitor]]"),
        ("[[monitor]]\nmodes = []", 2, "1 to 64"),
        ("[[monitor]]\nmodes = ['0x0']", 2, "not a mode"),
        ("[[monitor]]\nname = \"a\\u0000\"", 2, "one line"),
        (&"[[monitor]]\n".repeat(17), 17, "16 monitors"),
        ("[[event]]\nframe = 1\nmode = '800x600'", 3, "[[monitor]]: 1920x1080"),
        ("[[event]]\nframe = 1\nplugged = false\nmonitor = 2", 4, "from 1 to 1"),
        ("[[event]]\nframe = 1\nmiss = 1\nmonitor = 1", 4, "goes with mode or plugged"),
        ("new_key = 1\nversion = 4", 2, "a newer Tickpipe"),
    ] {
        let message = Scenario::parse("my.toml", text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(&format!("my.toml:{line}: ")) && message.contains(remedy), "{message}");
    }
}

#[test]
fn input_past_the_limits_is_refused() {
    let refusal = |text: String| Scenario::parse("big", text.as_bytes()).unwrap_err().problem;
    assert!(refusal("#".repeat((1 << 20) + 1)).contains("1 MiB"));
    assert!(refusal("[[event]]\nframe = 1\nmiss = 1\n".repeat(10_001)).contains("10000 events"));
    assert!(refusal(format!("seed = {}", "[".repeat(500_000))).contains("8 deep"));
    assert!(refusal(format!("{}a = 1", "a . ".repeat(9))).contains("8 deep"));
    assert!(refusal(format!("seed = [{}]", "{},".repeat(1 << 16))).contains("65536 brackets"));
}

#[test]
fn the_most_events_fit_however_they_are_spelled() {
    let event = "[[event]]\nframe = 1.0\nevery = 2.0\nocclude = '0.5 s' # [...\nthrottle = 1.5\n";
    assert_eq!(meaning(event.repeat(10_000)).events.len(), 10_000);
}

#[test]
fn a_file_cut_anywhere_is_read_or_refused_at_its_end() {
    for length in 0..VERSION_1.len() {
        let start = &VERSION_1.as_bytes()[..length];
        if let Err(error) = Scenario::parse("cut", start) {
            let text = String::from_utf8_lossy(start);
            let last_event =
                text[..text.rfind("[[event]]").unwrap_or(text.trim_end().len() - 1)].matches('\n');
            assert!(error.line > Some(last_event.count()), "{length}: {error}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_in_one_line(damage in prop::collection::vec((0..VERSION_1.len(), any::<u8>()), 1..4)) {
        let mut bytes = VERSION_1.as_bytes().to_vec();
        damage.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        if let Err(error) = Scenario::parse("damaged", &bytes) {
            prop_assert!(error.line.is_some() && error.to_string().lines().count() == 1, "{error}");
        }
    }
}
