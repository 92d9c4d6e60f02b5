// Drawing. Where frames outnumber pixels, each column of pixels shows the extremes of its frames.

/** The room for labels, left of every chart and below those with a time axis. */
const GUTTER = 72;
const AXIS = 18;
/** The timeline draws single frames while each has this many pixels. */
const PIXELS_PER_FRAME = 2;

/** A round step that cuts `length` into at most `parts`. @param {number} length @param {number} parts */
function roundStep(length, parts) {
  const unit = 10 ** Math.floor(Math.log10(length / parts));
  return unit * [1, 2, 5, 10].find((factor) => unit * factor * parts >= length * 0.999);
}

/** Runs over every frame in view on each redraw. NaN fails both comparisons, and so is left out.
 * @param {Float64Array} values @param {Float64Array} missed @param {number} start @param {number} end */
function extremes(values, missed, start, end) {
  let low = Infinity;
  let high = -Infinity;
  let late = false;
  for (let i = start; i < end; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
    if (missed[i] > 0) late = true;
  }
  return { low, high, late };
}

/** A cleared canvas whose width stands for a span of time. */
class Chart {
  /** @param {string} id @param {Span} span */
  constructor(id, span) {
    const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById(id));
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    this.span = span;
    this.scale = (this.width - GUTTER) / (span.to - span.from);
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "11px system-ui, sans-serif";
    this.pen.textBaseline = "middle";
    const style = getComputedStyle(canvas);
    const names = ["panel", "faint", "grid", "program", "rendering", "waiting", "shown", "late", "event", "target"];
    this.colors = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  }

  /** @param {number} time */
  x(time) {
    return GUTTER + (time - this.span.from) * this.scale;
  }

  /** A rectangle at least a pixel wide, kept out of the gutter.
   * @param {string} color @param {number} left @param {number} right @param {number} top @param {number} height */
  box(color, left, right, top, height) {
    if (!(right >= GUTTER && left <= this.width)) return;
    left = Math.max(left, GUTTER);
    this.pen.fillStyle = this.colors[color];
    this.pen.fillRect(left, top, Math.max(Math.min(right, this.width) - left, 1), height);
  }

  /** @param {string} color @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} align */
  label(color, text, x, y, align) {
    this.pen.fillStyle = this.colors[color];
    this.pen.textAlign = align;
    this.pen.fillText(text, x, y);
  }

  timeAxis() {
    const step = roundStep(this.span.to - this.span.from, Math.max(this.width / 110, 1));
    const digits = Math.max(0, Math.ceil(3 - Math.log10(step)));
    for (let tick = Math.ceil(this.span.from / step); tick * step < this.span.to; tick++) {
      const x = this.x(tick * step);
      this.box("faint", x, x, this.height - AXIS, 4);
      if (x < this.width - 28) this.label("faint", `${((tick * step) / 1000).toFixed(digits)} s`, x, this.height - 6, "center");
    }
  }

  /** For each column of pixels with shown frames in it: where it is, and the extremes of `values`.
   * @param {Frames} frames @param {Float64Array} values
   * @returns {{x: number, low: number, high: number, late: boolean}[]} */
  columns({ shown }, values) {
    const columns = [];
    const end = Math.min(search(shown.time, this.span.to) + 1, values.length);
    for (let i = Math.max(search(shown.time, this.span.from) - 1, 0); i < end; ) {
      const x = Math.floor(this.x(shown.time[i]));
      const nextColumnTime = this.span.from + (x + 1 - GUTTER) / this.scale;
      const columnEnd = Math.max(search(shown.time, nextColumnTime), i + 1);
      const column = extremes(values, shown.missed, i, columnEnd);
      if (column.low <= column.high) columns.push({ x, ...column });
      i = columnEnd;
    }
    return columns;
  }
}

/** @param {string} id @param {Frames} frames @param {Float64Array} values @param {Span} span */
function drawPlot(id, frames, values, span) {
  const chart = new Chart(id, span);
  const columns = chart.columns(frames, values);
  const peak = columns.reduce((most, column) => Math.max(most, column.high), 0.01) * 1.1;
  const y = (/** @type {number} */ value) => 6 + (chart.height - AXIS - 6) * (1 - value / peak);
  const step = roundStep(peak, 4);
  for (let line = 0; line * step <= peak; line++) {
    chart.box("grid", GUTTER, chart.width, Math.round(y(line * step)), 1);
    chart.label("faint", `${Number((line * step).toPrecision(3))}`, GUTTER - 8, y(line * step), "right");
  }
  const radius = columns.length < chart.width / 6 ? 2 : 0.75;
  columns.forEach(({ x, low, high }, i) => {
    const previous = columns[i - 1] ?? { x, low, high };
    const [top, bottom] = [y(Math.max(high, previous.low)), y(Math.min(low, previous.high))];
    chart.box("program", previous.x, x, y(high) - 0.5, 1);
    chart.box("program", previous.x, previous.x, top, bottom - top);
    chart.box("program", x - radius, x + radius, y(high) - radius, y(low) - y(high) + 2 * radius);
  });
  for (const { x, high, late } of columns) if (late) chart.box("late", x - 2.5, x + 2.5, y(high) - 2.5, 5);
  chart.timeAxis();
}

