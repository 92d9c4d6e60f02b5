//! The report as one page. The files under `page/` draw it from JSON that is written here.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use tickpipe_wsi::trace::{Cause, Outcome, Present};

use super::{Output, Report};
use crate::analysis::{Recording, Timeline, explain, fate};

const MARKUP: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 6] = [
    include_str!("page/frames.js"),
    include_str!("page/chart.js"),
    include_str!("page/plots.js"),
    include_str!("page/timeline.js"),
    include_str!("page/summary.js"),
    include_str!("page/controls.js"),
];

#[derive(Serialize)]
struct Data<'a, Comparison> {
    runs: Vec<Run<'a>>,
    comparison: Option<Comparison>,
    explanations: BTreeMap<Cause, &'static str>,
    fates: Value,
}

/// One trace.
#[derive(Serialize)]
struct Run<'a> {
    report: &'a Report<'a>,
    warnings: Vec<String>,
    headlines: Vec<(&'static str, String)>,
    surfaces: Vec<Columns>,
}

/// A surface's frames by field. Each entry is the difference from the last that was not null, and
/// times are microseconds since the frame was presented, so steady frames take two bytes a field.
#[derive(Serialize)]
struct Columns {
    differences: BTreeMap<&'static str, Vec<Option<i64>>>,
    /// By frame number, what became of the frames that were late or never shown.
    remarks: BTreeMap<u64, &'static str>,
}

pub(crate) fn write<'a>(
    output: &mut Output,
    reports: impl Iterator<Item = &'a Report<'a>>,
    comparison: Option<impl Serialize>,
) -> io::Result<()> {
    let run = |report: &'a Report| Run {
        report,
        warnings: report.warnings(),
        headlines: report.headlines(),
        surfaces: report.recording.timelines.iter().map(|it| Columns::new(report.recording, it)).collect(),
    };
    let runs: Vec<_> = reports.map(run).collect();
    let causes = runs.iter().flat_map(|run| &run.report.surfaces).flat_map(|it| it.missed_by_cause.keys());
    let explanations = causes.map(|&cause| (cause, explain(Some(cause)))).collect();
    let fates = json!({ "replaced": fate(Outcome::Replaced), "discarded": fate(Outcome::Discarded) });
    let data = Data { runs, comparison, explanations, fates };
    // With no `<` in it, no name from the trace can end the element that holds the JSON.
    let json = serde_json::to_string(&data)?.replace('<', "\\u003c");
    write!(output, "{MARKUP}<style>\n{STYLE}</style>\n")?;
    writeln!(output, r#"<script id="data" type="application/json">{json}</script>"#)?;
    writeln!(output, "<script>\n\"use strict\";\n{}</script>", SCRIPTS.join("\n"))
}

impl Columns {
    fn new(recording: &Recording, timeline: &Timeline) -> Self {
        let microseconds = |time: u64| (recording.elapsed(time) / 1000) as i64;
        let column = |field: &dyn Fn(&Present) -> Option<i64>| {
            let mut last = 0;
            let difference =
                |present| field(present).map(|value| value.wrapping_sub(std::mem::replace(&mut last, value)));
            timeline.presents.iter().map(difference).collect()
        };
        let times = |field: fn(&Present) -> Option<u64>| {
            column(&|present| Some(microseconds(field(present)?) - microseconds(present.presented)))
        };
        let differences = BTreeMap::from([
            ("frame", column(&|present| Some(present.frame as i64))),
            ("image", column(&|present| Some(present.image.into()))),
            ("vblank", column(&|present| Some(present.vblank? as i64))),
            ("missed", column(&|present| Some(present.missed as i64))),
            ("presented", column(&|present| Some(microseconds(present.presented)))),
            ("acquired", times(|present| Some(present.acquired))),
            ("ready", times(|present| present.ready)),
            ("target", times(|present| present.target)),
            ("scanout", times(|present| present.scanout.filter(|_| present.outcome == Outcome::Shown))),
            ("visible", times(|present| present.visible)),
        ]);
        let remarks = timeline.presents.iter().filter_map(|present| match present.outcome {
            Outcome::Shown => (present.missed > 0).then(|| (present.frame, explain(present.cause))),
            dropped => Some((present.frame, fate(dropped))),
        });
        Self { differences, remarks: remarks.collect() }
    }
}
