// The plots of intervals and latency. A stall runs off their top, with its value, so that the rest keeps its shape.

/** @typedef {{x: number, low: number, high: number, late: boolean}} Column */

/** The room above a plot for the values that it cannot reach. */
const HEADROOM = 16;

/** The highest value in view that is no stall. @param {Column[]} columns @param {number} ceiling */
function peakOf(columns, ceiling) {
  const peak = columns.reduce((most, { low, high }) => Math.max(most, high <= ceiling ? high : low <= ceiling ? low : 0), 0);
  return peak || Math.max(ceiling / STALL, 0.01);
}

/** @param {string} id @param {"interval"|"latency"} measure @param {Span} span @param {Frames} frames @param {Frames} [other] The run that it is compared with. */
function drawPlot(id, measure, span, frames, other) {
  const chart = new Chart(id, span);
  const series = [other, frames].filter(Boolean).map((run) => ({ run, columns: chart.columns(run, run.shown[measure]) }));
  const peak = 1.1 * Math.max(...series.map(({ run, columns }) => peakOf(columns, run.ceiling[measure])));
  const y = (/** @type {number} */ value) => HEADROOM + (chart.height - AXIS - HEADROOM) * (1 - Math.min(value / peak, 1));
  const step = roundStep(peak, 4);
  for (let line = 0; line * step <= peak; line++) {
    chart.box("grid", GUTTER, chart.width, Math.round(y(line * step)), 1);
    chart.label("faint", `${Number((line * step).toPrecision(3))}`, GUTTER - 8, y(line * step), "right");
  }
  for (const { run, columns } of series) drawSteps(chart, columns, y, run === frames ? "program" : "rendering");
  const { columns } = series.at(-1);
  for (const { x, high, late } of columns) if (late) chart.box("late", x - 2.5, x + 2.5, y(high) - 2.5, 5);
  const taken = [];
  for (const { run, columns } of series.reverse()) {
    labelStalls(chart, columns.filter(({ high }) => high > peak), run === frames ? "late" : "rendering", taken);
  }
  chart.timeAxis();
}

/** @param {Chart} chart @param {Column[]} columns @param {(value: number) => number} y @param {string} color */
function drawSteps(chart, columns, y, color) {
  const radius = columns.length < chart.width / 6 ? 2 : 0.75;
  columns.forEach(({ x, low, high }, i) => {
    const previous = columns[i - 1] ?? { x, low, high };
    const [top, bottom] = [y(Math.max(high, previous.low)), y(Math.min(low, previous.high))];
    chart.box(color, previous.x, x, y(high) - 0.5, 1);
    chart.box(color, previous.x, previous.x, top, bottom - top);
    chart.box(color, x - radius, x + radius, y(high) - radius, y(low) - y(high) + 2 * radius);
  });
}

/** The longest first, as far as there is room.
 * @param {Chart} chart @param {Column[]} stalls @param {string} color @param {number[]} taken Where there are labels already. */
function labelStalls(chart, stalls, color, taken) {
  const ROOM = 64;
  for (const stall of stalls.sort((one, other) => other.high - one.high)) {
    const x = Math.min(Math.max(stall.x, GUTTER + ROOM / 2), chart.width - ROOM / 2);
    if (stall.x < GUTTER || taken.some((other) => Math.abs(other - x) < ROOM)) continue;
    taken.push(x);
    chart.label(color, `↑ ${stall.high.toFixed(stall.high < 100 ? 1 : 0)}`, x, 6, "center");
  }
}

/** The whole run's intervals and dropped frames, with the part in view marked. @param {Frames} frames @param {Span} view */
function drawOverview(frames, view) {
  const DROPS = 6;
  const chart = new Chart("overview", frames.whole);
  // Only a change of width changes the picture, so a million frames are not walked on every move.
  if (frames.overview?.width !== chart.width) {
    frames.overview = { width: chart.width, columns: chart.columns(frames, frames.shown.interval) };
  }
  const { columns } = frames.overview;
  const peak = Math.min(columns.reduce((most, column) => Math.max(most, column.high), 0.01), frames.ceiling.interval);
  const room = chart.height - DROPS - 2;
  chart.label("faint", "Whole run", 0, chart.height / 2, "left");
  for (const { x, high, late } of columns) {
    const height = Math.max(room * Math.sqrt(Math.min(high / peak, 1)), 1);
    chart.box(late ? "late" : "waiting", x, x + (late ? 2 : 1), chart.height - height, height);
  }
  chart.box("late", chart.x(frames.diedAt + frames.pace), chart.width, chart.height - 4, 4);
  const [left, right] = [chart.x(view.from), chart.x(view.to)];
  chart.pen.globalAlpha = 0.2;
  chart.box("program", left, right, 0, chart.height);
  chart.pen.globalAlpha = 1;
  for (const edge of [left, right - 1]) chart.box("program", edge, edge, 0, chart.height);
  chart.drops(frames, 0, DROPS);
}
