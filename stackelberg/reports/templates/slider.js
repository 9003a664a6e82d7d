"use strict";
const data = JSON.parse(document.getElementById("share-data").textContent);
const slider = document.getElementById("share");

// The same digits as the tables that Python writes.
function amount(value, signed) {
  const size = Math.abs(value);
  const sign = value < 0 ? "-" : signed && value > 0 ? "+" : "";
  if (size && (size < 1e-5 || size >= 1e13)) return sign + size.toExponential(2);
  const digits = size && size < 0.1 ? 2 - Math.floor(Math.log10(+size.toPrecision(3))) : size >= 1000 ? 0 : size >= 100 ? 1 : 2;
  return sign + size.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function show(share) {
  // Single values of R come first, since ties can make them differ from their neighbours.
  const interval = data.intervals.find((each) => each.from <= share && share <= each.to);
  const middle = (interval.from + interval.to) / 2;
  const at = data.grid ? middle : share;
  const where = at !== share ? `At R = ${+middle.toFixed(4)}, the nearest point of the grid` : `At R = ${share}`;
  document.getElementById("share-value").textContent = share.toFixed(3);
  document.getElementById("share-verdict").textContent = `${where}, sharing ${interval.verdict}.`;
  interval.parties.forEach((party, row) => {
    const [before, after] = party.costs.map((cost, side) => cost + party.slopes[side] * (at - middle));
    const change = party.verdict === "unchanged" ? 0 : after - before;
    const texts = [[...new Set(party.policies)].join("→"), amount(before), amount(after), amount(change, true), party.verdict];
    const cells = document.getElementById("share-rows").rows[row].cells;
    texts.forEach((text, column) => { cells[column + 1].textContent = text; });
  });
}

slider.addEventListener("input", () => show(slider.valueAsNumber));
show(Number(slider.defaultValue));
