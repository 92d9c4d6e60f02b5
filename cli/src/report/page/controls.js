// The span of time in view, and the mouse, keys and buttons that move it.

/** A jump to a frame shows about this many around it. */
const FRAMES_IN_CLOSE_UP = 36;
const NARROWEST_VIEW = 0.5;

/** Every surface of every trace. */
const choices = data.runs.flatMap((run, number) => run.surfaces.map((_, place) => ({ run, number, place })));

let run = data.runs[0];
/** @type {Frames} */
let surface;
/** In a comparison, its counterpart in the other run. @type {Frames|undefined} */
let counterpart;
/** @type {Span} */
let view;
let drawPending = false;
/** The time that the view last jumped to. */
let lastVisit = -Infinity;

function draw() {
  drawPending = false;
  drawOverview(surface, view);
  drawTimeline(surface, run.report.events, view);
  drawPlot("intervals", "interval", view, surface, counterpart);
  drawPlot("latency", "latency", view, surface, counterpart);
}

/** Shows `length` milliseconds from `from`, as far as the run allows. @param {number} from @param {number} length */
function setView(from, length) {
  const { whole } = surface;
  length = Math.min(Math.max(length, NARROWEST_VIEW), whole.to - whole.from);
  from = Math.min(Math.max(from, whole.from), whole.to - length);
  view = { from, to: from + length };
  byId("range").textContent = `${(view.from / 1000).toFixed(3)} s to ${(view.to / 1000).toFixed(3)} s`;
  if (!drawPending) requestAnimationFrame(draw);
  drawPending = true;
}

const viewLength = () => view.to - view.from;

/** @param {number} factor @param {number} [fixed] The share of the width whose time stays put. */
function zoom(factor, fixed = 0.5) {
  const length = Math.max(viewLength() * factor, NARROWEST_VIEW);
  setView(view.from + (viewLength() - length) * fixed, length);
}

/** @param {number} share Of the view's width. */
function pan(share) {
  setView(view.from + viewLength() * share, viewLength());
}

/** @param {number} time @param {number} length @param {number|undefined} index Of the frame to describe. */
function visit(time, length, index) {
  lastVisit = time;
  setView(time - length / 2, length);
  if (index !== undefined) byId("detail").textContent = surface.describe(index);
  byId("charts").scrollIntoView({ block: "nearest" });
}

/** Shows the first scanout from `time` on, and the stall before it. @param {number} time */
function goTo(time) {
  const position = search(surface.shown.time, time - 0.002);
  const length = Math.max(FRAMES_IN_CLOSE_UP * surface.pace, 3 * (surface.shown.interval[position] || 0));
  visit(time, length, surface.shown.index[position]);
}

/** @param {number} index Of a frame that was dropped. */
function goToDrop(index) {
  visit(surface.presented[index], FRAMES_IN_CLOSE_UP * surface.pace, index);
}

/** Where to search on from. */
const searchStart = () => (lastVisit >= view.from && lastVisit <= view.to ? lastVisit + 0.002 : view.from);

function goToNextLate() {
  const position = surface.nextLate(searchStart());
  if (position >= 0) goTo(surface.shown.time[position]);
}

function goToNextDrop() {
  if (surface.dropped.index.length) goToDrop(surface.dropped.index[surface.nextDrop(searchStart())]);
}

/** How far across a chart the pointer is, from 0 to 1. @param {MouseEvent} event */
function pointerShare(event) {
  const { left, width } = /** @type {HTMLElement} */ (event.target).getBoundingClientRect();
  return Math.max((event.clientX - left - GUTTER) / (width - GUTTER), 0);
}

