//! The report's page, in headless Chromium.

use serde_json::{Value, json};
use tickpipe_tests::{dump_page, scratch_directory};

use crate::support::*;
use crate::traces::Trace;

/// Opens the trace's page, and gives what `script` returns there. `page_probe.js` has its helpers.
fn in_the_page(trace: &Trace, script: &str) -> Value {
    trace.save();
    tickpipe("report trace.jsonl --html page.html").succeeds();
    let catch_errors =
        "<script>const errors = []; onerror = (message) => errors.push(message);</script><header>";
    let page = read("page.html").replacen("<header>", catch_errors, 1);
    write(
        "probed.html",
        format!("{page}<script>{}\nprobe(() => {{ {script} }});</script>", include_str!("page_probe.js")),
    );

    let mut chromium = command("chromium");
    chromium.args(["--disable-gpu", "--window-size=1200,900"]);
    let _profile = dump_page(&mut chromium, &scratch_directory().join("probed.html"));
    let document = chromium.exits_with(0).stdout;
    let answer =
        document.rsplit_once("<output>").expect("the probe's answer").1.split_once("</output>").unwrap().0;
    let mut answer: Value = serde_json::from_str(answer).unwrap();
    assert_eq!(answer["errors"], json!([]));
    answer["value"].take()
}

#[test]
fn it_shows_the_figures_and_can_be_zoomed_and_moved() {
    let found = in_the_page(
        &Trace::with_two_hitches(),
        r##"
        const found = { figures: text("#figures"), opening: text("#range"), detail: text("#detail") };
        found.redWhenLate = pixels("timeline", "late") > 0 && pixels("intervals", "late") > 0;
        click("#next-late");
        found.next = text("#detail");
        click("#show-all");
        found.whole = text("#range");
        pointer("wheel", "intervals", 0, { deltaY: Math.log(0.1) / 0.003 });
        found.zoomed = text("#range");
        found.redWhenSmooth = pixels("timeline", "late") > 0;
        found.drawn = ["shown", "program", "rendering"].map((color) => pixels("timeline", color) > 1000);
        byId("charts").dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
        found.moved = text("#range");
        pointer("pointermove", "latency", 0.5, {});
        found.pointed = text("#detail");
        click("#worst tr:last-child button");
        found.chosen = text("#range");
        return found;"##,
    );
    let text = |name: &str| found[name].as_str().unwrap();
    assert_contains(text("figures"), "Rate98.04 fps201 framesMissed vblanks42 late frames");
    assert_eq!(text("opening"), "1.455 s to 1.825 s");
    assert_contains(
        text("detail"),
        "Frame 151: acquired at 1.6150 s, presented +5.00 ms, ready +17.00 ms, scanout +25.00 ms",
    );
    assert_contains(text("detail"), "missed 3: the display skipped vblanks");
    assert_contains(text("next"), "Frame 51:");
    assert_eq!(
        [text("whole"), text("zoomed"), text("moved")],
        ["0.075 s to 2.150 s", "0.075 s to 0.283 s", "0.117 s to 0.324 s"]
    );
    assert_contains(text("pointed"), "Frame 13:");
    assert_eq!(text("chosen"), "0.425 s to 0.795 s");
    assert_eq!(
        json!([found["redWhenLate"], found["redWhenSmooth"], found["drawn"]]),
        json!([true, false, [true, true, true]])
    );
}

#[test]
fn names_from_the_trace_stay_text() {
    let name = "</script><img src=x onerror=errors.push(1)><!--&amp;\"'é";
    let mut trace = Trace::with_two_hitches();
    trace.header["program"] = name.into();
    trace.header["scenario"] = name.into();
    trace.events[0]["value"] = name.into();
    let found = in_the_page(
        &trace,
        r##"return [text("h1"), text("#events td:last-child"), document.images.length];"##,
    );
    assert_eq!(found, json!([name, format!("miss = {name}"), 0]));
}

#[test]
fn surfaces_with_one_frame_or_none_shown_can_be_chosen() {
    let mut trace = Trace::steady(2);
    trace.presents[1]["surface"] = 2.into();
    trace.presents[1]["outcome"] = "discarded".into();
    let script = r##"
        const first = text("#figures dd + dd");
        byId("surface").selectedIndex = 1;
        byId("surface").dispatchEvent(new Event("change"));
        return [first, text("#figures dd + dd")];"##;
    assert_eq!(in_the_page(&trace, script), json!(["1 frame", "0 frames, 1 unshown"]));
}

#[test]
fn a_trace_with_no_frames_says_so() {
    let trace = Trace { presents: Vec::new(), ..Trace::steady(1) };
    assert_eq!(in_the_page(&trace, r##"return text("#notice");"##), "The trace has no frames.");
}
