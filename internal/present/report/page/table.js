
// The table of genes.

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {(row: Row) => string} text
 * @property {(row: Row) => string | number} key What it sorts by.
 * @property {number} [contrast]
 */

const pageSize = 15;

/** @param {string} name @param {string[]} texts @returns {Column} */
const textColumn = (name, texts) => ({ name, text: (row) => texts[row.gene], key: (row) => texts[row.gene] });

/** @type {Column} */
const screenColumn = { name: "Screening p", text: (row) => showP(row.screen), key: (row) => row.screen };

/** @param {string} name @param {number} contrast @returns {Column} */
function estimateColumn(name, contrast) {
  /** @param {Row} row */
  const key = (row) => row.tests[2 * contrast];
  return { name, contrast, key, text: (row) => showEstimate(key(row)) };
}

const columns = [
  textColumn("Gene", data.ids),
  ...(data.symbols.length > 0 ? [textColumn("Symbol", data.symbols)] : []),
  screenColumn,
  ...data.contrasts.map(estimateColumn),
];

const view = { sortedBy: screenColumn, descending: false, page: 0, gene: -1 };

/** @returns {Row[]} Those that pass the filters, sorted. */
function matchingRows() {
  const query = byId("search").value.trim().toLowerCase();
  const list = Number(byId("list").value);
  const chosen = byId("contrast").value;
  const wanted = byId("direction").value || (chosen ? "+-" : "");
  const contrasts = chosen ? [Number(chosen)] : [...data.contrasts.keys()];
  const collator = new Intl.Collator("en", { numeric: true });
  /** @param {Row} a @param {Row} b */
  function compare(a, b) {
    const [first, second] = [view.sortedBy.key(a), view.sortedBy.key(b)];
    return typeof first === "string" ? collator.compare(first, String(second)) : first - Number(second);
  }
  return rows
    .filter((row) => nameOf(row.gene).toLowerCase().includes(query))
    .filter((row) => !wanted || contrasts.some((contrast) => wanted.includes(callOf(row, list, contrast))))
    .sort((a, b) => (view.descending ? compare(b, a) : compare(a, b)));
}

/** @param {number} gene */
function chooseInTable(gene) {
  view.gene = gene;
  showGene(byId("detail"), gene, [...data.contrasts.keys()]);
}

/** @param {HTMLTableSectionElement} body @param {Row} row */
function addRow(body, row) {
  const id = data.ids[row.gene];
  const line = add(body, "tr", { class: row.gene === view.gene ? "chosen" : "" });
  add(add(line, "th", { scope: "row" }), "button", { type: "button", title: id }, id);
  for (const column of columns.slice(1)) {
    const call = column.contrast === undefined ? "." : callOf(row, Number(byId("list").value), column.contrast);
    if (call === "+") add(line, "td", { class: "up" }, `▲ ${column.text(row)}`);
    else if (call === "-") add(line, "td", { class: "down" }, `▼ ${column.text(row)}`);
    else add(line, "td", { class: typeof column.key(row) === "string" ? "text" : "" }, column.text(row));
  }
  line.addEventListener("click", () => { // The line stays, so that it keeps the keyboard's focus.
    for (const other of body.rows) other.className = other === line ? "chosen" : "";
    chooseInTable(row.gene);
    byId("detail").scrollIntoView({ block: "nearest" });
  });
}

function drawTable() {
  const table = byId("table");
  const matching = matchingRows();
  const first = view.page * pageSize;
  const end = Math.min(first + pageSize, matching.length);
  columns.forEach((column, index) => {
    const order = view.descending ? "descending" : "ascending";
    table.tHead.rows[0].cells[index].setAttribute("aria-sort", column === view.sortedBy ? order : "none");
  });
  table.tBodies[0].replaceChildren();
  for (const row of matching.slice(first, end)) addRow(table.tBodies[0], row);
  byId("previous").disabled = first === 0;
  byId("next").disabled = end === matching.length;
  const shown = `${first + 1}–${end} of ${matching.length.toLocaleString("en")}.`;
  byId("status").textContent = matching.length === 0
    ? "No gene of this table matches."
    : `${shown} Cells are estimates; ▲ and ▼ mark the list's calls.`;
}

/** @param {number} page */
function turnTo(page) {
  view.page = page;
  drawTable();
}

/** @param {Element} headings @param {Column} column */
function addHeading(headings, column) {
  const button = add(add(headings, "th", { scope: "col" }), "button", { type: "button" });
  for (const part of column.name.split(/(?<=_)(?=vs_|in_|minus_)/)) button.append(part, document.createElement("wbr"));
  button.addEventListener("click", () => {
    view.descending = column === view.sortedBy ? !view.descending : column.contrast !== undefined;
    view.sortedBy = column;
    turnTo(0);
  });
}

function startTable() {
  data.lists.forEach((name, value) => add(byId("list"), "option", { value }, name));
  data.contrasts.forEach((name, value) => add(byId("contrast"), "option", { value }, name));
  byId("list").value = String(data.featured);
  const headings = add(byId("table").tHead, "tr");
  for (const column of columns) addHeading(headings, column);
  byId("filters").addEventListener("submit", (/** @type {Event} */ event) => event.preventDefault());
  byId("filters").addEventListener("input", () => turnTo(0));
  byId("previous").addEventListener("click", () => turnTo(view.page - 1));
  byId("next").addEventListener("click", () => turnTo(view.page + 1));
  if (rows.length > 0) chooseInTable(matchingRows()[0].gene);
  drawTable();
}
