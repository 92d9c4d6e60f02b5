// What the page's tests use to look at it and work it.

/** @param {string} selector */
const text = (selector) => document.querySelector(selector).textContent;

/** @param {string} selector */
const click = (selector) => document.querySelector(selector).click();

/** @param {string} type @param {string} id @param {number} share How far across the chart. @param {Object} fields */
function pointer(type, id, share, fields) {
  const { left, width } = byId(id).getBoundingClientRect();
  const kind = type === "wheel" ? WheelEvent : PointerEvent;
  byId(id).dispatchEvent(new kind(type, { clientX: left + GUTTER + share * (width - GUTTER), ...fields }));
}

/** Where a chart has one of the page's colours. @param {string} id @param {string} name @returns {{x: number, y: number}[]} */
function places(id, name) {
  draw();
  const canvas = byId(id);
  const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(`--${name}`).slice(1), 16);
  const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  const has = (/** @type {number} */ i) => ((bytes[4 * i] << 16) | (bytes[4 * i + 1] << 8) | bytes[4 * i + 2]) === wanted;
  const all = Array.from({ length: bytes.length / 4 }, (_, i) => i);
  return all.filter(has).map((i) => ({ x: i % canvas.width, y: Math.floor(i / canvas.width) }));
}

/** @param {string} id @param {string} name */
const pixels = (id, name) => places(id, name).length;

/** How high a colour reaches in a chart. @param {string} id @param {string} name @param {number} share Of its width, from the left. */
function height(id, name, share = 1) {
  const { width, height } = byId(id);
  return height - places(id, name).find(({ x }) => x < GUTTER + share * (width - GUTTER)).y;
}

/** Leaves what `look` returns as JSON that needs no escaping in HTML. @param {() => *} look */
function probe(look) {
  let value = null;
  try {
    value = look();
  } catch (error) {
    errors.push(`${error}`);
  }
  const escape = (/** @type {string} */ character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  document.body.replaceChildren(element("output", JSON.stringify({ value, errors }).replace(/[<>&]/g, escape)));
}
