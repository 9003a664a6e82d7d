
const ROWS_AT_FIRST = 25;
const ROWS_MORE = 200;
const ROWS_IN_PRINT = 500;
const byText = new Intl.Collator(undefined, { numeric: true }).compare;
const dataOf = (id) => JSON.parse(document.getElementById(id).textContent);

// Bring the markup of the macro `search_table` to life. Only the rows in view are in the document,
// so sorting and searching stay quick. A row is an array with a value for each column.
// `format` turns a number into its cell's text. `panel` may give a function that draws what a click
// on the row shows.
function searchTable(id, { format = (value) => value.toLocaleString("en-US"), panel = () => null } = {}) {
  const box = document.getElementById(id);
  const [search, body, more, count] = ["input", "tbody", ".more", ".count"].map((each) => box.querySelector(each));
  const headers = [...box.querySelectorAll("th")];
  const isText = (column) => !headers[column].classList.contains("r");
  const textColumns = [...headers.keys()].filter(isText);
  let [rows, shown] = [[], 0];

  function lineOf(row) {
    const line = document.createElement("tr");
    headers.forEach((header, column) => Object.assign(line.insertCell(), {
      className: header.className,
      textContent: typeof row[column] === "number" ? format(row[column], column, row) : row[column],
    }));
    const drawPanel = panel(row);
    if (drawPanel) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: row[0] });
      button.setAttribute("aria-expanded", false);
      line.cells[0].replaceChildren(button);
      line.addEventListener("click", () => toggle(line, button, drawPanel));
    }
    return line;
  }

  function toggle(line, button, drawPanel) {
    const open = button.getAttribute("aria-expanded") === "true";
    button.setAttribute("aria-expanded", !open);
    if (open) return line.nextSibling.remove();
    const cell = body.insertRow(line.sectionRowIndex + 1).insertCell();
    cell.colSpan = headers.length;
    cell.append(drawPanel());
  }

  function draw(most = ROWS_AT_FIRST) {
    const wanted = search?.value.trim().toLowerCase();
    const matches = wanted ? rows.filter((row) => textColumns.some((n) => row[n]?.toLowerCase().includes(wanted))) : rows;
    shown = Math.min(most, matches.length);
    body.replaceChildren();
    matches.slice(0, shown).forEach((row) => body.append(lineOf(row)));
    more.hidden = shown === matches.length;
    box.querySelector(".table").hidden = !shown;
    const [some, all] = [shown, matches.length].map((each) => each.toLocaleString("en-US"));
    count.textContent = shown ? `Showing ${some} of ${all}.` : wanted ? "No part matches." : "There are none.";
  }

  function sortBy(column) {
    const was = headers[column].getAttribute("aria-sort");
    const rising = was ? was === "descending" : isText(column);
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    headers[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
    const compare = isText(column) ? byText : (a, b) => a - b;
    // Empty cells, and words in a column of numbers, come last in either direction.
    const isLast = isText(column) ? (value) => !value : (value) => typeof value !== "number";
    rows.sort(({ [column]: a }, { [column]: b }) => isLast(a) - isLast(b) || (rising ? 1 : -1) * compare(a, b));
    draw();
  }

  function show(newRows) {
    rows = newRows;
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    draw();
  }

  headers.forEach((header, column) => header.firstChild.addEventListener("click", () => sortBy(column)));
  search?.addEventListener("input", () => draw());
  more.addEventListener("click", () => draw(shown + ROWS_MORE));
  addEventListener("beforeprint", () => {
    if (shown >= Math.min(rows.length, ROWS_IN_PRINT)) return;
    const before = shown;
    draw(ROWS_IN_PRINT);
    addEventListener("afterprint", () => draw(Math.max(before, ROWS_AT_FIRST)), { once: true });
  });
  return { show, draw };
}
