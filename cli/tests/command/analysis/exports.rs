//! CSV, Markdown and comparisons, on traces whose figures are known.

use serde_json::{Value, json};

use crate::support::*;
use crate::traces::Trace;

#[test]
fn the_csv_has_a_row_for_each_present() {
    let mut trace = Trace::with_intervals([2, 1, 3]);
    trace.presents[1]["missed"] = 1.into();
    trace.presents[1]["cause"] = "rendered-late".into();
    trace.presents[2]["outcome"] = "replaced".into();
    trace.save();
    tickpipe("report trace.jsonl --csv out.csv").succeeds();
    let text = read("out.csv");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.len() == 5 && rows.iter().all(|row| row.len() == rows[0].len()), "{text}");
    let column = |name: &str| {
        let place = rows[0].iter().position(|heading| *heading == name).unwrap();
        rows[1..].iter().map(|row| row[place].trim_end_matches(".0000")).collect::<Vec<_>>().join(" ")
    };
    for (name, values) in [
        ("Application", "game game game game"),
        ("CPUStartTime", "75 95 105 135"),
        ("MsCPUBusy", "5 5 5 5"),
        ("MsBetweenPresents", "NA 20 10 30"),
        ("MsRenderPresentLatency", "12 12 12 12"),
        ("MsUntilDisplayed", "20 20 NA 20"),
        ("MsBetweenDisplayChange", "NA 20 NA 40"),
        ("DisplayLatency", "25 25 NA 25"),
        ("DisplayedTime", "20 40 NA NA"),
        ("Outcome", "shown shown replaced shown"),
        ("Cause", "NA rendered-late NA NA"),
    ] {
        assert_eq!(column(name), values, "{name}");
    }
}

#[test]
fn a_name_stays_one_cell_of_text_in_the_csv() {
    for (name, cell) in [("=1+1", "'=1+1"), (" @a,\"b\"\r\nc", "\"' @a,\"\"b\"\"??c\""), ("a;=b", "\"a;=b\"")]
    {
        let mut trace = Trace::steady(1);
        trace.header["program"] = name.into();
        trace.save();
        tickpipe("report trace.jsonl --csv out.csv").succeeds();
        assert_contains(&read("out.csv"), &format!("\n{cell},1,0x1,"));
    }
}

#[test]
fn each_command_adds_to_a_markdown_summary() {
    Trace::with_two_hitches().save();
    write("smooth.jsonl", Trace::steady(50).text());
    write("summary.md", "earlier steps\n");
    tickpipe("report trace.jsonl --markdown summary.md").succeeds();
    tickpipe("check trace.jsonl --max-missed 1 --min-rate 90 --markdown summary.md").exits_with(1);
    tickpipe("compare smooth.jsonl trace.jsonl --markdown summary.md").succeeds();
    let text = read("summary.md");
    for words in [
        "earlier steps\n\n### `game` at `100 Hz`",
        "- **Missed:** 4 vblanks, by 2 late frames; 3 scripted\n  - 1: the program presented it late",
        "| 151 | 1.640 s | 3 | the display skipped vblanks |",
        "### Frame pacing of `game`: FAILED\n\n- **FAILED**: 4 missed vblanks",
        "\n- ok: 98.04 frames a second",
        "| Missed vblanks | 0 | 4 | +4 | **worse** |",
    ] {
        assert_contains(&text, words);
    }
    tickpipe("check trace.jsonl --max-missed 9 --markdown trace.jsonl").refuses("is the trace itself");
}

#[test]
fn names_stay_text_in_markdown() {
    let mut trace = Trace::with_two_hitches();
    let name = "``\n# <img> [a](b) @all |`";
    (trace.header["program"], trace.events[0]["value"]) = (name.into(), name.into());
    trace.save();
    tickpipe("report trace.jsonl --markdown summary.md").succeeds();
    assert_contains(&read("summary.md"), "### ``` ``?# <img> [a](b) @all |` ``` at ");
    assert_contains(&read("summary.md"), ": ``` miss = ``?# <img> [a](b) @all |` ```\n");
}

#[test]
fn a_comparison_says_what_changed_and_which_way() {
    Trace::with_two_hitches().save();
    write("smooth.jsonl", Trace::steady(50).text());
    let text = tickpipe("compare trace.jsonl smooth.jsonl").succeeds();
    assert_contains(&text, "Missed vblanks                 4         0        -4  better\n");
    assert_contains(&text, "Frames a second            98.04    100.00     +1.96\n");
    assert_contains(&text, "Latency, max, ms           26.00     26.00\n");

    let json: Value =
        serde_json::from_str(&tickpipe("compare smooth.jsonl trace.jsonl --json").succeeds()).unwrap();
    let gap = &json["measures"][0];
    assert_eq!(
        json!([gap["name"], gap["before"], gap["after"], gap["change"], gap["verdict"]]),
        json!(["longest_gap_ms", 10.0, 40.0, 30.0, "worse"])
    );
    let bins = json["surfaces"][0]["histogram"].as_array().unwrap().iter();
    let bins = Value::from_iter(bins.map(|bin| json!([bin["max_ms"], bin["frames"]])));
    assert_eq!(bins, json!([[10.0, [49, 198]], [20.0, [0, 1]], [40.0, [0, 1]]]));
    assert_eq!(json["after"]["surfaces"], report_of("trace.jsonl")["surfaces"]);
}

#[test]
fn a_surface_that_one_run_lacks_is_still_compared() {
    Trace::steady(20).save();
    write("empty.jsonl", Trace { presents: Vec::new(), ..Trace::steady(1) }.text());
    assert_contains(
        &tickpipe("compare trace.jsonl empty.jsonl").succeeds(),
        "Frames shown                  20         -\n",
    );
}
