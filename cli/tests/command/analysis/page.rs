//! The report's page, in headless Chromium.

use serde_json::{Value, json};
use tickpipe_tests::{dump_page, scratch_directory};

use crate::support::*;
use crate::traces::Trace;

/// Opens the trace's page, and gives what `script` returns there. `page_probe.js` has its helpers.
fn in_the_page(trace: &Trace, script: &str) -> Value {
    trace.save();
    in_the_page_of("report trace.jsonl", script)
}

fn in_the_page_of(arguments: &str, script: &str) -> Value {
    tickpipe(&format!("{arguments} --html page.html")).succeeds();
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

#[test]
fn a_long_stall_leaves_the_plots_their_shape() {
    let mut trace = Trace::with_intervals([[2, 3].repeat(50), vec![5000], [2, 3].repeat(50)].concat());
    trace.presents[101]["acquired"] = trace.presents[100]["acquired"].clone();
    let script = r##"
        setView(0, 2000);
        const alone = [height("intervals", "program"), height("latency", "program")];
        click("#show-all");
        const heightOfTheRest = (id) => height(id, "program", 0.03);
        return [alone, [heightOfTheRest("intervals"), heightOfTheRest("latency")], text("#histogram")];"##;
    let found = in_the_page(&trace, script);
    for plot in 0..2 {
        let (alone, with_the_stall) = (found[0][plot].as_i64().unwrap(), found[1][plot].as_i64().unwrap());
        assert!(alone > 80 && (alone - with_the_stall).abs() <= 3, "{found}");
    }
    assert_eq!(found[2], "20.0010030.0010050000.001");
}

#[test]
fn dropped_frames_can_be_found_from_the_overview_and_the_table() {
    let mut trace = Trace::steady(3000);
    for frame in [700, 2000, 2001] {
        trace.presents[frame - 1]["outcome"] = "replaced".into();
    }
    let script = r##"
        const frame = () => text("#detail").split(":")[0];
        const found = [pixels("overview", "dropped") > 0, pixels("timeline", "dropped") > 0, frame()];
        click("#next-drop");
        found.push(frame());
        click("#drops button");
        found.push(frame());
        click("#show-all");
        return [...found, pixels("timeline", "dropped") > 0];"##;
    assert_eq!(
        in_the_page(&trace, script),
        json!([true, true, "Frame 2000", "Frame 700", "Frame 2000", true])
    );
}

#[test]
fn a_dead_window_is_announced_and_drawn() {
    let mut trace = Trace::steady(20);
    trace.header["version"] = 2.into();
    write("trace.jsonl", trace.text() + r#"{"end":{"time":15000000000,"how":"exit"}}"#);
    let script = r##"return [text("#notice"), text("#range"), pixels("timeline", "late") > 10000];"##;
    let notice =
        "Warning: on surface 1 the window died after frame 20: it showed nothing for the last 9.71 s.";
    assert_eq!(in_the_page_of("report trace.jsonl", script), json!([notice, "0.075 s to 10.000 s", true]));
}

#[test]
fn a_comparison_shows_both_runs() {
    Trace::with_two_hitches().save();
    write("slow.jsonl", Trace::with_intervals([3; 70]).text());
    let script = r##"
        const found = [text("#changes .worse"), text("#figures dd"), pixels("intervals", "rendering") > 0];
        byId("surface").selectedIndex = 0;
        byId("surface").dispatchEvent(new Event("change"));
        return [...found, text("#figures dd"), text(".other-run")];"##;
    assert_eq!(
        in_the_page_of("compare slow.jsonl trace.jsonl", script),
        json!(["Missed vblanks04+4worse", "98.04 fps", true, "33.33 fps", "trace.jsonl"])
    );
}
