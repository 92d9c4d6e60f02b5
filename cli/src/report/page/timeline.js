// The timeline: what is on screen at each vblank, and each image's way there.

/** Single frames are drawn while each has this many pixels. */
const PIXELS_PER_FRAME = 2;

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
  drawDeath(chart, lanes, frames);
  drawEvents(chart, events);
  chart.timeAxis();
}

/** @param {Chart} chart @param {Lanes} lanes @param {Frames} frames */
function drawCrowd(chart, lanes, frames) {
  const columns = chart.columns(frames, frames.shown.missed);
  if (columns.length) chart.box("shown", columns[0].x, columns.at(-1).x, Lanes.TOP, lanes.height);
  for (const { x, late } of columns) if (late) chart.box("late", x - 1, x + 1, Lanes.TOP, lanes.height);
  if (frames.dropped.time.length) chart.label("faint", "Dropped", 0, Lanes.TOP + lanes.height + 9, "left");
  chart.drops(frames, Lanes.TOP + lanes.height + 4, 10);
  chart.label("faint", "Zoom in to see single frames", (GUTTER + chart.width) / 2, chart.height * 0.65, "center");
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
  if (Number.isNaN(scanout)) chart.box("dropped", ready || presented, (ready || presented) + 4, top - 2, lanes.height + 4);
  chart.box("target", target - 1, target + 1, top - 2, lanes.height + 4);
}

/** From the last frame of a window that died to the end of the run. @param {Chart} chart @param {Lanes} lanes @param {Frames} frames */
function drawDeath(chart, lanes, frames) {
  const [left, right] = [chart.x(frames.diedAt + frames.pace), chart.x(frames.whole.to)];
  chart.box("late", left, right, Lanes.TOP, lanes.height);
  const textLeft = Math.max(left, GUTTER) + 4;
  if (Math.min(right, chart.width) - textLeft > 110) chart.label("panel", "The window is dead", textLeft, Lanes.TOP + lanes.height / 2, "left");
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
    const text = describeEvent(event);
    chart.label("event", text, x + 5, 7, "left");
    labelEnd = x + chart.pen.measureText(text).width + 12;
  }
}
