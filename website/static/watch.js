// "Watch a run": replays two traces from the engine, side by side.
(() => {
  const form = document.getElementById("watch");
  const [PAID, FREE] = ["#c22", "#2a7"];
  let timer;

  const scene = () => EXPLORER.scenes[form.scene.value];
  const ratesAt = (slot) => scene().rows[Math.floor(slot / scene().slots_per_row)];

  function drawBacklog(panel, name, run, now) {
    const top = Math.max(2, ...Object.values(scene().runs).flatMap((each) => each.backlog));
    const svg = addSvg(panel, { role: "img", "aria-label": "The backlog so far" });
    const across = { low: 0, high: run.backlog.length, label: "Slot" };
    const { x, y } = drawAxes(svg, across, { low: 0, high: top, label: "Packets waiting" }, 14);
    const steps = run.backlog.slice(0, now + 1).map((backlog, slot) => `V${y(backlog)}H${x(slot + 1)}`);
    add(svg, "path", { d: `M${x(0)},${y(0)}${steps.join("")}V${y(0)}Z`, fill: EXPLORER.styles[name].color, opacity: 0.75 });
    const marks = { [PAID]: [], [FREE]: [] };
    for (let slot = 0; slot <= now; slot++) {
      if (ratesAt(slot)[run.server[slot]] === Math.max(...ratesAt(slot))) continue;
      const paid = run.backlog[slot] > 0;
      marks[paid ? PAID : FREE].push(`M${x(slot + 0.5)},${y(0) + (paid ? 2 : 9)}v6`);
    }
    for (const [colour, lines] of Object.entries(marks)) {
      add(svg, "path", { d: lines.join(""), stroke: colour, "stroke-width": 0.7 });
    }
    return [marks[PAID].length, marks[FREE].length];
  }

  function drawBeliefs(panel, name, run, now) {
    run.believed[now].forEach((belief, server) => {
      const picked = server === run.server[now];
      const row = add(panel, "div", { class: picked ? "server picked" : "server" });
      add(row, "span", {}, `Server ${server}`);
      const track = add(row, "span", { class: "track" });
      add(track, "i", { style: `width:${100 * Math.max(belief, 0)}%;background:${EXPLORER.styles[name].color}` });
      add(track, "b", { style: `left:${100 * ratesAt(now)[server]}%` });
      add(row, "span", {}, (belief < 0 ? "untried" : belief.toFixed(2)) + (picked ? " ◂" : ""));
    });
  }

  function draw() {
    const now = form.now.valueAsNumber;
    const runs = form.querySelector(".runs");
    form.now_shown.value = now;
    runs.replaceChildren();
    const panels = Object.keys(scene().runs).map((name) => add(runs, "div", { "data-policy": name }));
    Object.entries(scene().runs).forEach(([name, run], number) => {
      const panel = panels[number];
      add(panel, "strong", {}, EXPLORER.styles[name].label);
      const [paid, free] = drawBacklog(panel, name, run, now);
      const regret = run.backlog.slice(0, now + 1).reduce((sum, backlog, slot) => sum + backlog - run.genie_backlog[slot], 0);
      drawBeliefs(panel, name, run, now);
      add(panel, "p", {}, `With a backlog of ${run.backlog[now]}, it picks server ${run.server[now]}. ` +
        `Worse picks so far: ${paid} while packets waited, and ${free} for free. Regret: ${spelt(regret, 9)}.`);
    });
  }

  function pause() {
    timer = clearInterval(timer);
    form.play.textContent = "Play";
  }

  function move(slots) {
    form.now.valueAsNumber += slots;
    if (form.now.value === form.now.max) pause();
    draw();
  }

  function showScene() {
    pause();
    form.now.max = scene().rows.length * scene().slots_per_row - 1;
    form.now.value = form.now.max;
    form.querySelector("pre").textContent = scene().code;
    draw();
  }

  form.play.addEventListener("click", () => {
    if (timer) return pause();
    if (form.now.value === form.now.max) form.now.value = 0;
    form.play.textContent = "Pause";
    timer = setInterval(move, 40, 1);
  });
  for (const [button, slots] of [[form.back, -1], [form.step, 1]]) {
    button.addEventListener("click", () => {
      pause();
      move(slots);
    });
  }
  form.now.addEventListener("input", draw);
  form.scene.addEventListener("input", showScene);
  addEventListener("resize", draw);
  showScene();
})();
