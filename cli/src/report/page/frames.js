// The trace's frames as arrays, one for each field. Times are milliseconds; NaN stands for "never".

/**
 * @typedef {{from: number, to: number}} Span
 * @typedef {{frame: number, time_s: number, action: string, value: string, surface?: number}} ScenarioEvent
 */

const data = JSON.parse(document.getElementById("data").textContent);

/** A value is a stall if it is this many times what nine in ten stay under. */
const STALL = 5;

/** @param {ScenarioEvent} event */
const describeEvent = ({ action, value, surface }) => `${action} = ${value}${surface ? ` on surface ${surface}` : ""}`;

/** Undoes the difference coding. @param {(number|null)[]} differences @returns {Float64Array} */
function accumulate(differences) {
  const values = new Float64Array(differences.length);
  let last = 0;
  for (let i = 0; i < values.length; i++) {
    values[i] = differences[i] === null ? NaN : (last += differences[i]);
  }
  return values;
}

/** The first index whose value is at least `wanted`. @param {Float64Array} sorted @param {number} wanted */
function search(sorted, wanted) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** What this share of the values stay under, or NaN if there are none. @param {Float64Array} values @param {number} share */
function percentile(values, share) {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted[Math.floor((sorted.length - 1) * share)] ?? NaN;
}

class Frames {
  /** @param {Object} run One of the data's runs. @param {number} place Of a surface in it. */
  constructor(run, place) {
    const { differences, remarks } = run.surfaces[place];
    const presented = accumulate(differences.presented);
    const times = (/** @type {string} */ name) => accumulate(differences[name]).map((time, i) => (time + presented[i]) / 1000);
    this.remarks = remarks;
    this.number = accumulate(differences.frame);
    this.image = accumulate(differences.image);
    this.vblank = accumulate(differences.vblank);
    this.missed = accumulate(differences.missed);
    this.presented = presented.map((time) => time / 1000);
    this.acquired = times("acquired");
    this.ready = times("ready");
    this.target = times("target");
    this.scanout = times("scanout");
    this.visible = times("visible");
    this.images = this.image.reduce((most, image) => Math.max(most, image), 0) + 1;

    // The frames that reached the screen, with their indices in the arrays above.
    const all = new Uint32Array(presented.length).map((_, i) => i);
    const index = all.filter((i) => !Number.isNaN(this.scanout[i]));
    const column = (/** @type {(i: number, position: number) => number} */ value) =>
      new Float64Array(index.length).map((_, position) => value(index[position], position));
    this.shown = {
      index,
      time: column((i) => this.scanout[i]),
      missed: column((i) => this.missed[i]),
      interval: column((i, position) => this.scanout[i] - this.scanout[index[position - 1]]),
      latency: column((i) => (this.visible[i] || this.scanout[i]) - this.acquired[i]),
    };
    const unshown = all.filter((i) => Number.isNaN(this.scanout[i]));
    this.dropped = { index: unshown, time: Float64Array.from(unshown, (i) => this.presented[i]) };
    /** Above these, the plots do not follow. */
    this.ceiling = Object.fromEntries(["interval", "latency"].map((name) => [name, STALL * percentile(this.shown[name], 0.9) || 1]));

    const { dead_windows: deadWindows, end: runEnd, surfaces } = run.report;
    /** When its last frame was shown, if it then died. */
    this.diedAt = deadWindows.find(({ surface }) => surface === surfaces[place].surface)?.time_s * 1000;
    const end = Math.max(this.presented.at(-1), this.shown.time.at(-1) ?? 0);
    /** The usual time from one frame to the next. */
    this.pace = Math.max(Math.min((end - this.acquired[0]) / presented.length, 2 * percentile(this.shown.interval, 0.5) || Infinity), 0.01);
    /** @type {Span} */
    this.whole = { from: this.acquired[0], to: Math.max(end + this.pace, Number.isNaN(this.diedAt) ? 0 : runEnd.time_s * 1000) };
  }

  /** The indices of the frames whose lives may touch `span`. @param {Span} span @returns {[number, number]} */
  during(span) {
    const onScreenAtStart = this.shown.index[search(this.shown.time, span.from) - 1] ?? 0;
    // Each image can be held by the program while the others are presented.
    return [onScreenAtStart, Math.min(search(this.presented, span.to) + this.images, this.number.length)];
  }

  /** The position in `shown` of the first late frame after `time`, going round; or -1. @param {number} time */
  nextLate(time) {
    const start = search(this.shown.time, time);
    const after = this.shown.missed.subarray(start).findIndex((missed) => missed > 0);
    return after >= 0 ? start + after : this.shown.missed.findIndex((missed) => missed > 0);
  }

  /** The position in `dropped` of the first after `time` that follows a shown frame, going round. @param {number} time */
  nextDrop(time) {
    const { index } = this.dropped;
    let position = search(this.dropped.time, time);
    while (position < index.length && index[position - 1] === index[position] - 1) position++;
    return position < index.length ? position : 0;
  }

  /** One frame's story in a line. @param {number} i */
  describe(i) {
    const since = (/** @type {string} */ name, /** @type {number} */ time) =>
      Number.isNaN(time) ? [] : [`${name} ${time < this.acquired[i] ? "" : "+"}${(time - this.acquired[i]).toFixed(2)} ms`];
    const remark = this.remarks[this.number[i]];
    return [
      `Frame ${this.number[i]}: acquired at ${(this.acquired[i] / 1000).toFixed(4)} s`,
      ...since("presented", this.presented[i]),
      ...since("ready", this.ready[i]),
      ...since("target", this.target[i]),
      ...since("scanout", this.scanout[i]),
      ...since("visible", this.visible[i]),
      ...(remark ? [this.missed[i] > 0 ? `missed ${this.missed[i]}: ${remark}` : remark] : []),
    ].join(", ");
  }
}
