
// Unpack the stock list that `_stock_data` in page.py wrote.
const stock = dataOf("stock-data");
stock.parts.sort((a, b) => byText(a[0], b[0]));
const FLOWS = ["send", "receive", "buy", "surplus"];
const isFlow = stock.keys.map((key) => FLOWS.includes(key));
const figures = stock.figures.map((own) => own.map((value, n) => (isFlow[n] && !value ? null : value)));

// Call `visit` with the part, the site and the figures of each row.
function eachRow(visit) {
  for (const part of stock.parts) {
    const places = part[4];
    for (let n = 0; n < places.length; n += 2) visit(part, places[n], figures[places[n + 1]]);
  }
}

const withPriceIn = (priceColumn) => ({
  format: (value, column) => (column === priceColumn ? amount(value) : value.toLocaleString("en-US")),
});
const list = searchTable("list", withPriceIn(3));
const siteChoice = document.getElementById("site");
function showList() {
  const [rows, wanted] = [[], Number(siteChoice.value)];
  eachRow(([id, name, price, note], site, own) => {
    if (wanted < 0 || site === wanted) rows.push([id, name, stock.sites[site], price, ...own, note]);
  });
  list.show(rows);
}
siteChoice.addEventListener("change", showList);
showList();

function shipmentsOf(site) {
  const rows = [];
  for (const [id, name, , , , moves] of stock.parts) {
    for (let n = 0; n < moves.length; n += 3) {
      const [sender, receiver, units] = moves.slice(n, n + 3);
      if (sender === site) rows.push([id, name, `send to ${stock.sites[receiver]}`, units]);
      if (receiver === site) rows.push([id, name, `receive from ${stock.sites[sender]}`, units]);
    }
  }
  return rows.sort((a, b) => byText(b[2], a[2]));
}

function setUpSheets(choice) {
  const levels = searchTable("sheet-levels", withPriceIn(2));
  const shipments = document.getElementById("sheet-shipments") && searchTable("sheet-shipments");
  function showSheet() {
    const [rows, wanted] = [[], Number(choice.value)];
    document.querySelectorAll("#sheet .party").forEach((party) => { party.hidden = party.dataset.site !== choice.value; });
    eachRow(([id, name, price, note], site, own) => site === wanted && rows.push([id, name, price, ...own, note]));
    levels.show(rows);
    shipments?.show(shipmentsOf(wanted));
  }
  choice.addEventListener("change", showSheet);
  document.querySelectorAll("a[data-site]").forEach((link) => link.addEventListener("click", () => {
    choice.value = link.dataset.site;
    showSheet();
  }));
  showSheet();

  // While a sheet is printed, it holds all its rows and the rest of the page is hidden.
  function printOnlyTheSheet(only) {
    document.body.classList.toggle("one-sheet", only);
    [levels, shipments].forEach((table) => table?.draw(only ? Infinity : ROWS_AT_FIRST));
  }
  document.getElementById("print-sheet").addEventListener("click", () => {
    printOnlyTheSheet(true);
    addEventListener("afterprint", () => printOnlyTheSheet(false), { once: true });
    print();
  });
}
const sheetChoice = document.getElementById("sheet-site");
if (sheetChoice) setUpSheets(sheetChoice);
