
const data = JSON.parse(document.getElementById("share-data").textContent);
const slider = document.getElementById("share");
const RESULTS = { hurt: "loses", helped: "gains", undecided: "too close to call", unchanged: "no change" };

// The same rule as in Python. A verdict that comes with the data knows more than the margin does.
function verdictOn(party, gain) {
  if (party.verdict) return party.verdict;
  if (Math.abs(gain) <= party.tie) return "unchanged";
  return Math.abs(gain) <= party.margin ? "undecided" : gain > 0 ? "helped" : "hurt";
}

function claim(verdicts) {
  const who = (verdict) => {
    const names = data.names.filter((_, party) => verdicts[party] === verdict);
    return names.length > 5 ? `${names.length} parties` : new Intl.ListFormat("en-GB").format(names);
  };
  const [hurt, unsure] = [who("hurt"), who("undecided")];
  const losers = `leaves ${hurt || (unsure ? "nobody clearly" : "nobody")} worse off than today`;
  return losers + (unsure ? `, and is too close to call for ${unsure}` : "");
}

function show(share) {
  // Single values of R come first, since ties can make them differ from their neighbours.
  const interval = data.intervals.find((each) => each.from <= share && share <= each.to);
  const middle = (interval.from + interval.to) / 2;
  const at = data.grid ? middle : share;
  const verdicts = interval.parties.map((party, row) => {
    const gain = party.gain + party.slope * (at - middle);
    const verdict = verdictOn(party, gain);
    const shown = verdict === "unchanged" ? 0 : gain;
    const texts = [RESULTS[verdict], amount(shown, true), amount(data.today[row]), amount(data.today[row] - gain), party.stock];
    const cells = document.getElementById("share-rows").rows[row].cells;
    texts.forEach((text, column) => { cells[column + 1].textContent = text; });
    return verdict;
  });
  const where = at !== share ? `At R = ${+middle.toFixed(4)}, the nearest value that was solved` : `At R = ${share}`;
  const caveat = interval.stable ? "" : " No stable choice of stocks was found there.";
  document.getElementById("share-value").textContent = share;
  document.getElementById("share-verdict").textContent = `${where}, sharing ${claim(verdicts)}.${caveat}`;
}

// The knob moves in steps, and the R that it starts at may lie between two of them.
function follow() {
  const start = Number(slider.defaultValue);
  show(Math.abs(slider.valueAsNumber - start) < 0.00051 ? start : slider.valueAsNumber);
}

slider.addEventListener("input", follow);
// After Back, a browser may put the knob where it was left, without an input event.
addEventListener("pageshow", follow);
follow();
