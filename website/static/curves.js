// The explorer's regret curves. The controls only select a cell of the workflow's table.
(() => {
  const form = document.getElementById("curves");
  const svg = form.querySelector("svg");
  const levels = (key) => [...new Set(EXPLORER.cells.map((cell) => cell[key]))].sort((a, b) => a - b);
  const SLIDERS = ["load", "gap"];
  const MENUS = ["servers", "axes"];
  const BOUND = "floor";
  let cell, place, cursor;
  let pinned = Infinity; // the index of the horizon that a tap, a click or a key chose

  const firstCurve = () => Object.values(cell.curves)[0];
  const label = (name) => EXPLORER.styles[name].label;

  // As in the command's table: a 95% interval, and two digits of its half-width.
  function estimate([, mean, stderr]) {
    const reach = cell.t95 * stderr;
    const places = reach > 0 ? Math.max(0, 1 - Math.floor(Math.log10(reach))) : 0;
    const fixed = (value) => value.toLocaleString("en", { minimumFractionDigits: places, maximumFractionDigits: places });
    return [fixed(mean), fixed(reach)];
  }

  const dagger = (name) => (cell.heavy_tailed.includes(name) ? "†" : "");

  function command() {
    const policies = Object.keys(cell.curves).filter((name) => name !== BOUND);
    return [
      `queue-regret simulate --arrival-rate ${cell.arrival_rate} --service-rates ${cell.service_rates}`,
      `--shuffle --warmup ${cell.servers} --horizon ${firstCurve().at(-1)[0]} --runs ${cell.runs} --seed ${EXPLORER.seed}`,
      policies.map((name) => `--policy ${/^[\w-]+$/.test(name) ? name : `"${name}"`}`).join(" "),
    ].join(" \\\n  ");
  }

  function finding() {
    const problem = `λ = ${cell.arrival_rate}, μ = (${cell.service_rates.replaceAll(",", ", ")}).`;
    if (!cell.curves.ucb1 || !cell.curves["ucb-le"]) return problem;
    const regret = (name) => estimate(cell.curves[name].at(-1)).join(" ± ") + dagger(name);
    return `${problem} After ${spelt(firstCurve().at(-1)[0], 9)} slots, UCB1 has a regret of ${regret("ucb1")}, ` +
      `and UCB-LE has ${regret("ucb-le")}.`;
  }

  const boundAt = (index) => cell.curves[BOUND][index][1].toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

  // The numbers as they are shown must differ too, or the note would contradict them.
  function isShownBelowBound(name, index) {
    if (!cell.curves[BOUND] || cell.curves[name][index][1] >= cell.curves[BOUND][index][1]) return false;
    const value = (text) => Number(text.replaceAll(",", ""));
    return value(estimate(cell.curves[name][index])[0]) < value(boundAt(index));
  }

  function showNotes(index) {
    const notes = form.querySelector(".notes");
    notes.replaceChildren();
    if (cell.heavy_tailed.length) {
      add(notes, "p", { class: "heavy" }, "† Heavy-tailed: a few runs dominate the regret at the last horizon, " +
        "so the interval is unreliable. The command warns of this too.");
    }
    const below = Object.keys(cell.curves).filter((name) => name !== BOUND && isShownBelowBound(name, index));
    if (below.length) {
      add(notes, "p", { class: "below" }, `Below the lower bound here: ${below.map(label).join(", ")}. ` +
        "That is sampling error, since the bound is on the expected regret.");
    }
  }

  function showValues(pointed = pinned) {
    const index = Math.min(pointed, firstCurve().length - 1);
    const [horizon] = firstCurve()[index];
    const key = form.querySelector(".key");
    cursor.setAttribute("transform", `translate(${place.x(horizon)})`);
    key.replaceChildren();
    add(key, "li", { class: "when" }, `At T = ${spelt(horizon, 9)}, with 95% intervals:`);
    for (const [name, curve] of Object.entries(cell.curves)) {
      const [regret, reach] = name === BOUND ? [boundAt(index)] : estimate(curve[index]);
      const item = add(key, "li", { "data-policy": name });
      add(addSvg(item, { "aria-hidden": true }), "line", { x2: 28, y1: 5, y2: 5, ...stroke(EXPLORER.styles[name]) });
      item.append(`${label(name)} `);
      add(item, "b", {}, regret);
      if (reach) item.append(` ± ${reach}${dagger(name)}`);
    }
    showNotes(index);
  }

  function settings() {
    const sliders = SLIDERS.map((key) => [key, levels(key)[form[key].value]]);
    return Object.fromEntries([...sliders, ...MENUS.map((key) => [key, form[key].value])]);
  }

  function draw() {
    const wanted = settings();
    for (const key of SLIDERS) {
      document.getElementById(`${key}_shown`).textContent = wanted[key];
      form[key].setAttribute("aria-valuetext", wanted[key]);
    }
    cell = EXPLORER.cells.find((each) => [...SLIDERS, "servers"].every((key) => each[key] === wanted[key]));
    const [logTime, logRegret] = [wanted.axes !== "linear", wanted.axes === "log"];
    const top = Math.max(2, ...Object.values(cell.curves).flat().map(([, mean, error]) => mean + cell.t95 * error));
    const { x, y } = (place = drawAxes(
      svg,
      { low: logTime ? 10 : 0, high: firstCurve().at(-1)[0], log: logTime, label: "Horizon T, in slots" },
      { low: logRegret ? 1 : 0, high: top, log: logRegret, label: "Queue length regret R(T)" },
    ));
    for (const [name, curve] of Object.entries(cell.curves)) {
      const style = EXPLORER.styles[name];
      const shown = curve.filter(([slot, mean]) => (!logTime || slot >= 10) && (!logRegret || mean >= 1));
      const edge = (reach) => shown.map(([slot, mean, error]) => `${x(slot)},${y(mean + reach * error)}`);
      add(svg, "polygon", { points: [...edge(cell.t95), ...edge(-cell.t95).reverse()].join(" "), fill: style.color, opacity: 0.18 });
      add(svg, "polyline", { points: edge(0).join(" "), "data-policy": name, ...stroke(style) });
    }
    cursor = add(svg, "line", { class: "cursor", y1: y(0), y2: y(top), stroke: "#999" });
    form.querySelector("pre").textContent = command();
    form.querySelector(".finding").textContent = finding();
    showValues();
  }

  // A setting that the address lacks, or that the table does not have, gets its default.
  function readAddress() {
    const given = addressSettings();
    const defaults = { load: 1, gap: levels("gap").length - 1 };
    for (const key of SLIDERS) {
      const level = levels(key).indexOf(given.get(key));
      form[key].value = level < 0 ? defaults[key] : level;
    }
    for (const key of MENUS) selectOption(form[key], given.get(key));
    const index = Object.values(EXPLORER.cells[0].curves)[0].findIndex(([horizon]) => `${horizon}` === given.get("T"));
    pinned = index < 0 ? Infinity : index;
    draw();
  }

  function writeAddress() {
    const [horizon] = firstCurve()[pinned] ?? [];
    keepInAddress({ ...settings(), ...(horizon && { T: horizon }) });
  }

  function pin(index) {
    pinned = index;
    showValues();
    writeAddress();
  }

  function indexAt({ clientX }) {
    const distances = firstCurve().map(([slot]) => Math.abs(place.x(slot) + svg.getBoundingClientRect().left - clientX));
    return distances.lastIndexOf(Math.min(...distances));
  }

  svg.addEventListener("pointermove", (event) => showValues(indexAt(event)));
  svg.addEventListener("pointerleave", () => showValues());
  svg.addEventListener("pointerup", (event) => pin(indexAt(event)));
  svg.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -5, ArrowRight: 5, Home: -Infinity, End: Infinity }[event.key];
    if (!move) return;
    event.preventDefault();
    pin(Math.max(0, Math.min(pinned, firstCurve().length - 1) + move));
  });

  for (const key of SLIDERS) form[key].max = levels(key).length - 1;
  for (const count of levels("servers").reverse()) add(form.servers, "option", {}, count);
  form.addEventListener("input", () => {
    draw();
    writeAddress();
  });
  addEventListener("resize", draw);
  followAddress(readAddress, writeAddress);
})();
