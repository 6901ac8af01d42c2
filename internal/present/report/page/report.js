// The gene table and the plot of one gene. Names from the study reach the page only as text nodes.
"use strict";

/**
 * @typedef {object} Data
 * @property {string[]} contrasts
 * @property {string[]} lists
 * @property {number} featured The list shown first.
 * @property {string[]} samples
 * @property {string[]} levels
 * @property {string[]} colors One for each level.
 * @property {number[]} codes Each sample's level.
 * @property {number[] | null} pairs Each sample's pair.
 * @property {{name: string, values: number[]} | null} slope
 * @property {boolean} centred The test is of a mean against 0.
 * @property {string[]} ids
 * @property {string[] | null} symbols
 * @property {[string, string, ...number[]][]} rows As appendGene in genes.go writes them.
 */
/** @typedef {{name: string, text: (gene: number) => string, key: (gene: number) => string | number, contrast?: number}} Column */

/** @param {string} id @returns {any} */
const byId = (id) => document.getElementById(id);

/** @type {Data} */
const data = JSON.parse(byId("data").textContent);
const pageSize = 15;
const state = { sort: -1, descending: false, page: 0, gene: 0 };

/** @param {number} gene @param {number} i @returns {number} */
const field = (gene, i) => /** @type {number} */ (data.rows[gene][i]);
/** @param {number} gene @param {number} contrast @returns {string} One of "-", "." and "+". */
const call = (gene, contrast) => data.rows[gene][0][Number(byId("list").value) * data.contrasts.length + contrast];
/** @param {number} p @returns {string} */
const showP = (p) => (p > 0 && p < 0.001 ? p.toExponential(1) : String(p));

/** @param {number} gene @returns {number[]} NaN is missing. */
function values(gene) {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  const code = data.rows[gene][1];
  return data.samples.map((_, i) =>
    code[2 * i] === "~" ? NaN : field(gene, 2) + (field(gene, 3) * (64 * digits.indexOf(code[2 * i]) + digits.indexOf(code[2 * i + 1]))) / 4095);
}

/**
 * Appends an element, in its parent's namespace unless it is an svg.
 * @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes @param {string} text @returns {Element}
 */
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** @type {Column[]} */
const columns = [{ name: "Gene", text: (g) => data.ids[g], key: (g) => data.ids[g] }];
const symbols = data.symbols;
if (symbols) columns.push({ name: "Symbol", text: (g) => symbols[g], key: (g) => symbols[g] });
state.sort = columns.push({ name: "Screening p", text: (g) => showP(field(g, 4)), key: (g) => field(g, 4) }) - 1;
data.contrasts.forEach((name, contrast) => {
  /** @param {number} g */
  const estimate = (g) => field(g, 5 + 2 * contrast);
  columns.push({ name, contrast, key: estimate, text: (g) => estimate(g).toPrecision(3).replace("-", "−") });
});

/** @returns {number[]} The genes that pass the filters, sorted. */
function matching() {
  const query = byId("search").value.trim().toLowerCase();
  const chosen = byId("contrast").value;
  const direction = byId("direction").value || (chosen ? "+-" : "");
  const contrasts = chosen ? [Number(chosen)] : [...data.contrasts.keys()];
  const { key } = columns[state.sort];
  const collator = new Intl.Collator("en", { numeric: true });
  return [...data.ids.keys()]
    .filter((g) => data.ids[g].toLowerCase().includes(query) || (symbols !== null && symbols[g].toLowerCase().includes(query)))
    .filter((g) => !direction || contrasts.some((c) => direction.includes(call(g, c))))
    .sort((a, b) => {
      const x = key(a), y = key(b);
      return (typeof x === "string" ? collator.compare(x, String(y)) : x - Number(y)) * (state.descending ? -1 : 1);
    });
}

function drawTable() {
  const genes = matching(), first = state.page * pageSize, body = byId("table").tBodies[0];
  [...byId("table").tHead.rows[0].cells].forEach((cell, i) =>
    cell.setAttribute("aria-sort", i !== state.sort ? "none" : state.descending ? "descending" : "ascending"));
  body.replaceChildren();
  for (const gene of genes.slice(first, first + pageSize)) {
    const row = add(body, "tr", { class: gene === state.gene ? "chosen" : "" });
    add(add(row, "th", { scope: "row" }), "button", { type: "button", title: data.ids[gene] }, data.ids[gene]);
    for (const column of columns.slice(1)) {
      const sign = column.contrast === undefined ? "." : call(gene, column.contrast);
      const kind = { "+": "up", "-": "down" }[sign] ?? (typeof column.key(gene) === "string" ? "text" : "");
      add(row, "td", { class: kind }, ({ "+": "▲ ", "-": "▼ " }[sign] ?? "") + column.text(gene));
    }
    row.addEventListener("click", () => { // The row stays, so that it keeps the keyboard's focus.
      for (const other of body.rows) other.className = other === row ? "chosen" : "";
      drawGene(gene);
      byId("detail").scrollIntoView({ block: "nearest" });
    });
  }
  byId("previous").disabled = state.page === 0;
  byId("next").disabled = first + pageSize >= genes.length;
  byId("status").textContent = genes.length === 0 ? "No gene of this table matches."
    : `${first + 1}–${Math.min(first + pageSize, genes.length)} of ${genes.length.toLocaleString("en")}. Cells are estimates; ▲ and ▼ mark the list's calls.`;
}