/** Describes the frame whose bar is under the pointer, or else the one on screen then. @param {MouseEvent} event */
function describeFrameAt(event) {
  const time = view.from + viewLength() * pointerShare(event);
  let found = surface.shown.index[search(surface.shown.time, time) - 1];
  if (event.target === byId("timeline")) {
    const lanes = new Lanes(surface, byId("timeline").clientHeight);
    const [first, end] = surface.during({ from: time, to: time });
    for (let i = first; i < end; i++) {
      const below = event.offsetY - lanes.top(surface.image[i]);
      if (below >= 0 && below < lanes.pitch && surface.acquired[i] <= time) found = i;
    }
  }
  if (found !== undefined) byId("detail").textContent = surface.describe(found);
}

function listenToPointer() {
  for (const canvas of ["timeline", "intervals", "latency"].map(byId)) {
    let grabbedAt = 0;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX / canvas.clientWidth);
      else zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.1 : 0.003)), pointerShare(event));
    }, { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      grabbedAt = event.clientX;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) return describeFrameAt(event);
      pan((grabbedAt - event.clientX) / (canvas.clientWidth - GUTTER));
      grabbedAt = event.clientX;
    });
  }
  for (const type of ["pointerdown", "pointermove"]) {
    byId("overview").addEventListener(type, (event) => {
      const time = surface.whole.from + (surface.whole.to - surface.whole.from) * pointerShare(event);
      if (event.buttons) setView(time - viewLength() / 2, viewLength());
    });
  }
}

function listenToButtonsAndKeys() {
  const actions = [
    { button: "zoom-in", keys: ["+", "="], act: () => zoom(0.5) },
    { button: "zoom-out", keys: ["-"], act: () => zoom(2) },
    { button: "show-all", keys: ["0"], act: () => setView(0, Infinity) },
    { button: "next-late", keys: ["n", "N"], act: goToNextLate },
    { button: "next-drop", keys: ["d", "D"], act: goToNextDrop },
    { keys: ["ArrowLeft"], act: () => pan(-0.2) },
    { keys: ["ArrowRight"], act: () => pan(0.2) },
  ];
  for (const { button, act } of actions) byId(button)?.addEventListener("click", act);
  byId("charts").addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey) actions.find(({ keys }) => keys.includes(event.key))?.act();
  });
}

/** The choices of the earlier run of a comparison, and of the later. */
const sides = () => [true, false].map((before) => choices.filter(({ number }) => number < data.comparison.runs_before === before));

/** Opens on the surface's worst frame, or on its start if none was late or dropped. @param {number} number */
function showSurface(number) {
  const choice = choices[number];
  run = choice.run;
  const summary = run.report.surfaces[choice.place];
  surface = new Frames(run, choice.place);
  byId("surface").selectedIndex = number;
  showHeader(run);
  showFigures(summary);
  showTables(run, summary, goTo, (frame) => goToDrop(search(surface.number, frame)));
  if (data.comparison) {
    const [own, others] = sides()[0].includes(choice) ? sides() : sides().reverse();
    const other = others[own.indexOf(choice)];
    counterpart = other && new Frames(other.run, other.place);
    showComparison(...data.comparison.pairs[own.indexOf(choice)], other?.run);
  } else {
    showHistogram(summary.histogram);
  }
  byId("next-late").disabled = summary.late_frames === 0;
  byId("next-drop").disabled = summary.worst_drops.length === 0;
  if (!Number.isNaN(surface.diedAt)) setView(0, Infinity);
  else if (summary.late_frames > 0) goTo(summary.worst_frames[0].time_s * 1000);
  else if (summary.worst_drops.length > 0) goToDrop(search(surface.number, summary.worst_drops[0].frame));
  else setView(0, FRAMES_IN_CLOSE_UP * surface.pace);
  scrollTo(0, 0);
  draw();
}

showChoices(choices);
showHeader(run);
if (choices.length > 0) {
  showSurface(data.comparison ? Math.max(choices.indexOf(sides()[1][0]), 0) : 0);
  listenToPointer();
  listenToButtonsAndKeys();
  byId("surface").addEventListener("change", (event) => showSurface(event.target.selectedIndex));
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}
