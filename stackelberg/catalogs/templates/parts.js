
// A row holds its cells, and then the rounded texts of its cost and its saving.
const [PRICE_COLUMN, COST_COLUMN, SAVING_COLUMN] = [2, 4, 5];
const parts = dataOf("parts-data");
const panels = new Map(dataOf("panels-data").map((panel, n) => [parts[n], panel]));

function formatCell(value, column, part) {
  if (column === COST_COLUMN) return part.at(-2);
  if (column === SAVING_COLUMN) return part.at(-1);
  return column === PRICE_COLUMN ? amount(value) : value.toLocaleString("en-US");
}

searchTable("list", {
  format: formatCell,
  panel: (part) => panels.get(part) && (() => panelOf(panels.get(part))),
}).show(parts);
