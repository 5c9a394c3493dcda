// The regret curves. The sliders only pick a cell of the workflow's table.
(() => {
  const form = document.getElementById("curves");
  const svg = form.querySelector("svg");
  const levels = (key) => [...new Set(EXPLORER.cells.map((cell) => cell[key]))].sort((a, b) => a - b);
  const Z95 = 1.96;
  let cell, place, cursor, pointed = Infinity;

  const firstCurve = () => Object.values(cell.curves)[0];
  const label = (name) => EXPLORER.styles[name].label;

  function command() {
    const policies = Object.keys(cell.curves).filter((name) => name !== "floor");
    return [
      `queue-regret simulate --arrival-rate ${cell.arrival_rate} --service-rates ${cell.service_rates}`,
      `--shuffle --warmup ${cell.servers} --horizon ${firstCurve().at(-1)[0]} --runs ${cell.runs} --seed ${EXPLORER.seed}`,
      policies.map((name) => `--policy ${/^[\w-]+$/.test(name) ? name : `"${name}"`}`).join(" "),
    ].join(" \\\n  ");
  }

  function finding() {
    const { ucb1, "ucb-le": aware } = cell.curves;
    if (!ucb1 || !aware) return "";
    const [horizon] = ucb1.at(-1);
    const paid = (curve) => `${spelt(curve.at(-1)[1])} ± ${spelt(Z95 * curve.at(-1)[2], 2)}`;
    return `After ${spelt(horizon, 9)} slots, the bandit policy UCB1 has a regret of ${paid(ucb1)}. ` +
      `UCB-LE, which explores while the queue is empty, has ${paid(aware)}.`;
  }

  function showValues() {
    const index = Math.min(pointed, firstCurve().length - 1);
    const [horizon] = firstCurve()[index];
    const key = form.querySelector(".key");
    cursor.setAttribute("transform", `translate(${place.x(horizon)})`);
    key.replaceChildren();
    add(key, "li", { class: "when" }, `At slot ${spelt(horizon, 9)}:`);
    for (const [name, curve] of Object.entries(cell.curves)) {
      const [, regret, stderr] = curve[index];
      const item = add(key, "li", { "data-policy": name });
      add(addSvg(item, { "aria-hidden": true }), "line", { x2: 28, y1: 5, y2: 5, ...stroke(EXPLORER.styles[name]) });
      item.append(`${label(name)} `);
      add(item, "b", {}, spelt(regret));
      if (name !== "floor") item.append(` ± ${spelt(Z95 * stderr, 2)}`);
    }
  }

  function draw() {
    const wanted = { servers: form.servers.value };
    for (const key of ["load", "gap"]) {
      wanted[key] = form[`${key}_shown`].value = levels(key)[form[key].value];
      form[key].setAttribute("aria-valuetext", wanted[key]);
    }
    cell = EXPLORER.cells.find((each) => Object.keys(wanted).every((key) => each[key] === wanted[key]));
    const [logTime, logRegret] = [form.axes.value !== "linear", form.axes.value === "log"];
    const top = Math.max(2, ...Object.values(cell.curves).flat().map(([, mean, error]) => mean + Z95 * error));
    const { x, y } = (place = drawAxes(
      svg,
      { low: logTime ? 10 : 0, high: firstCurve().at(-1)[0], log: logTime, label: "Slots" },
      { low: logRegret ? 1 : 0, high: top, log: logRegret, label: "Regret, in packet-slots of waiting" },
    ));
    for (const [name, curve] of Object.entries(cell.curves)) {
      const style = EXPLORER.styles[name];
      const shown = curve.filter(([slot, mean]) => (!logTime || slot >= 10) && (!logRegret || mean >= 1));
      const edge = (reach) => shown.map(([slot, mean, error]) => `${x(slot)},${y(mean + reach * error)}`);
      add(svg, "polygon", { points: [...edge(Z95), ...edge(-Z95).reverse()].join(" "), fill: style.color, opacity: 0.18 });
      add(svg, "polyline", { points: edge(0).join(" "), "data-policy": name, ...stroke(style) });
    }
    cursor = add(svg, "line", { y1: y(0), y2: y(top), stroke: "#999" });
    form.querySelector("pre").textContent = command();
    form.querySelector(".finding").textContent = finding();
    showValues();
  }

  svg.addEventListener("pointermove", ({ clientX }) => {
    const distances = firstCurve().map(([slot]) => Math.abs(place.x(slot) + svg.getBoundingClientRect().left - clientX));
    pointed = distances.indexOf(Math.min(...distances));
    showValues();
  });
  svg.addEventListener("pointerleave", () => {
    pointed = Infinity;
    showValues();
  });
  svg.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -5, ArrowRight: 5, Home: -Infinity, End: Infinity }[event.key];
    if (!move) return;
    event.preventDefault();
    pointed = Math.max(0, Math.min(pointed, firstCurve().length - 1) + move);
    showValues();
  });

  for (const key of ["load", "gap"]) form[key].max = levels(key).length - 1;
  for (const count of levels("servers").reverse()) add(form.servers, "option", {}, count);
  form.load.value = 1;
  form.gap.value = form.gap.max;
  form.addEventListener("input", draw);
  addEventListener("resize", draw);
  draw();
})();