/** The whole run's intervals, with the part in view marked. @param {Frames} frames @param {Span} view */
function drawOverview(frames, view) {
  const chart = new Chart("overview", frames.whole);
  // Only a change of width changes the picture, so a million frames are not walked on every move.
  if (frames.overview?.width !== chart.width) {
    frames.overview = { width: chart.width, columns: chart.columns(frames, frames.shown.interval) };
  }
  const { columns } = frames.overview;
  const peak = columns.reduce((most, column) => Math.max(most, column.high), 0.01);
  chart.label("faint", "Whole run", 0, chart.height / 2, "left");
  for (const { x, high, late } of columns) {
    const height = Math.max((chart.height - 4) * Math.sqrt(high / peak), 1);
    chart.box(late ? "late" : "waiting", x, x + (late ? 2 : 1), chart.height - height, height);
  }
  const [left, right] = [chart.x(view.from), chart.x(view.to)];
  chart.pen.globalAlpha = 0.2;
  chart.box("program", left, right, 0, chart.height);
  chart.pen.globalAlpha = 1;
  for (const edge of [left, right - 1]) chart.box("program", edge, edge, 0, chart.height);
}

/** The timeline's rows: the screen, then the images. */
class Lanes {
  static TOP = 16;

  /** @param {Frames} frames @param {number} height */
  constructor(frames, height) {
    this.images = Math.min(frames.images, 8);
    this.pitch = (height - AXIS - Lanes.TOP) / (this.images + 1);
    this.height = this.pitch * 0.72;
  }

  /** @param {number} image */
  top(image) {
    return Lanes.TOP + this.pitch * (1 + (image % this.images));
  }
}

/** @param {Frames} frames @param {ScenarioEvent[]} events @param {Span} span */
function drawTimeline(frames, events, span) {
  const chart = new Chart("timeline", span);
  const lanes = new Lanes(frames, chart.height);
  const [first, end] = frames.during(span);
  chart.label("faint", "On screen", 0, Lanes.TOP + lanes.height / 2, "left");
  if ((end - first) * PIXELS_PER_FRAME > chart.width) {
    drawCrowd(chart, lanes, frames);
  } else {
    drawScreen(chart, lanes, frames);
    for (let image = 0; image < lanes.images; image++) {
      chart.label("faint", `Image ${image}`, 0, lanes.top(image) + lanes.height / 2, "left");
    }
    for (let i = first; i < end; i++) drawLife(chart, lanes, frames, i);
  }
  drawEvents(chart, events);
  chart.timeAxis();
}

/** @param {Chart} chart @param {Lanes} lanes @param {Frames} frames */
function drawCrowd(chart, lanes, frames) {
  const columns = chart.columns(frames, frames.shown.missed);
  if (columns.length) chart.box("shown", columns[0].x, columns.at(-1).x, Lanes.TOP, lanes.height);
  for (const { x, late } of columns) if (late) chart.box("late", x - 1, x + 1, Lanes.TOP, lanes.height);
  chart.label("faint", "Zoom in to see single frames", (GUTTER + chart.width) / 2, chart.height * 0.58, "center");
}

/** Vblanks, and which frame each one shows. @param {Chart} chart @param {Lanes} lanes @param {Frames} frames */
function drawScreen(chart, lanes, frames) {
  const { index, time } = frames.shown;
  const end = search(time, chart.span.to);
  for (let position = Math.max(search(time, chart.span.from) - 1, 0); position < end; position++) {
    const [i, next] = [index[position], index[position + 1]];
    const [left, right] = [chart.x(time[position]), chart.x(time[position + 1] ?? time[position] + frames.pace)];
    const cycles = frames.vblank[next] - frames.vblank[i] || 1;
    const cycle = (right - left) / cycles;
    for (let n = Math.max(Math.ceil(-left / cycle), 0); cycle >= 5 && n < cycles && left + n * cycle < chart.width; n++) {
      const x = Math.round(left + n * cycle);
      chart.box("grid", x, x, Lanes.TOP, chart.height - AXIS - Lanes.TOP);
    }
    const overstay = Math.min(frames.missed[next] || 0, cycles) * cycle;
    chart.box("shown", left + 1, right, Lanes.TOP, lanes.height);
    if (overstay > 0) chart.box("late", right - overstay, right, Lanes.TOP, lanes.height);
    const [text, textLeft] = [`${frames.number[i]}`, Math.max(left, GUTTER) + 4];
    if (right - textLeft > text.length * 7) chart.label("panel", text, textLeft, Lanes.TOP + lanes.height / 2, "left");
  }
}

/** One frame, from acquired to scanout. @param {Chart} chart @param {Lanes} lanes @param {Frames} frames @param {number} i */
function drawLife(chart, lanes, frames, i) {
  const top = lanes.top(frames.image[i]);
  const [acquired, presented, ready, scanout, target] =
    [frames.acquired, frames.presented, frames.ready, frames.scanout, frames.target].map((times) => chart.x(times[i]));
  chart.box("waiting", ready, scanout, top, lanes.height);
  chart.box("rendering", presented, ready, top, lanes.height);
  chart.box("program", acquired - 1, presented, top, lanes.height);
  if (frames.missed[i] > 0) chart.box("late", acquired, scanout, top + lanes.height, 2);
  chart.box("target", target - 1, target + 1, top - 2, lanes.height + 4);
}

/** @param {Chart} chart @param {ScenarioEvent[]} events */
function drawEvents(chart, events) {
  let [lastX, labelEnd] = [-1, 0];
  for (const event of events) {
    const x = Math.round(chart.x(event.time_s * 1000));
    if (x < GUTTER || x > chart.width || x === lastX) continue;
    lastX = x;
    chart.box("event", x - 1, x + 1, 0, x < labelEnd ? Lanes.TOP : chart.height - AXIS);
    if (x < labelEnd) continue;
    const text = `${event.action} = ${event.value}`;
    chart.label("event", text, x + 5, 7, "left");
    labelEnd = x + chart.pen.measureText(text).width + 12;
  }
}
