// The span of time in view, and the mouse, keys and buttons that move it.

/** A jump to a frame shows about this many around it. */
const FRAMES_IN_CLOSE_UP = 36;
const NARROWEST_VIEW = 0.5;

/** @type {Frames} */
let surface;
/** @type {Span} */
let view;
let drawPending = false;
/** The time that the view last jumped to. */
let lastVisit = -Infinity;

function draw() {
  drawPending = false;
  drawOverview(surface, view);
  drawTimeline(surface, data.report.events, view);
  drawPlot("intervals", surface, surface.shown.interval, view);
  drawPlot("latency", surface, surface.shown.latency, view);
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

/** @param {number} time */
function goTo(time) {
  const position = search(surface.shown.time, time - 0.002);
  const length = Math.max(FRAMES_IN_CLOSE_UP * surface.pace, 3 * (surface.shown.interval[position] || 0));
  lastVisit = time;
  setView(time - length / 2, length);
  if (position < surface.shown.index.length) byId("detail").textContent = surface.describe(surface.shown.index[position]);
  byId("charts").scrollIntoView({ block: "nearest" });
}

function goToNextLate() {
  const stillInView = lastVisit >= view.from && lastVisit <= view.to;
  const position = surface.nextLate(stillInView ? lastVisit + 0.002 : view.from);
  if (position >= 0) goTo(surface.shown.time[position]);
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
    { keys: ["ArrowLeft"], act: () => pan(-0.2) },
    { keys: ["ArrowRight"], act: () => pan(0.2) },
  ];
  for (const { button, act } of actions) byId(button)?.addEventListener("click", act);
  byId("charts").addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey) actions.find(({ keys }) => keys.includes(event.key))?.act();
  });
}

/** Opens on the surface's worst frame, or on its start if none was late. @param {number} number */
function showSurface(number) {
  const summary = data.report.surfaces[number];
  surface = new Frames(data.surfaces[number]);
  showFigures(summary);
  showTables(summary, goTo);
  byId("next-late").disabled = summary.late_frames === 0;
  if (summary.late_frames > 0) goTo(summary.worst_frames[0].time_s * 1000);
  else setView(0, FRAMES_IN_CLOSE_UP * surface.pace);
  scrollTo(0, 0);
  draw();
}

showHeader();
if (data.surfaces.length > 0) {
  showSurface(0);
  listenToPointer();
  listenToButtonsAndKeys();
  byId("surface").addEventListener("change", (event) => showSurface(event.target.selectedIndex));
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}
