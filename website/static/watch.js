// "Watch a run": replays two of the engine's sample paths, side by side.
(() => {
  const form = document.getElementById("watch");
  const [BUSY, EMPTY] = ["#c22", "#2a7"];
  const LATEST_SLOTS = 8;
  let timer;

  const scene = () => EXPLORER.scenes[form.scene.value];
  const slots = () => scene().rows.length * scene().slots_per_row;
  const ratesAt = (slot) => scene().rows[Math.floor(slot / scene().slots_per_row)];
  const isSuboptimal = (run, slot) => ratesAt(slot)[run.server[slot]] < Math.max(...ratesAt(slot));
  const packets = (count) => `${count} ${count === 1 ? "packet" : "packets"}`;

  function explainSlot(panel, run, now) {
    const [backlog, offered, arrived] = [run.backlog[now], run.offered[now], run.arrivals[now]];
    let service = "offers no service";
    if (offered) service = backlog ? "serves a packet" : "offers service, which goes unused";
    add(panel, "p", { class: "slot" }, `The backlog is ${backlog}. Server ${run.server[now]} is chosen, and ${service}. ` +
      (arrived ? `${packets(arrived)} ${arrived === 1 ? "arrives" : "arrive"}.` : "No packet arrives."));
    add(panel, "p", { class: "equation" }, `Q(${now + 1}) = max(${backlog} − ${offered}, 0) + ${arrived} = ${run.backlog[now + 1]}`);
  }

  function listLatestSlots(panel, name, run, now) {
    const table = add(panel, "table");
    add(table, "caption", {}, EXPLORER.styles[name].label);
    const body = add(table, "tbody");
    const shown = Array.from({ length: LATEST_SLOTS }, (_, column) => now + 1 - LATEST_SLOTS + column);
    const rows = { "Slot t": null, "Backlog Q": run.backlog, Server: run.server, "Service D": run.offered, "Arrivals A": run.arrivals, "Genie's Q": run.genie_backlog };
    for (const [heading, values] of Object.entries(rows)) {
      const row = add(body, "tr");
      add(row, "th", { scope: "row" }, heading);
      for (const slot of shown) add(row, "td", {}, slot < 0 ? "" : (values?.[slot] ?? slot));
    }
  }

  function drawBacklog(panel, name, run, now) {
    // The axes grow with the run, so that its first slots are wide enough to see.
    const end = [50, 200].find((slot) => now < slot) ?? slots();
    const top = Math.max(2, ...Object.values(scene().runs).flatMap((each) => each.backlog.slice(0, end)));
    const svg = addSvg(panel, { role: "img", "aria-label": `The backlog of ${EXPLORER.styles[name].label} up to slot ${now}` });
    const across = { low: 0, high: end, label: "Slot t" };
    const { x, y } = drawAxes(svg, across, { low: 0, high: top, label: "Backlog Q(t)" }, 14);
    const steps = run.backlog.slice(0, now + 1).map((backlog, slot) => `V${y(backlog)}H${x(slot + 1)}`);
    add(svg, "path", { d: `M${x(0)},${y(0)}${steps.join("")}V${y(0)}Z`, fill: EXPLORER.styles[name].color, opacity: 0.75 });
    const marks = { [BUSY]: [], [EMPTY]: [] };
    for (let slot = 0; slot <= now; slot++) {
      if (!isSuboptimal(run, slot)) continue;
      const isBusy = run.backlog[slot] > 0;
      marks[isBusy ? BUSY : EMPTY].push(`M${x(slot + 0.5)},${y(0) + (isBusy ? 2 : 9)}v6`);
    }
    for (const [colour, lines] of Object.entries(marks)) {
      add(svg, "path", { d: lines.join(""), stroke: colour, "stroke-width": Math.max(0.7, 0.7 * (x(1) - x(0))) });
    }
    add(svg, "line", { class: "cursor", x1: x(now + 0.5), x2: x(now + 0.5), y1: y(0), y2: y(top), stroke: "#d55e00" });
    return [marks[BUSY].length, marks[EMPTY].length];
  }

  function drawEstimates(panel, name, run, now) {
    run.believed[now].forEach((estimate, server) => {
      const chosen = server === run.server[now];
      const row = add(panel, "div", { class: chosen ? "server chosen" : "server" });
      add(row, "span", {}, `Server ${server}`);
      const track = add(row, "span", { class: "track" });
      add(track, "i", { style: `width:${100 * Math.max(estimate, 0)}%;background:${EXPLORER.styles[name].color}` });
      add(track, "b", { style: `left:${100 * ratesAt(now)[server]}%` });
      add(row, "span", {}, (estimate < 0 ? "no sample" : estimate.toFixed(2)) + (chosen ? " ◂" : ""));
    });
  }

  function draw() {
    const now = form.now.valueAsNumber;
    const runs = form.querySelector(".runs");
    document.getElementById("now_shown").textContent = now;
    form.querySelector(".problem").textContent = `${scene().traffic}, μ = (${ratesAt(now).join(", ")}). ${scene().remark}`;
    runs.style.minHeight = `${runs.offsetHeight}px`; // or the page would jump while it is redrawn
    runs.replaceChildren();
    const panels = Object.keys(scene().runs).map((name) => add(runs, "div", { "data-policy": name }));
    Object.entries(scene().runs).forEach(([name, run], number) => {
      const panel = panels[number];
      add(panel, "strong", {}, EXPLORER.styles[name].label);
      explainSlot(panel, run, now);
      listLatestSlots(panel, name, run, now);
      const [busy, empty] = drawBacklog(panel, name, run, now);
      const regret = run.backlog.slice(0, now + 1).reduce((sum, backlog, slot) => sum + backlog - run.genie_backlog[slot], 0);
      drawEstimates(panel, name, run, now);
      add(panel, "p", { class: "totals" }, `Suboptimal choices so far: ${busy} while packets waited, and ${empty} with an empty queue. ` +
        `Regret of this run so far: ${spelt(regret, 9)}.`);
    });
    runs.style.minHeight = "";
  }

  const writeAddress = () => keepInAddress({ scene: form.scene.value, slot: form.now.value });

  function pause() {
    timer = clearInterval(timer);
    form.play.textContent = "Play";
  }

  function move(steps) {
    form.now.valueAsNumber += steps;
    if (form.now.value === form.now.max) pause();
    draw();
    if (!timer) writeAddress();
  }

  // On a phone, the equations may lie below the screen when a button is first pressed.
  function showEquations() {
    const last = [...form.querySelectorAll(".equation")].at(-1);
    if (last.getBoundingClientRect().bottom > innerHeight) last.scrollIntoView({ behavior: "instant", block: "end" });
  }

  function showScene(slot) {
    pause();
    form.now.max = slots() - 1;
    form.now.value = slot;
    form.querySelector("pre").textContent = scene().code;
    draw();
  }

  function readAddress() {
    selectOption(form.scene, addressSettings().get("scene"));
    showScene(Number(addressSettings().get("slot")) || 0);
  }

  form.play.addEventListener("click", () => {
    if (timer) {
      pause();
      return writeAddress();
    }
    if (form.now.value === form.now.max) form.now.value = 0;
    form.play.textContent = "Pause";
    timer = setInterval(move, 60, 1);
    showEquations();
  });
  for (const [button, steps] of [[form.back, -1], [form.step, 1]]) {
    button.addEventListener("click", () => {
      pause();
      move(steps);
      showEquations();
    });
  }
  form.now.addEventListener("input", draw);
  form.now.addEventListener("change", writeAddress);
  form.scene.addEventListener("input", () => {
    showScene(0);
    writeAddress();
  });
  addEventListener("resize", draw);
  document.addEventListener("click", (event) => event.target.closest("a") && writeAddress()); // also during Play
  followAddress(readAddress, writeAddress);
})();
