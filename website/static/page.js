// What every page does: typeset formulas, enlarge figures, and fit the content to a narrow screen.
(() => {
  const isNarrow = () => innerWidth <= 700;

  function typesetFormulas() {
    for (const element of document.querySelectorAll(".tex")) {
      const displayMode = element.parentElement.classList.contains("formula");
      katex.render(element.textContent, element, { displayMode });
      keepWithPunctuation(element);
    }
  }

  // Browsers would otherwise break a line between a formula and its full stop.
  function keepWithPunctuation(formula) {
    const [marks] = formula.nextSibling?.data?.match(/^[.,;:?)]+/) ?? [];
    if (!marks) return;
    formula.nextSibling.deleteData(0, marks.length);
    const end = Object.assign(document.createElement("span"), { className: "punctuation", textContent: marks });
    formula.querySelector(".katex-html").lastElementChild.append(end);
  }

  function fitFormulas() {
    for (const formula of document.querySelectorAll(".formula > .tex")) {
      formula.style.fontSize = "";
      const scale = formula.clientWidth / formula.scrollWidth;
      if (scale < 1) formula.style.fontSize = `${Math.max(0.97 * scale, 0.7)}em`;
    }
  }

  function makeFiguresEnlargeable() {
    const dialog = document.body.appendChild(document.createElement("dialog"));
    dialog.className = "enlarged";
    dialog.setAttribute("aria-label", "Enlarged figure");
    dialog.innerHTML = '<p><span>Drag to see the rest.</span><button type="button">Close</button></p><div tabindex="0"><img alt=""></div>';
    dialog.addEventListener("click", () => dialog.close());
    for (const image of document.querySelectorAll("article img")) {
      const button = document.createElement("button");
      Object.assign(button, { type: "button", className: "figure", title: "Enlarge" });
      image.replaceWith(button);
      button.append(image);
      button.addEventListener("click", () => {
        Object.assign(dialog.querySelector("img"), { src: image.src, alt: image.alt });
        dialog.showModal();
      });
    }
  }

  // A table that is too wide, or has long texts in narrow columns, becomes a list of its rows.
  function fitTables() {
    for (const table of document.querySelectorAll("article table.docutils")) {
      const headings = [...table.querySelectorAll("thead th")].map((cell) => cell.innerText.trim());
      table.classList.remove("stacked");
      const { scrollWidth, clientWidth } = table.parentElement;
      const isCramped = [...table.querySelectorAll("td")].some((cell) => cell.offsetWidth < 160 && cell.offsetHeight > 200);
      if (scrollWidth <= clientWidth + 1 && !(isCramped && isNarrow())) continue;
      for (const cell of table.querySelectorAll("td")) cell.dataset.heading ??= headings[cell.cellIndex] ?? "";
      table.classList.add("stacked");
    }
  }

  function fit() {
    fitFormulas();
    fitTables();
  }

  // A link to a folded cell unfolds it. Typesetting may have moved the target, so scroll again.
  function showTarget() {
    const target = document.querySelector(":target");
    if (target?.classList.contains("cell")) target.querySelector("details")?.setAttribute("open", "");
    const isShortCode = target?.closest(".module, .cell") && target.offsetHeight < innerHeight / 2;
    target?.scrollIntoView({ behavior: "instant", block: isShortCode ? "center" : "start" });
  }

  // The tables of verdicts start folded on a phone. After Back, they are as the reader left them.
  function foldVerdicts() {
    const lists = [...document.querySelectorAll("details.verdicts")];
    lists.forEach((list, index) => {
      list.open = history.state?.open?.[index] ?? !isNarrow();
      list.addEventListener("toggle", () => history.replaceState({ open: lists.map((each) => each.open) }, ""));
    });
  }

  function adaptSearch() {
    // The search would fetch each page that it lists, which a browser forbids for files on disk.
    if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
    // It also ignores case, but qr.Study and qr.study are two pages.
    const query = new URLSearchParams(location.search).get("q");
    Scorer.score = ([, title, , , score]) => score + (title === query || title === `qr.${query}` ? 1 : 0);
  }

  if (typeof Scorer !== "undefined") adaptSearch();
  typesetFormulas();
  makeFiguresEnlargeable();
  foldVerdicts();
  fit();
  document.addEventListener("toggle", fit, true);
  addEventListener("resize", fit);
  addEventListener("hashchange", showTarget);
  addEventListener("load", async () => {
    await document.fonts.ready;
    fit();
    if (performance.getEntriesByType("navigation")[0]?.type !== "back_forward") showTarget();
  });
})();
