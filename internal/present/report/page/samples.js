
// Colouring the principal components by a column of the sheet.

/** @param {number} share @returns {string} A colour from dark violet at 0, through green, to yellow at 1. */
const gradient = (share) => `hsl(${270 - 220 * share} ${55 + 30 * share}% ${27 + 23 * share}%)`;

/**
 * @typedef {object} Look How a level is drawn.
 * @property {string} level
 * @property {string} fill
 * @property {number} shape
 */

/** @param {Variable} variable @returns {{looks: Look[], legend: Look[]}} Each level's look, and those to list. */
function looksOf({ levels, numbers }) {
  const missing = { level: "missing", fill: "#c9ced4", shape: 0 };
  if (!numbers) {
    const looks = levels.map((level, code) => (level ? { level, fill: colorOf(code), shape: code } : missing));
    return { looks, legend: looks };
  }
  const ascending = [...levels.keys()].filter((code) => levels[code]).sort((a, b) => numbers[a] - numbers[b]);
  const share = scale(extent(ascending.map((code) => numbers[code])), 0, 1);
  const looks = levels.map((level, code) => (
    level ? { level, fill: gradient(share(numbers[code]) || 0), shape: 0 } : missing));
  const legend = [0, 0.25, 0.5, 0.75, 1].map((part) => looks[ascending[Math.round(part * (ascending.length - 1))]]);
  return { looks, legend: levels.includes("") ? [...legend, missing] : legend };
}

/** @param {Element} svg @param {Samples} samples @param {Variable} variable */
function colourSamples(svg, samples, variable) {
  const mostListed = 35;
  const { looks, legend } = looksOf(variable);
  const first = svg.querySelector(".coloured");
  const layer = add(svg, "g");
  svg.insertBefore(layer, first); // Under the names and the rings.
  for (const old of svg.querySelectorAll(".coloured")) old.remove();
  layer.setAttribute("class", "coloured");
  svg.setAttribute("viewBox", `0 0 400 ${samples.height}`);
  svg.setAttribute("height", String(samples.height));
  samples.places?.forEach((place, sample) => {
    const { shape, fill } = looks[variable.codes[sample]];
    addSymbol(layer, shape, fill, place, samples.radius);
  });

  const list = byId("legend");
  list.replaceChildren();
  if (variable.name) add(list, "li", {}, `${variable.name}:`);
  for (const { level, shape, fill } of legend.slice(0, mostListed)) {
    const item = add(list, "li");
    addSymbol(add(item, "svg", { viewBox: "0 0 12 12", "aria-hidden": "true" }), shape, fill, [6, 6], 4.2);
    item.append(level);
  }
  if (legend.length > mostListed) add(list, "li", {}, `and ${legend.length - mostListed} more, whose symbols repeat`);
}

/** @param {Samples} samples */
function startSamples(samples) {
  if (!samples.places) return;
  const svg = byId("components").querySelector("svg");
  const control = byId("colour");
  const variables = [samples.groups, ...samples.columns];
  variables.forEach((variable, value) => add(control, "option", { value }, variable.name || "nothing"));
  if (samples.columnsLeftOut > 0) {
    add(control, "option", { disabled: "" }, `${samples.columnsLeftOut} more columns did not fit`);
  }
  control.parentElement.hidden = variables.length < 2;
  const chosen = () => variables[control.selectedIndex];
  control.addEventListener("change", () => colourSamples(svg, samples, chosen()));
  colourSamples(svg, samples, chosen());

  namePoints(svg, samples.places, (sample) => {
    const level = chosen().levels[chosen().codes[sample]] || "missing";
    const flags = samples.flags?.[sample];
    return `${samples.names[sample]}: ${level}${flags ? `; flagged ${flags}` : ""}`;
  });
}
