
const data = JSON.parse(document.getElementById("share-data").textContent);
const slider = document.getElementById("share");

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
