
// Naming the point under the pointer or a finger, and the plots of each contrast.

/**
 * Finds the points at a place: the nearest, and then those that it hides.
 * @param {[number, number][]} places @param {DOMPoint} pointer @param {number} reach @returns {number[]}
 */
function pointsAt(places, pointer, reach) {
  const distances = places.map(([x, y]) => Math.hypot(x - pointer.x, y - pointer.y));
  const [least] = extent(distances);
  if (least > reach) return [];
  const nearest = distances.indexOf(least);
  const [x, y] = places[nearest];
  /** @param {number} point */
  const isHidden = (point) => point !== nearest && Math.hypot(places[point][0] - x, places[point][1] - y) < 1;
  return [nearest, ...[...places.keys()].filter(isHidden)];
}

/** @param {string[]} lines @param {MouseEvent} event */
function showTip(lines, event) {
  const most = 6;
  const tip = byId("tip");
  tip.replaceChildren();
  for (const line of lines.slice(0, most)) add(tip, "div", {}, line);
  if (lines.length > most) add(tip, "div", {}, `and ${lines.length - most} more here`);
  tip.hidden = false;
  tip.style.left = "0"; // So that it takes its full width.
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${scrollX + Math.max(4, Math.min(event.clientX - tip.offsetWidth / 2, rightmost))}px`;
  tip.style.top = `${scrollY + Math.max(4, event.clientY - tip.offsetHeight - 18)}px`;
}

function hideTip() {
  byId("tip").hidden = true;
  document.querySelector(".pointed")?.remove();
}

/**
 * Names a figure's points when the pointer comes near them or a finger taps them.
 * @param {SVGSVGElement} svg
 * @param {[number, number][]} places
 * @param {(point: number) => string} describe
 * @param {(point: number) => void} [choose] What a click does.
 */
function namePoints(svg, places, describe, choose) {
  /** @param {MouseEvent} event @param {number} reach @returns {number | undefined} The point that it named. */
  function respond(event, reach) {
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
    const rank = /** @type {Element} */ (event.target).getAttribute("class")?.match(/rank-(\d+)/);
    const points = rank ? [Number(rank[1])] : pointsAt(places, pointer, reach);
    hideTip();
    svg.style.cursor = choose && points.length > 0 ? "pointer" : "";
    if (points.length === 0) return undefined;
    const [x, y] = places[points[0]];
    add(svg, "circle", { cx: x, cy: y, r: 5, class: "pointed" });
    showTip(points.map(describe), event);
    return points[0];
  }
  svg.addEventListener("pointermove", (event) => event.pointerType !== "touch" && respond(event, 10));
  svg.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && hideTip());
  svg.addEventListener("pointerup", (event) => { // A finger that scrolls the page sends none.
    if (event.button !== 0) return;
    const point = respond(event, 20); // A finger is less exact.
    if (point !== undefined) choose?.(point);
  });
}

/** @param {Frame} frame @param {number} x @param {number} y @returns {[number, number]} */
const placeIn = (frame, x, y) => [
  scale(frame.x, frame.left, frame.right)(x),
  scale(frame.y, frame.bottom, frame.top)(y),
];

/** @param {Plots} plots @param {number} contrast */
function startPlots(plots, contrast) {
  const section = byId(`contrast-${contrast}`);
  const points = Array.from({ length: plots.points.length / 3 }, (_, index) => {
    const [gene, estimate, p] = plots.points.slice(3 * index, 3 * index + 3);
    return { gene, estimate, p };
  });
  /** @param {number} index */
  function describe(index) {
    const { gene, estimate, p } = points[index];
    return `${nameOf(gene)}: ${showEstimate(estimate)}, p ${showP(p)}`;
  }
  /** @param {number} index */
  const choose = (index) => showGene(section.querySelector(".gene"), points[index].gene, [contrast]);

  const ceiling = plots.volcano.y[1] / 1.05; // Where a p-value of 0 is drawn.
  const inVolcano = points.map(({ estimate, p }) => placeIn(plots.volcano, estimate, p ? -Math.log10(p) : ceiling));
  const byMean = points.map(({ gene, estimate }) => placeIn(plots.meanDifference, data.means[gene], estimate));
  namePoints(section.querySelector(".volcano svg"), inVolcano, describe, choose);
  namePoints(section.querySelector(".ma svg"), byMean, describe, choose);
  if (points.length > 0) choose(0);
}
