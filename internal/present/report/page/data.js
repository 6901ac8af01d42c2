// The study, as data.go and genes.go write it. Names from it reach the page only as text nodes.
"use strict";

/**
 * @typedef {object} Frame Where a plot's values lie in its figure.
 * @property {number} left
 * @property {number} right
 * @property {number} top
 * @property {number} bottom
 * @property {[number, number]} x The values at the left and the right.
 * @property {[number, number]} y The values at the bottom and the top.
 */

/**
 * @typedef {object} Plots The plots of one contrast.
 * @property {Frame} volcano
 * @property {Frame} meanDifference
 * @property {number[]} points A gene, its estimate and its p-value, again and again, by increasing p.
 */

/**
 * @typedef {object} Variable The groups, or a column of the sheet.
 * @property {string} name
 * @property {string[]} levels "" is missing.
 * @property {number[]} codes Each sample's level.
 * @property {number[]} [numbers] Each level's number, if the column is continuous.
 */

/**
 * @typedef {object} Samples
 * @property {string[]} names
 * @property {string[] | null} flags
 * @property {number[] | null} pairs
 * @property {{name: string, values: number[]} | null} predictor
 * @property {[number, number][] | null} places In the figure of the principal components.
 * @property {number} radius Of their symbols.
 * @property {number} height Of that figure, without its legend.
 * @property {Variable} groups
 * @property {Variable[]} columns
 * @property {number} columnsLeftOut
 */

/**
 * @typedef {object} Data A gene is an index into ids, symbols and means.
 * @property {string[]} contrasts
 * @property {string[]} lists
 * @property {number} featured The list that the plots show.
 * @property {string[]} colors
 * @property {boolean} testsMean The test is of a mean against 0.
 * @property {Samples | null} samples It is null if they are too many.
 * @property {Plots[]} plots
 * @property {[number, string, string, ...number[]][]} rows
 * @property {string[]} ids
 * @property {string[]} symbols It is empty if there are none.
 * @property {number[]} means
 */

/**
 * @typedef {object} Row A gene of the table.
 * @property {number} gene
 * @property {string} calls "-", "." or "+" for each list and contrast.
 * @property {string} code Its values.
 * @property {number} lowest
 * @property {number} range
 * @property {number} screen Its screening p-value.
 * @property {number[]} tests Each contrast's estimate and p_mdfdr.
 */

/** @param {string} id @returns {any} */
const byId = (id) => document.getElementById(id);

/** @type {Data} */
const data = JSON.parse(byId("data").textContent);

/** @type {Row[]} */
const rows = data.rows.map(([gene, calls, code, lowest, range, screen, ...tests]) => (
  { gene, calls, code, lowest, range, screen, tests }));

const rowOfGene = new Map(rows.map((row) => [row.gene, row]));

/** @param {Row} row @param {number} list @param {number} contrast @returns {string} */
const callOf = (row, list, contrast) => row.calls[list * data.contrasts.length + contrast];

/** @param {Row} row @returns {number[]} The value of each sample. NaN is missing. */
function valuesOf(row) {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  return (row.code.match(/../g) ?? []).map((pair) => {
    const steps = 64 * digits.indexOf(pair[0]) + digits.indexOf(pair[1]);
    return pair === "~~" ? NaN : row.lowest + (row.range * steps) / 4095;
  });
}

/** @param {number} gene @returns {string} Its symbol and its id. */
function nameOf(gene) {
  const id = data.ids[gene];
  const symbol = data.symbols[gene];
  return symbol && symbol !== id ? `${symbol} (${id})` : id;
}

/** @param {number | null} p @returns {string} */
function showP(p) {
  if (p === null) return "NA";
  return p > 0 && p < 0.001 ? p.toExponential(1) : String(p);
}

/** @param {number | null} estimate @returns {string} */
const showEstimate = (estimate) => (estimate === null ? "NA" : estimate.toPrecision(3).replace(/^-/, "−"));
