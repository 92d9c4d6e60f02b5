// The figures and tables. Text from the trace goes in through textContent alone, so it stays text.

const EVENTS_LISTED = 100;

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
  return document.getElementById(id);
}

/** @param {string} tag @param {(string|Node)[]} children */
function element(tag, ...children) {
  const created = document.createElement(tag);
  created.append(...children);
  return created;
}

/** @param {number} number @param {string} noun */
function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {{run: Object, number: number, place: number}[]} choices */
function showChoices(choices) {
  const name = (/** @type {typeof choices[0]} */ { run: { report }, number, place }) => {
    const side = data.comparison && (number < data.comparison.runs_before ? "Before" : "After");
    const surface = (report.surfaces.length > 1 || !report.trace) && `Surface ${report.surfaces[place].surface}`;
    return [side, report.trace, surface].filter(Boolean).join(": ");
  };
  byId("surface").append(...choices.map((choice) => element("option", name(choice))));
  byId("surface").hidden = choices.length < 2;
  document.querySelector("main").hidden = choices.length === 0;
}

/** The notices are of all traces, so that none hides behind the choice. @param {Object} run */
function showHeader({ report: { program, refresh, scenario, clock } }) {
  document.title = `${program}: Tickpipe report`;
  byId("program").textContent = program;
  byId("setting").textContent = `${refresh}, scenario “${scenario}”, ${clock} clock`;
  const notices = data.runs.flatMap(({ report: { trace, surfaces, truncated }, warnings }) => {
    const damage = surfaces.length === 0 ? ["The trace has no frames."] : truncated ? ["The trace breaks off in mid-line."] : [];
    return [...damage, ...warnings].map((notice) => element("p", trace ? `${trace}: ${notice}` : notice));
  });
  byId("notice").replaceChildren(...notices);
}

/** @param {Object} summary One of the report's surfaces. */
function showFigures(summary) {
  const { rate_hz: rate, cadence, judder_ms: judder, latency_ms: latency, margin_ms: margin } = summary;
  const ms = (/** @type {number} */ value) => `${value.toFixed(2)} ms`;
  const { replaced, behind_ms: behind } = summary;
  const unshown = summary.frames - summary.shown;
  const figures = [
    ["Rate", rate && `${rate.toFixed(2)} fps`, `${count(summary.shown, "frame")}${unshown ? `, ${unshown} unshown` : ""}`],
    ["Missed vblanks", `${summary.missed_vblanks}`, count(summary.late_frames, "late frame"), summary.missed_vblanks > 0],
    ["Dropped frames", `${unshown}`, `${replaced} replaced`, unshown > 0],
    ["Vblanks per frame", cadence?.pattern.join(":"), cadence ? count(cadence.breaks, "break") : "no fixed cadence"],
    ["Judder, p99", judder && ms(judder.p99), judder && `at most ${ms(judder.max)}`],
    ["Latency, median", latency && ms(latency.median), latency && `at most ${ms(latency.max)}`],
    ["Margin, median", margin && ms(margin.median), margin && `at least ${ms(margin.min)}`],
    ...(behind ? [["Behind, median", ms(behind.median), `at most ${ms(behind.max)}`]] : []),
  ];
  byId("figures").replaceChildren(...figures.map(([name, value, note, bad]) => {
    const figure = element("dd", value ?? "–");
    figure.classList.toggle("bad", bad === true);
    return element("div", element("dt", name), figure, element("dd", note ?? ""));
  }));
}

/** @param {(string|Node)[]} cells */
const tableRow = (...cells) => element("tr", ...cells.map((cell) => element("td", cell)));

/** @param {string} text */
const note = (text) => element("tr", Object.assign(element("td", text), { colSpan: 3 }));

/** @param {string} id @param {Node[]} rows */
function fill(id, rows) {
  byId(id).replaceChildren(...(rows.length ? rows : [note("None")]));
}

/** @param {Object} run @param {Object} summary @param {(milliseconds: number) => void} goTo @param {(frame: number) => void} goToDrop */
function showTables(run, summary, goTo, goToDrop) {
  const row = (/** @type {{frame: number, time_s: number}} */ { frame, time_s }, /** @type {() => void} */ go, /** @type {string[]} */ ...cells) => {
    const button = element("button", `${frame}`);
    button.addEventListener("click", go);
    return tableRow(button, `${time_s.toFixed(3)} s`, ...cells);
  };
  fill("worst", summary.worst_frames.map((late) => row(late, () => goTo(late.time_s * 1000), `${late.missed}`, data.explanations[late.cause] ?? "")));
  fill("drops", summary.worst_drops.map((drops) => row(drops, () => goToDrop(drops.frame), `${drops.frames}`, data.fates[drops.outcome])));
  const { events } = run.report;
  const rows = events.slice(0, EVENTS_LISTED).map((event) => row(event, () => goTo(event.time_s * 1000), describeEvent(event)));
  fill("events", events.length > rows.length ? [...rows, note(`and ${events.length - rows.length} more`)] : rows);
  fill("run", run.headlines.map((cells) => tableRow(...cells)));
}

/** In a comparison a bin has two counts. @param {{min_ms: number, max_ms: number, frames: number|number[]}[]} bins */
function showHistogram(bins) {
  const fullest = Math.max(...bins.flatMap(({ frames }) => frames));
  const bar = (/** @type {number} */ frames, /** @type {number} */ side, /** @type {number[]} */ counts) => {
    const bar = Object.assign(element("span"), { className: "bar" });
    bar.style.width = frames > 0 ? `max(${(65 * frames) / fullest}%, 2px)` : "0";
    bar.classList.toggle("before", side + 1 < counts.length);
    return element("div", bar, frames.toLocaleString("en"));
  };
  fill("histogram", bins.map(({ min_ms, max_ms, frames }) => {
    const label = [...new Set([min_ms.toFixed(2), max_ms.toFixed(2)])].join(" to ");
    return tableRow(label, element("div", ...[frames].flat().map(bar)));
  }));
}

/** @param {{cells: string[], verdict: ?string}[]} rows @param {Object} pair @param {Object} [otherRun] */
function showComparison(rows, pair, otherRun) {
  const row = (/** @type {typeof rows[0]} */ { cells, verdict }) => Object.assign(tableRow(...cells, verdict ?? ""), { className: verdict ?? "" });
  fill("changes", rows.map(row));
  showHistogram(pair.histogram);
  for (const part of document.querySelectorAll(".compared")) part.hidden = false;
  for (const key of document.querySelectorAll(".other-run")) {
    key.textContent = otherRun?.report.trace ?? "";
    key.hidden = !otherRun;
  }
}
