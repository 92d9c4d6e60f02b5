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

/** How many of a chart's pixels have one of the page's colours. @param {string} id @param {string} name */
function pixels(id, name) {
  draw();
  const canvas = byId(id);
  const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(`--${name}`).slice(1), 16);
  const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  return bytes.filter((red, i) => i % 4 === 0 && ((red << 16) | (bytes[i + 1] << 8) | bytes[i + 2]) === wanted).length;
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
