
// Elements, scales and symbols.

/**
 * Appends an element, in its parent's namespace unless it is an svg.
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} text
 * @returns {Element}
 */
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** @param {[number, number]} values @param {number} from @param {number} to @returns {(value: number) => number} */
const scale = ([low, high], from, to) => (value) => from + ((to - from) * (value - low)) / (high - low);

/** @param {number[]} values @returns {[number, number]} The least and the greatest of those that are finite. */
function extent(values) {
  const finite = values.filter(Number.isFinite);
  return [finite.reduce((a, b) => Math.min(a, b), Infinity), finite.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** @param {number[]} values @returns {[number, number]} Their extent, widened a little. */
function span(values) {
  const [least, greatest] = extent(values);
  const margin = 0.07 * (greatest - least) || 1;
  return [least - margin, greatest + margin];
}

/** @param {[number, number]} range @returns {number[]} About five round values. */
function ticks([low, high]) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * ([1, 2, 5].find((factor) => (high - low) / (unit * factor) <= 7.5) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.min(8, Math.floor(high / step) - first + 1);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** @param {number} group @returns {string} */
const colorOf = (group) => data.colors[group % data.colors.length];

/**
 * Draws a point in a group's shape, as package figure does.
 * @param {Element} svg
 * @param {number} group
 * @param {string} fill
 * @param {[number, number]} centre
 * @param {number} radius
 * @returns {Element}
 */
function addSymbol(svg, group, fill, [x, y], radius) {
  const [corners, turn] = [[0, 0], [3, -0.25], [4, 0.125], [4, 0], [3, 0.25]][group % 5];
  if (corners === 0) return add(svg, "circle", { cx: x, cy: y, r: radius, fill, opacity: 0.9 });
  const points = Array.from({ length: corners }, (_, corner) => {
    const angle = 2 * Math.PI * (corner / corners + turn);
    return [x + 1.3 * radius * Math.cos(angle), y + 1.3 * radius * Math.sin(angle)];
  });
  return add(svg, "polygon", { points: points.join(" "), fill, opacity: 0.9 });
}

/** @param {string} text @param {number} most @returns {string} The text, with its middle cut out if it is long. */
function shorten(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  const half = Math.max(1, Math.floor((most - 1) / 2));
  return `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
}
