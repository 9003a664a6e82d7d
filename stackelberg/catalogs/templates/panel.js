
// What a click on a part shows: its history, its forecast and its policies.
function drawHistory(svg, history, size, large) {
  const periods = Number(svg.dataset.periods);
  const top = Math.max(large, ...history.filter((_, n) => n % 2));
  const [width, height] = [360 / periods, (units) => (90 * units) / top];
  const add = (tag, attributes, text = "") => {
    const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, value));
    shape.textContent = text;
    return shape;
  };
  for (let n = 0; n < history.length; n += 2) {
    const [period, tall] = [history[n], Math.max(height(history[n + 1]), 1)];
    const bar = add("rect", { x: period * width, y: 102 - tall, width: 0.85 * width, height: tall });
    bar.appendChild(add("title", {}, `${svg.dataset.unit} ${period + 1}: ${history[n + 1]}`));
  }
  add("line", { x1: 0, x2: 360, y1: 102, y2: 102 });
  add("text", { x: 0, y: 116 }, `units in each of ${periods} ${svg.dataset.unit}s`);
  const marks = [[size, "mean order"], [large, "1 in 100"]].slice(0, large > size ? 2 : 1);
  marks.forEach(([units, name], n) => {
    const y = 102 - height(units);
    add("line", { x1: 0, x2: 362, y1: y, y2: y, class: "forecast" });
    add("text", { x: 366, y: Math.min(y, 102 - height(size) - 12 * n) + 4 }, `${name}: ${units}`);
  });
}

function panelOf([history, [orders, size, large], pooled, policies]) {
  const panel = document.getElementById("panel").content.cloneNode(true);
  const svg = panel.querySelector("svg");
  history.length ? drawHistory(svg, history, size, large) : svg.remove();
  panel.querySelector("p").textContent =
    `Forecast, from ${pooled ? "the whole file" : "this part alone"}: ${orders} orders a year` +
    (large > size ? `, of ${size} units on average. One order in 100 is above ${large}.` : ", of one unit each.");
  policies.forEach((byParty, outcome) => {
    const row = panel.querySelector("tbody").rows[outcome];
    byParty.forEach((text) => Object.assign(row.insertCell(), { textContent: text, className: "r" }));
  });
  return panel;
}
