// Draws axes and lines in SVG, at the size that the element has on the page.

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function addSvg(parent, attributes) {
  const svg = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  return svg;
}

const spelt = (value, digits = 3) => value.toLocaleString("en", { maximumSignificantDigits: digits });

function scale({ low, high, log }, from, to) {
  const bend = log ? (value) => Math.log10(Math.max(value, low)) : (value) => Math.max(value, low);
  return (value) => from + ((to - from) * (bend(value) - bend(low))) / (bend(high) - bend(low));
}

function ticks({ low, high, log }, most) {
  const power = 10 ** Math.floor(Math.log10(high / most));
  const step = Math.max(1, [1, 2, 5, 10].find((factor) => factor * power * most >= high) * power);
  const found = [];
  for (let value = low; value <= high; value = log ? value * 10 : value + step) found.push(value);
  return found;
}

// Empties the element, and returns the functions from values to places in it.
function drawAxes(svg, across, up, foot = 0) {
  const { width, height } = svg.getBoundingClientRect();
  const bottom = height - 36;
  const x = scale(across, 48, width - 22);
  const y = scale(up, bottom - foot, 24);
  svg.replaceChildren();
  for (const value of ticks(up, height / 50)) {
    add(svg, "line", { x1: 48, x2: width - 22, y1: y(value), y2: y(value), stroke: "#e3e3e3" });
    add(svg, "text", { x: 43, y: y(value) + 4, "text-anchor": "end" }, spelt(value));
  }
  for (const value of ticks(across, width / 80)) {
    add(svg, "text", { x: x(value), y: bottom + 16, "text-anchor": "middle" }, spelt(value));
  }
  add(svg, "text", { x: 0, y: 12 }, up.label);
  add(svg, "text", { x: (width + 26) / 2, y: height - 3, "text-anchor": "middle" }, across.label);
  return { x, y };
}

// A policy's colour and dashes, from its style in the figures.
function stroke({ color, linestyle }) {
  const dashes = Array.isArray(linestyle) ? linestyle[1].map((length) => 2 * length) : ["none"];
  return { fill: "none", stroke: color, "stroke-width": 2, "stroke-dasharray": dashes.join(" ") };
}
