
// Only the rows in view are in the document, so sorting and searching stay quick.
const STEP = 50;
const parts = JSON.parse(document.getElementById("parts-data").textContent);
const panels = new Map(JSON.parse(document.getElementById("panels-data").textContent).map((panel, n) => [parts[n], panel]));
const [search, body, more] = ["search", "rows", "more"].map((id) => document.getElementById(id));
const headers = [...document.querySelectorAll("#parts th")];
const byText = new Intl.Collator(undefined, { numeric: true }).compare;
const isText = (column) => column === 0 || column === headers.length - 1;
let shown = STEP;

function rowOf(part) {
  const row = document.createElement("tr");
  part.forEach((value, column) => {
    const cell = row.insertCell();
    cell.className = headers[column].className;
    cell.textContent = value === null || isText(column) ? value : amount(value, column === 1);
  });
  if (panels.get(part)) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: part[0] });
    button.setAttribute("aria-expanded", false);
    row.cells[0].replaceChildren(button);
    row.addEventListener("click", () => toggle(row, button, panels.get(part)));
  }
  return row;
}

function toggle(row, button, panel) {
  const open = button.getAttribute("aria-expanded") === "true";
  button.setAttribute("aria-expanded", !open);
  if (open) return row.nextSibling.remove();
  const cell = body.insertRow(row.sectionRowIndex + 1).insertCell();
  cell.colSpan = headers.length;
  cell.append(panelOf(panel));
}

function draw(count) {
  const wanted = search.value.trim().toLowerCase();
  const found = parts.filter((part) => `${part[0]}\n${part.at(-1)}`.toLowerCase().includes(wanted));
  shown = Math.min(count, found.length);
  body.replaceChildren(...found.slice(0, shown).map(rowOf));
  more.hidden = shown === found.length;
  const [some, all] = [shown, found.length].map((each) => each.toLocaleString("en-US"));
  document.getElementById("count").textContent = shown ? `Showing ${some} of ${all}.` : "No part matches.";
}

function sortBy(column) {
  const was = headers[column].getAttribute("aria-sort");
  const rising = was ? was === "descending" : isText(column);
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  headers[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
  const compare = isText(column) ? byText : (a, b) => a - b;
  // Empty cells come last in either direction.
  parts.sort(({ [column]: a }, { [column]: b }) => (a === null) - (b === null) || (rising ? 1 : -1) * compare(a, b));
  draw(STEP);
}

headers.forEach((header, column) => header.firstChild.addEventListener("click", () => sortBy(column)));
search.addEventListener("input", () => draw(STEP));
more.addEventListener("click", () => draw(shown + 4 * STEP));
draw(STEP);
