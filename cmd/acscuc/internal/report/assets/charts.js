// Small charts. Text goes in only as text nodes, so no name can become markup.

// The palette of Okabe and Ito, and two scales that also work in grey.
const colours = {
  blue: "#0072b2", orange: "#e69f00", sky: "#56b4e9", green: "#009e73", red: "#d55e00",
  pink: "#cc79a7", yellow: "#f0e442", grey: "#9aa3ad", ink: "#1c2430", blank: "#f1f3f5",
};
const viridis = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const blues = [[178, 212, 235], [66, 146, 198], [8, 48, 107]];

function shade(stops, share) {
  const at = Math.max(0, Math.min(1, share || 0)) * (stops.length - 1);
  const i = Math.min(Math.floor(at), stops.length - 2);
  return `rgb(${stops[i].map((low, k) => Math.round(low + (at - i) * (stops[i + 1][k] - low)))})`;
}

const formats = new Map();
function number(value, decimals = 0) {
  if (value === null || value === undefined) return "unknown";
  if (!formats.has(decimals)) {
    formats.set(decimals, new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals }));
  }
  return formats.get(decimals).format(Math.abs(value) < 0.5 / 10 ** decimals ? 0 : value);
}
const dollars = (value, decimals = 0) => (value == null ? "unknown" : `$${number(value, decimals)}`.replace("$-", "-$"));
const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const sorted = (values) => values.filter((value) => value !== null).sort((a, b) => a - b);
const quantile = (ordered, share) => (ordered.length ? ordered[Math.round(share * (ordered.length - 1))] : null);

function add(parent, tag, attributes = {}, text = "") {
  const inSVG = tag === "svg" || parent instanceof SVGElement;
  const child = inSVG ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  if (text !== "") child.append(text);
  return parent.appendChild(child);
}

function section(id, title, caption) {
  const made = add(document.getElementById("figures"), "section", { id });
  add(made, "h2", {}, title);
  add(made, "p", { class: "caption" }, caption);
  return made;
}

