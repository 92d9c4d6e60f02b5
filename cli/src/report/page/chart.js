// What all charts share. Where frames outnumber pixels, each column of pixels shows the extremes of its frames.

/** The room for labels, left of every chart and below those with a time axis. */
const GUTTER = 72;
const AXIS = 18;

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
    const names = ["panel", "faint", "grid", "program", "rendering", "waiting", "shown", "late", "dropped", "event", "target"];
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

  /** Marks the columns of pixels in which a frame was dropped. @param {Frames} frames @param {number} top @param {number} height */
  drops({ dropped }, top, height) {
    for (let i = search(dropped.time, this.span.from); i < dropped.time.length && dropped.time[i] <= this.span.to; ) {
      const x = Math.floor(this.x(dropped.time[i]));
      this.box("dropped", x - 1, x + 1, top, height);
      i = Math.max(search(dropped.time, this.span.from + (x + 1 - GUTTER) / this.scale), i + 1);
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
