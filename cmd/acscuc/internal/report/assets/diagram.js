// The one-line diagram, with its slider.

const view = { period: 0, shown: "price", points: null };

const labelOf = (noun, row) => data.labels?.[noun]?.[row];
const called = (noun, row, name) => `${noun} ${labelOf(noun, row) ?? row}${name && name !== labelOf(noun, row) ? ` ${name}` : ""}`;
const busName = (bus) => called("bus", bus.bus, bus.name);
const branchName = (b) => called("branch", b.branch, labelOf("branch", b.branch) ? "" : `(${data.buses[b.from].bus}–${data.buses[b.to].bus})`);

// rangeOf leaves out the extremes, which would wash out every other value.
function rangeOf(key) {
  const known = sorted(data.buses.flatMap((bus) => bus[key]));
  const low = quantile(known, 0.02), high = quantile(known, 0.98);
  const show = (value) => (key === "price" ? dollars(value, 2) : number(value, 3));
  return {
    paint: (value) => (value === null ? colours.blank : shade(viridis, (value - low) / (high - low))),
    legend: [viridis, `${show(low)} or less`, `${show(high)} or more`],
  };
}

function fitted(points, width, margin) {
  if (width < 560) points = points.map(([x, y]) => [y, x]);
  const [xs, ys] = [0, 1].map((k) => sorted(points.map((p) => p[k])));
  const across = xs.at(-1) - xs[0] || 1, down = ys.at(-1) - ys[0] || 1;
  const height = Math.max(180, Math.min(points.length > 60 ? 760 : 520, width * down / across + 2 * margin));
  const place = ([x, y]) => [margin + (x - xs[0]) / across * (width - 2 * margin), margin + (y - ys[0]) / down * (height - 2 * margin)];
  return { height, at: points.map(place) };
}

function branchStyle(share) {
  if (share >= 0.95) return [colours.red, 3];
  return share >= 0.75 ? [colours.orange, 2.2] : ["#b4bcc6", 1];
}

function drawDiagram() {
  const parent = section("diagram", "One-line diagram", "The intact grid in one period. Squares have a running unit. Places follow the connections, not the map.");
  const controls = add(parent, "div", { class: "controls" }), hour = add(controls, "output", { id: "hour-shown" });
  const slider = add(controls, "input", { id: "hour", type: "range", min: 1, max: data.periods, value: view.period + 1, "aria-label": "hour" });
  const choice = add(controls, "select", { "aria-label": "colour of the buses" });
  add(choice, "option", { value: "price" }, "Colour by price");
  if (data.network === "ac") add(choice, "option", { value: "vm" }, "Colour by voltage");
  choice.value = view.shown;

  view.points ??= layOut(data.buses.length, data.branches);
  const width = parent.clientWidth, { height, at } = fitted(view.points, width, 24);
  const size = Math.max(1.3, Math.min(8, 0.1 * Math.sqrt(width * height / at.length)));
  const svg = add(parent, "svg", { class: "diagram", viewBox: `0 0 ${width} ${height}`, width, role: "img", "aria-label": "one-line diagram" });
  const circuits = new Map();
  const lines = data.branches.map((b, i) => {
    const ends = [b.from, b.to].sort(), [[x1, y1], [x2, y2]] = ends.map((bus) => at[bus]);
    const before = circuits.get(String(ends)) ?? 0, bow = (before % 2 ? 1 : -1) * Math.ceil(before / 2) * 0.14;
    circuits.set(String(ends), before + 1);
    const d = `M${x1},${y1}Q${(x1 + x2) / 2 + bow * (y2 - y1)},${(y1 + y2) / 2 - bow * (x2 - x1)} ${x2},${y2}`;
    return add(svg, "path", { d, fill: "none", "data-branch": i });
  });
  const marks = at.map(([x, y], i) => add(svg, "rect", { x: x - size, y: y - size, width: 2 * size, height: 2 * size, "stroke-width": size / 7, "data-bus": i }));
  if (size >= 4.5) at.forEach(([x, y], i) => add(svg, "text", { x: x + size + 2, y: y - size + 2 }, String(data.buses[i].bus)));

  const unitsAt = new Map(data.buses.map((bus) => [bus.bus, []]));
  for (const unit of data.units) unitsAt.get(unit.bus).push(unit);
  const running = (bus) => unitsAt.get(bus.bus).filter((unit) => unit.on[view.period]);
  const scales = { price: rangeOf("price"), vm: rangeOf("vm") }, key = add(parent, "div");
  const update = () => {
    [view.period, view.shown] = [slider.value - 1, choice.value];
    hour.value = `${data.hourly ? "Hour" : "Period"} ${slider.value}`;
    data.branches.forEach((b, i) => {
      const [stroke, weight] = branchStyle(b.rating ? b.mva[view.period] / b.rating : 0);
      Object.assign(lines[i].style, { stroke, strokeWidth: weight * Math.max(0.6, size / 4) });
    });
    data.buses.forEach((bus, i) => {
      const square = running(bus).length > 0;
      marks[i].setAttribute("rx", square ? 0 : size);
      Object.assign(marks[i].style, { fill: scales[view.shown].paint(bus[view.shown][view.period]), stroke: square ? colours.ink : "#fff" });
    });
    key.replaceChildren();
    legend(key, [scales[view.shown].legend, [colours.orange, "loaded 75% or more"], [colours.red, "95% or more"]]);
  };
  controls.addEventListener("input", update);
  update();
  hover(svg, (_x, _y, { dataset }) => describePart(data.buses[dataset.bus], data.branches[dataset.branch], running));
}

function describePart(bus, branch, running) {
  const t = view.period;
  if (branch) return `${branchName(branch)}, ${data.hourly ? "hour" : "period"} ${t + 1}\n${number(branch.mva[t], 1)} MVA${branch.rating ? ` of ${number(branch.rating, 1)}` : ""}`;
  if (!bus) return null;
  const output = running(bus).length ? `\n${number(sum(running(bus).map((unit) => unit.p_mw[t])), 1)} MW from ${running(bus).length} running` : "";
  return `${busName(bus)}, ${data.hourly ? "hour" : "period"} ${t + 1}\n${dollars(bus.price[t], 2)} per MWh\n${number(bus.vm[t], 4)} p.u.${output}`;
}