/** @param {number} low @param {number} high @returns {number[]} About five round values. */
function ticks(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * ([1, 2, 5].find((f) => (high - low) / (unit * f) <= 6) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.min(8, Math.floor(high / step) - first + 1) }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}

/** @param {number[]} all @param {number} from @param {number} to @returns {[(v: number) => number, number[]]} A scale and its ticks. */
function axis(all, from, to) {
  const present = all.filter(Number.isFinite);
  const least = present.reduce((a, b) => Math.min(a, b)), most = present.reduce((a, b) => Math.max(a, b));
  const margin = 0.07 * (most - least) || 1, low = least - margin, high = most + margin;
  return [(v) => from + ((to - from) * (v - low)) / (high - low), ticks(low, high)];
}

/** @param {Element} svg @param {number} gene */
function plotGene(svg, gene) {
  const left = 46, right = 352, top = 8, bottom = 236, ys = values(gene), pitch = (right - left) / data.levels.length;
  const [y, yTicks] = axis(data.centred ? [...ys, 0] : ys, bottom, top);
  /** @param {number} x @param {number} at @param {string} text @param {string} anchor */
  const label = (x, at, text, anchor = "middle") => add(svg, "text", { x, y: at, "text-anchor": anchor, "font-size": 11, fill: "#22272e" }, text);
  for (const tick of yTicks) {
    add(svg, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: tick === 0 && data.centred ? "#5b6470" : "#e6e9ed" });
    label(left - 5, y(tick) + 4, String(tick), "end");
  }
  // The samples of a pair get the same offset, so that their line's slope is the change alone.
  let xs = data.codes.map((code, i) => left + pitch * (code + 0.5) + Math.min(60, pitch / 2) * ((((data.pairs ? data.pairs[i] : i) * 0.618) % 1) - 0.5));
  if (data.slope) {
    const [x, xTicks] = axis(data.slope.values, left, right);
    xs = data.slope.values.map(x);
    for (const tick of xTicks) label(x(tick), bottom + 14, String(tick));
    label((left + right) / 2, bottom + 30, data.slope.name);
  }
  const present = [...ys.keys()].filter((i) => !Number.isNaN(ys[i])).sort((a, b) => xs[a] - xs[b]);
  /** @type {Map<number, string>} */
  const lines = new Map();
  for (const i of present) if (data.pairs) lines.set(data.pairs[i], `${lines.get(data.pairs[i]) ?? ""}${xs[i]},${y(ys[i])} `);
  for (const points of lines.values()) add(svg, "polyline", { points, fill: "none", stroke: "#b8bec6" });
  for (const i of present) add(add(svg, "circle", { cx: xs[i], cy: y(ys[i]), r: 3.5, fill: data.colors[data.codes[i]], "fill-opacity": 0.85 }), "title", {}, data.samples[i]);
  if (data.slope) return;
  data.levels.forEach((level, code) => {
    const own = present.filter((i) => data.codes[i] === code), x = left + pitch * (code + 0.5), half = Math.min(36, 0.35 * pitch);
    const mean = y(own.reduce((sum, i) => sum + ys[i], 0) / own.length), crowded = data.levels.length > 3, room = Math.floor(((crowded ? 2 : 1) * pitch) / 6.5);
    add(svg, "line", { x1: x - half, x2: x + half, y1: mean, y2: mean, stroke: "#22272e", "stroke-width": 2 });
    label(x, bottom + (crowded && code % 2 ? 29 : 15), level.length > room ? level.slice(0, Math.max(1, room - 1)) + "…" : level);
  });
}

/** @param {number} gene */
function drawGene(gene) {
  const detail = byId("detail"), name = data.ids[gene] + (symbols && symbols[gene] && symbols[gene] !== data.ids[gene] ? ` (${symbols[gene]})` : "");
  state.gene = gene;
  detail.replaceChildren();
  add(detail, "h3", {}, name);
  plotGene(add(detail, "svg", { viewBox: "0 0 360 272", role: "img", "aria-label": `The values of ${name}` }), gene);
  const caption = add(detail, "figcaption", {}, (data.slope ? "" : "Bars are means. ") + (data.pairs ? "Lines join pairs." : ""));
  const list = add(caption, "ul");
  data.contrasts.slice(0, 21).forEach((contrast, c) =>
    add(list, "li", {}, `${contrast}: ${String(field(gene, 5 + 2 * c)).replace("-", "−")}, p_mdfdr ${showP(field(gene, 6 + 2 * c))}`));
}

data.lists.forEach((name, i) => add(byId("list"), "option", { value: i }, name));
data.contrasts.forEach((name, i) => add(byId("contrast"), "option", { value: i }, name));
byId("list").value = String(data.featured);
const headings = add(byId("table").tHead, "tr");
columns.forEach((column, i) => {
  const button = add(add(headings, "th", { scope: "col" }), "button", { type: "button" });
  column.name.split(/(?<=_)(?=vs_)/).forEach((part, k) => button.append(...(k ? [document.createElement("wbr")] : []), part));
  button.addEventListener("click", () => {
    Object.assign(state, { descending: i === state.sort ? !state.descending : column.contrast !== undefined, sort: i, page: 0 });
    drawTable();
  });
});
byId("filters").addEventListener("submit", (/** @type {Event} */ event) => event.preventDefault());
byId("filters").addEventListener("input", () => { state.page = 0; drawTable(); });
byId("previous").addEventListener("click", () => { state.page--; drawTable(); });
byId("next").addEventListener("click", () => { state.page++; drawTable(); });
drawTable();
drawGene(0);