// hover shows what describe says of the pointer, given as shares of the element.
function hover(element, describe) {
  const tip = document.getElementById("tip");
  element.addEventListener("pointermove", (event) => {
    const box = element.getBoundingClientRect();
    tip.textContent = describe((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height, event.target) ?? "";
    tip.hidden = tip.textContent === "";
    tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.max(4, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
  });
  element.addEventListener("pointerleave", () => { tip.hidden = true; });
}

// legend takes [colour, label] for a swatch, and [stops, low, high] for a scale.
function legend(parent, entries) {
  const row = add(parent, "div", { class: "legend" });
  for (const [paint, label, high] of entries) {
    const entry = add(row, "span", {}, high === undefined ? "" : label);
    const swatch = add(entry, "i", high === undefined ? {} : { class: "ramp" });
    swatch.style.background = high === undefined ? paint : `linear-gradient(to right, ${paint.map((stop) => `rgb(${stop})`)})`;
    entry.append(high ?? label);
  }
  return row;
}

function table(parent, headings, rows, style = "") {
  const made = add(add(parent, "div", { class: "scroll" }), "table", { class: style });
  const head = add(add(made, "thead"), "tr"), body = add(made, "tbody");
  for (const heading of headings) add(head, "th", {}, heading);
  for (const row of rows) {
    const line = add(body, "tr");
    for (const cell of row) add(line, "td", {}, cell);
  }
  return body;
}

function ticks(low, high, about) {
  if (high - low < 1e-9 * Math.max(1, Math.abs(high))) [low, high] = [low - 0.01 - Math.abs(low) / 100, high + 0.01 + Math.abs(high) / 100];
  const power = 10 ** Math.floor(Math.log10((high - low) / about));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power * about >= high - low);
  const first = Math.floor(low / step + 1e-9), count = Math.ceil(high / step - 1e-9) - first + 1;
  return { values: upTo(count).map((i) => (first + i) * step), decimals: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}

const labelEvery = (count, width, digits = 2) => Math.ceil(count / Math.max(1, Math.floor(width / Math.max(26, 9 * digits))));

// plot draws series over labelled steps. Each has a name, a colour and values, and
// is a "line", "dashes", "dots", or "bars" that stack.
function plot(parent, { steps, stepName, unit, decimals, series, fromZero = false, height = 250 }) {
  const width = parent.clientWidth, right = 6, top = 20, bottom = 34;
  const above = steps.map(() => 0), below = steps.map(() => 0);
  const spans = series.map(({ values, style }) => values.map((value, i) => {
    const pile = value < 0 ? below : above;
    return style === "bars" ? [pile[i], (pile[i] += value)] : [value, value];
  }));
  const known = sorted([...spans.flat(2), ...(fromZero ? [0] : [])]);
  const axis = ticks(known[0] ?? 0, known.at(-1) ?? 1, 5);
  const left = 14 + 7 * Math.max(...axis.values.map((value) => number(value, axis.decimals).length));
  const pitch = (width - left - right) / steps.length, x = (i) => left + (i + 0.5) * pitch;
  const y = (value) => top + (height - top - bottom) * (axis.values.at(-1) - value) / (axis.values.at(-1) - axis.values[0]);

  const svg = add(parent, "svg", { viewBox: `0 0 ${width} ${height}`, width, role: "img", "aria-label": `${unit} by ${stepName}` });
  add(svg, "text", { x: 0, y: 10 }, unit);
  add(svg, "text", { x: (left + width) / 2, y: height - 3, "text-anchor": "middle" }, stepName);
  for (const value of axis.values) {
    add(svg, "line", { class: "grid", x1: left, x2: width - right, y1: y(value), y2: y(value) });
    add(svg, "text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, axis.decimals));
  }
  steps.forEach((step, i) => {
    if (i % labelEvery(steps.length, width - left, String(steps.at(-1)).length) === 0) add(svg, "text", { x: x(i), y: height - 19, "text-anchor": "middle" }, String(step));
  });
  series.forEach((one, k) => drawSeries(svg, one, spans[k], { x, y, pitch }));
  const cursor = add(svg, "line", { class: "cursor", y1: top, y2: height - bottom });
  hover(svg, (across) => {
    const i = Math.max(0, Math.min(steps.length - 1, Math.floor((across * width - left) / pitch)));
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, x(i));
    const lines = series.filter(({ values }) => values[i] !== null).map(({ name, values }) => `${name}: ${number(values[i], decimals)} ${unit}`);
    return [`${stepName} ${steps[i]}`, ...lines].join("\n");
  });
  legend(parent, series.map(({ colour, name }) => [colour, name]));
}

function drawSeries(svg, { colour, style = "line", values }, spans, { x, y, pitch }) {
  const known = upTo(values.length).filter((i) => values[i] !== null);
  if (style === "bars") {
    const box = (i) => `M${x(i) - 0.42 * pitch},${y(spans[i][0])}h${0.84 * pitch}V${y(spans[i][1])}h${-0.84 * pitch}z`;
    add(svg, "path", { d: known.map(box).join(""), fill: colour, stroke: "#fff", "stroke-width": 0.5 });
  } else if (style === "dots" || known.length === 1) {
    for (const i of known) add(svg, "circle", { cx: x(i), cy: y(values[i]), r: 3.5, fill: colour });
  } else {
    const points = known.map((i) => `${x(i)},${y(values[i])}`).join(" ");
    add(svg, "polyline", { points, fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": style === "dashes" ? "5 4" : "none" });
  }
}

// heatmap draws a row for each label and a column for each period, on a canvas,
// since a large grid has tens of thousands of cells.
function heatmap(parent, { labels, periods, paint, describe }) {
  const width = parent.clientWidth, left = Math.min(118, 0.3 * width), top = 16, density = 2;
  const rowHeight = Math.min(15, Math.max(560 / labels.length, 0.25)), height = Math.ceil(top + rowHeight * labels.length + 5);
  const pitch = (width - left) / periods, gap = rowHeight >= 6 ? 1 : 0;
  const canvas = add(parent, "canvas", { width: density * width, height: density * height, role: "img" });
  canvas.style.width = `${width}px`;
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  labels.forEach((_, row) => {
    for (let t = 0; t < periods; t++) {
      pen.fillStyle = paint(row, t);
      pen.fillRect(left + t * pitch, top + row * rowHeight, pitch - (pitch >= 6 ? 1 : 0), gap ? rowHeight - gap : rowHeight + 0.5);
    }
  });
  Object.assign(pen, { fillStyle: "#5b6675", font: "11px system-ui, sans-serif", textAlign: "center" });
  for (let t = 0; t < periods; t += labelEvery(periods, width - left)) pen.fillText(t + 1, left + (t + 0.5) * pitch, 11);
  pen.textAlign = "right";
  const letters = Math.floor((left - 6) / 6.2);
  for (let row = 0; row < labels.length; row += Math.ceil((rowHeight >= 10 ? 10 : 14) / rowHeight)) {
    const label = labels[row].length > letters ? `${labels[row].slice(0, letters - 1)}…` : labels[row];
    pen.fillText(label, left - 6, top + (row + 0.5) * rowHeight + 3.5, left - 6);
  }
  hover(canvas, (across, down) => {
    const t = Math.floor((across * width - left) / pitch), row = Math.floor((down * height - top) / rowHeight);
    return t >= 0 && t < periods && row >= 0 && row < labels.length ? describe(row, t) : null;
  });
}

// keepDrawn draws the figures now, and again at the page's new width.
function keepDrawn(draw) {
  const figures = document.getElementById("figures");
  let width = 0;
  const redraw = () => {
    if (figures.clientWidth === width) return;
    const scrolled = scrollY;
    width = figures.clientWidth;
    figures.replaceChildren();
    draw();
    scrollTo(0, scrolled);
  };
  addEventListener("resize", redraw);
  redraw();
}
