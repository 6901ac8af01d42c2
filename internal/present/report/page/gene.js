
// The plot of one gene's values.

const genePlot = { width: 400, left: 50, right: 390, top: 8, bottom: 236 };

/** @param {Element} svg @param {number} x @param {number} y @param {string} text @param {string} anchor */
const addLabel = (svg, x, y, text, anchor = "middle") =>
  add(svg, "text", { x, y, "text-anchor": anchor, "font-size": 11.5, fill: "#22272e" }, text);

/**
 * Lays the samples out along the predictor, and draws that axis.
 * @param {Element} svg @param {{name: string, values: number[]}} predictor @returns {number[]} Each one's x.
 */
function alongPredictor(svg, predictor) {
  const { left, right, bottom } = genePlot;
  const range = span(predictor.values);
  const x = scale(range, left, right);
  for (const tick of ticks(range)) addLabel(svg, x(tick), bottom + 15, String(tick));
  addLabel(svg, (left + right) / 2, bottom + 32, shorten(predictor.name, 50));
  return predictor.values.map(x);
}

/**
 * Lays the samples out by group, and draws each group's name and mean.
 * @param {Element} svg @param {Samples} samples @param {number[]} ys @returns {number[]} Each one's x.
 */
function byGroup(svg, samples, ys) {
  const { left, right, bottom } = genePlot;
  const { levels, codes } = samples.groups;
  const pitch = (right - left) / levels.length;
  const crowded = levels.some((level) => 6.5 * level.length > pitch);
  levels.forEach((level, group) => {
    const x = left + pitch * (group + 0.5);
    const own = ys.filter((y, sample) => codes[sample] === group && !Number.isNaN(y));
    const mean = own.reduce((sum, y) => sum + y, 0) / own.length;
    const half = Math.min(40, 0.38 * pitch);
    if (own.length > 0) add(svg, "line", { x1: x - half, x2: x + half, y1: mean, y2: mean, class: "mean" });
    if (!crowded) {
      addLabel(svg, x, bottom + 16, level);
    } else if (group % Math.ceil(14 / pitch) === 0) {
      addLabel(svg, x + 4, bottom + 12, shorten(level, 17), "end")
        .setAttribute("transform", `rotate(-40 ${x + 4} ${bottom + 12})`);
    }
  });
  if (crowded) svg.setAttribute("viewBox", `0 0 ${genePlot.width} ${bottom + 84}`);
  // The samples of a pair get the same offset, so that their line's slope is the change alone.
  return codes.map((group, sample) => {
    const offset = (((samples.pairs ? samples.pairs[sample] : sample) * 0.618) % 1) - 0.5;
    return left + pitch * (group + 0.5) + Math.min(60, pitch / 2) * offset;
  });
}

/** @param {Element} svg @param {Samples} samples @param {number[]} values */
function plotValues(svg, samples, values) {
  const { left, right, top, bottom } = genePlot;
  const range = span(data.testsMean ? [...values, 0] : values);
  const y = scale(range, bottom, top);
  for (const tick of ticks(range)) {
    const stroke = tick === 0 && data.testsMean ? "#5b6470" : "#e6e9ed";
    add(svg, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke });
    addLabel(svg, left - 5, y(tick) + 4, String(tick).replace(/^-/, "−"), "end");
  }
  const ys = values.map(y);
  const xs = samples.predictor ? alongPredictor(svg, samples.predictor) : byGroup(svg, samples, ys);
  const present = [...ys.keys()].filter((sample) => !Number.isNaN(ys[sample])).sort((a, b) => xs[a] - xs[b]);

  const pairs = samples.pairs;
  for (const pair of new Set(pairs)) {
    const points = present.filter((sample) => pairs?.[sample] === pair).map((sample) => [xs[sample], ys[sample]]);
    add(svg, "polyline", { points: points.join(" "), fill: "none", stroke: "#b8bec6" });
  }
  for (const sample of present) {
    const flags = samples.flags?.[sample];
    const fill = colorOf(samples.groups.codes[sample]);
    const dot = add(svg, "circle", { cx: xs[sample], cy: ys[sample], r: samples.radius, fill, "fill-opacity": 0.85 });
    add(dot, "title", {}, samples.names[sample] + (flags ? ` (${flags})` : ""));
    if (flags) dot.setAttribute("class", "flagged");
  }
}

/**
 * Fills a panel with a gene's values, if the page has them.
 * @param {Element} panel @param {number} gene @param {number[]} contrasts Those whose results it tells.
 */
function showGene(panel, gene, contrasts) {
  const row = rowOfGene.get(gene);
  const samples = data.samples;
  panel.replaceChildren();
  add(panel, "h4", {}, nameOf(gene));
  if (!row || !samples) {
    const reason = samples ? "only the leading genes' values" : "no values, since the samples are too many";
    add(panel, "figcaption", {}, `This page holds ${reason}. The contrast's table has this gene's group means.`);
    return;
  }
  const viewBox = `0 0 ${genePlot.width} ${genePlot.bottom + 38}`;
  const svg = add(panel, "svg", { viewBox, role: "img", "aria-label": `The values of ${nameOf(gene)}` });
  plotValues(svg, samples, valuesOf(row));

  const key = [
    "The values as tested.",
    samples.predictor ? "" : "Bars are means.",
    samples.pairs ? "Lines join pairs." : "",
    samples.flags?.some(Boolean) ? "Flagged samples have a red edge." : "",
  ];
  const results = add(add(panel, "figcaption", {}, key.join(" ")), "ul");
  for (const contrast of contrasts) {
    const [estimate, adjusted] = row.tests.slice(2 * contrast);
    add(results, "li", {}, `${data.contrasts[contrast]}: ${showEstimate(estimate)}, p_mdfdr ${showP(adjusted)}`);
  }
}
