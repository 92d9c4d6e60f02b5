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

function showHeader() {
  const { program, refresh, scenario, clock, truncated, surfaces } = data.report;
  document.title = `${program}: Tickpipe report`;
  byId("program").textContent = program;
  byId("setting").textContent = `${refresh}, scenario “${scenario}”, ${clock} clock`;
  byId("surface").append(...surfaces.map((summary) => element("option", `Surface ${summary.surface}`)));
  byId("surface").hidden = surfaces.length < 2;
  byId("notice").textContent = surfaces.length ? "The trace breaks off in mid-line." : "The trace has no frames.";
  byId("notice").hidden = surfaces.length > 0 && !truncated;
  document.querySelector("main").hidden = surfaces.length === 0;
}

/** @param {Object} summary One of the report's surfaces. */
function showFigures(summary) {
  const { rate_hz: rate, cadence, judder_ms: judder, latency_ms: latency, margin_ms: margin } = summary;
  const ms = (/** @type {number} */ value) => `${value.toFixed(2)} ms`;
  const unshown = summary.frames - summary.shown;
  const figures = [
    ["Rate", rate && `${rate.toFixed(2)} fps`, `${count(summary.shown, "frame")}${unshown ? `, ${unshown} unshown` : ""}`],
    ["Missed vblanks", `${summary.missed_vblanks}`, count(summary.late_frames, "late frame"), summary.missed_vblanks > 0],
    ["Vblanks per frame", cadence?.pattern.join(":"), cadence ? count(cadence.breaks, "break") : "no fixed cadence"],
    ["Judder, p99", judder && ms(judder.p99), judder && `at most ${ms(judder.max)}`],
    ["Latency, median", latency && ms(latency.median), latency && `at most ${ms(latency.max)}`],
    ["Margin, median", margin && ms(margin.median), margin && `at least ${ms(margin.min)}`],
  ];
  byId("figures").replaceChildren(...figures.map(([name, value, note, bad]) => {
    const figure = element("dd", value ?? "–");
    figure.classList.toggle("bad", bad === true);
    return element("div", element("dt", name), figure, element("dd", note ?? ""));
  }));
}

/** @param {Object} summary @param {(milliseconds: number) => void} goTo */
function showTables(summary, goTo) {
  const row = (/** @type {{frame: number, time_s: number}} */ { frame, time_s }, /** @type {string[]} */ ...cells) => {
    const button = element("button", `${frame}`);
    button.addEventListener("click", () => goTo(time_s * 1000));
    return element("tr", ...[button, `${time_s.toFixed(3)} s`, ...cells].map((cell) => element("td", cell)));
  };
  const note = (/** @type {string} */ text) => element("tr", Object.assign(element("td", text), { colSpan: 3 }));
  const fill = (/** @type {string} */ id, /** @type {Node[]} */ rows) =>
    byId(id).replaceChildren(...(rows.length ? rows : [note("None")]));

  fill("worst", summary.worst_frames.map((late) => row(late, `${late.missed}`, data.explanations[late.cause] ?? "")));
  const { events } = data.report;
  const rows = events.slice(0, EVENTS_LISTED).map((event) => row(event, `${event.action} = ${event.value}`));
  fill("events", events.length > rows.length ? [...rows, note(`and ${events.length - rows.length} more`)] : rows);
}
