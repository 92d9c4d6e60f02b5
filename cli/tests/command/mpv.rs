//! An unmodified mpv on the lockstep clock and the command's screen.

use tickpipe_tests::{Picture, scratch_directory};

use crate::support::*;

/// Prints mpv's own view of the display after four seconds of the film, and quits.
const SCRIPT: &str = "
mp.add_timeout(4, function()
    for _, name in ipairs({'display-fps', 'estimated-display-fps', 'display-sync-active', 'frame-drop-count',
                           'mistimed-frame-count', 'vo-delayed-frame-count'}) do
        io.write(tostring(mp.get_property(name)), '\\n')
    end
    mp.command('quit')
end)";

/// Plays 24 frames a second, and gives the script's lines.
fn play(refresh: &str, options: &str) -> Vec<String> {
    write("view.lua", SCRIPT);
    let run = format!("run --screen 320x240 --clock lockstep --refresh {refresh} --trace mpv.jsonl");
    let mpv = "mpv --no-config --really-quiet --gpu-context=x11vk --vulkan-device=Tickpipe --osc=no";
    let film = "av://lavfi:testsrc2=size=64x48:rate=24";
    let printed = tickpipe(&format!("{run} -- {mpv} --script=view.lua {options} {film}")).succeeds();
    printed.lines().map(str::to_owned).collect()
}

#[test]
fn display_sync_finds_the_rate_and_drops_nothing() {
    for rate in [59.94, 144.0] {
        let view = play(&rate.to_string(), "--video-sync=display-resample");
        let [told, measured] = [&view[0], &view[1]].map(|text| text.parse::<f64>().unwrap());
        // mpv's average includes the first presents, which find a free image at once.
        assert!((told - rate).abs() < 0.001 && (measured / rate - 1.0).abs() < 0.015, "{view:?}");
        assert_eq!(view[2..], ["yes", "0", "0", "0"]);
        tickpipe("check mpv.jsonl --min-frames 230 --cadence 1 --max-missed 0 --max-dropped 0").succeeds();
    }
}

#[test]
fn without_it_a_film_is_shown_in_3_to_2() {
    assert_eq!(play("60", "")[2..4], ["no", "0"]);
    tickpipe("check mpv.jsonl --skip 10 --min-frames 80 --cadence 3:2").succeeds();
    assert_eq!(
        report_of("mpv.jsonl --skip 10")["surfaces"][0]["rate_hz"].as_f64().map(f64::round),
        Some(24.0)
    );
}

/// Debian 12's mpv cannot be in lockstep there: it does not ask for the rate, and it spins between frames.
#[test]
fn it_plays_on_a_monitor_with_no_window_system() {
    write("small.toml", "refresh = 50\nmonitor = {modes = '64x48'}");
    let run = "run --scenario small.toml --clock virtual --trace mpv.jsonl --frames 30 --capture frames";
    let mpv = "mpv --no-config --really-quiet --gpu-context=displayvk --vulkan-device=Tickpipe --osc=no";
    tickpipe(&format!("{run} -- {mpv} --untimed av://lavfi:color=red:size=32x24")).succeeds();
    tickpipe("check mpv.jsonl --min-frames 30 --cadence 1 --min-rate 50 --max-rate 50").succeeds();
    assert_contains(&read("mpv.jsonl"), r#""platform":"display""#);
    Picture::load(&scratch_directory().join("frames/frame-000001.png"))
        .assert_matches(4, |_, _| [255, 0, 0, 255]);
}
