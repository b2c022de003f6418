// The figures of a day.

const step = data.hourly ? "hour" : "period";
const periods = data.periods, byHour = { steps: upTo(periods).map((t) => t + 1), stepName: step };
const hourly = (value) => upTo(periods).map(value);
const unitName = (unit) => called("gen", unit.gen, unit.name);

function drawCommitment() {
  const parent = section("commitment", "Commitment", "A row for each unit in service, a column for each " + step + ".");
  const forSecurity = new Set((data.securityUnits ?? []).map(String));
  const needed = (unit, t) => forSecurity.has(String([unit.gen, t + 1]));
  heatmap(parent, {
    periods, labels: data.units.map(unitName),
    paint: (row, t) => {
      const unit = data.units[row];
      if (!unit.on[t]) return colours.blank;
      return needed(unit, t) ? colours.orange : shade(blues, unit.pmax && unit.p_mw[t] / unit.pmax);
    },
    describe: (row, t) => {
      const unit = data.units[row], state = unit.on[t] ? `${number(unit.p_mw[t], 1)} MW, ${number(unit.q_mvar[t], 1)} MVAr` : "off";
      return `${unitName(unit)} at ${called("bus", unit.bus)}, ${step} ${t + 1}\n${state}${needed(unit, t) ? "\nruns at a loss for a limit" : ""}`;
    },
  });
  legend(parent, [[colours.blank, "off"], [blues, "idle", "at Pmax"], [colours.orange, "runs at a loss for a limit"]]);
}

// dispatchGroups gathers the units by name, or into bands of their mean bid.
function dispatchGroups(most) {
  const account = new Map(data.settlement.map((s) => [s.gen, s]));
  const bid = (unit) => account.get(unit.gen).at_bid / (account.get(unit.gen).mwh || 1);
  const active = data.units.filter((unit) => unit.p_mw.some(Boolean)).sort((a, b) => bid(a) - bid(b));
  const groups = new Map(), nameOf = (unit) => unit.name || called("gen", unit.gen);
  const banded = new Set(active.map(nameOf)).size > most;
  const energy = (unit) => Math.abs(account.get(unit.gen).mwh), total = sum(active.map(energy));
  let before = 0;
  for (const unit of active) {
    const key = banded ? Math.floor((most - 1) * before / total) : nameOf(unit);
    groups.set(key, [...(groups.get(key) ?? []), unit]);
    before += energy(unit);
  }
  const band = (units) => (units.length === 1 ? unitName(units[0]) : `${units.length} units at ${dollars(bid(units[0]))} to ${dollars(bid(units.at(-1)))}`);
  return [...groups].map(([key, units]) => [banded ? band(units) : key, units]);
}

function drawDispatch() {
  const parent = section("dispatch", "Dispatch against load", "Cheapest at the bottom, by mean bid per MWh. What stands above the load is losses.");
  const palette = [colours.blue, colours.sky, colours.green, colours.yellow, colours.orange, colours.red, colours.pink, colours.grey];
  const series = dispatchGroups(palette.length).map(([name, units], i) => (
    { name, colour: palette[i], style: "bars", values: hourly((t) => sum(units.map((unit) => unit.p_mw[t]))) }
  ));
  const total = (list) => hourly((t) => sum(list.map((entry) => entry.p_mw[t]))), lines = [{ name: "load", colour: colours.ink, values: data.load }];
  const stores = data.storage ?? [], demands = data.demands ?? [], shedding = data.shedding ?? [];
  if (stores.length) series.push({ name: "storage", colour: "#5e3c99", style: "bars", values: total(stores) });
  if (shedding.length) {
    series.push({ name: "load shed", colour: "#000", style: "bars", values: hourly((t) => sum(shedding.filter((s) => s.period === t + 1).map((s) => s.mw))) });
  }
  if (demands.length) lines.push({ name: "with price-responsive demand", colour: colours.ink, style: "dashes", values: total(demands).map((mw, t) => mw + data.load[t]) });
  plot(parent, { ...byHour, unit: "MW", decimals: 1, height: 300, series: [...series, ...lines] });
}

function drawResources() {
  const palette = [colours.blue, colours.orange, colours.green, colours.pink, colours.sky, colours.red, colours.grey];
  const figure = (id, title, caption, unit, list, name, values) => {
    if (!list?.length) return;
    const series = list.slice(0, palette.length).map((entry, i) => ({ name: name(entry), colour: palette[i], values: values(entry) }));
    const more = list.length > series.length ? ` The first ${series.length} of ${list.length}.` : "";
    plot(section(id, title, caption + more), { ...byHour, unit, decimals: 1, fromZero: true, series });
  };
  const plants = data.units.filter((unit) => unit.available_mw), parts = [["available", "available_mw"], ["taken", "p_mw"]];
  figure("renewables", "Wind and solar", "What lies between the lines is curtailed.", "MW", plants.length ? parts : null,
    ([name]) => name, ([, key]) => hourly((t) => sum(plants.map((unit) => unit[key][t]))));
  figure("storage", "Storage", `The level at the end of each ${step}.`, "MWh", data.storage, (s) => s.name || `storage ${s.storage}`, (s) => s.level_mwh);
  figure("links", "HVDC links", "Power that enters at the first bus.", "MW", data.links, (l) => `${called("link", l.link)}, ${l.from_bus} to ${l.to_bus}`, (l) => l.p_from_mw);
  figure("interfaces", "Interfaces", "The flow over each, in the intact grid.", "MW", data.interfaces, (i) => i.name, (i) => i.p_mw);
  figure("shifters", "Phase shifters", "The shift of each.", "degrees", data.phase_shifters, (s) => called("branch", s.branch), (s) => s.shift_deg);
}

function drawReserves() {
  const products = data.reserves ?? [], awards = data.reserve_awards ?? [];
  if (products.length === 0) return;
  const parent = section("reserves", "Reserve", `Each product's price, and below it a row for each unit that holds any, with a column for each ${step}.`);
  const palette = [colours.blue, colours.orange, colours.green, colours.pink, colours.sky, colours.red, colours.grey];
  const series = products.map(({ name, price }, i) => ({ name, colour: palette[i % palette.length], values: price }));
  plot(parent, { ...byHour, unit: "$/MW an hour", decimals: 2, fromZero: true, series });
  const units = new Map(data.units.map((unit) => [unit.gen, unit]));
  for (const product of products) {
    const own = awards.filter((award) => award.name === product.name), labels = own.map((award) => unitName(units.get(award.gen)));
    if (own.length === 0) continue;
    const most = sorted(own.flatMap((award) => award.mw)).at(-1);
    add(parent, "h3", {}, `${product.name}, ${product.direction}`);
    heatmap(parent, {
      periods, labels,
      paint: (row, t) => (own[row].mw[t] ? shade(blues, own[row].mw[t] / most) : colours.blank),
      describe: (row, t) => `${labels[row]}, ${step} ${t + 1}\n${number(own[row].mw[t], 1)} of ${number(product.mw[t], 1)} MW`,
    });
    legend(parent, [[colours.blank, "none"], [blues, "0", `${number(most, 1)} MW`]]);
  }
}

function drawDevices() {
  const shunts = data.shunts ?? [], taps = data.taps ?? [];
  if (shunts.length + taps.length === 0) return;
  const parent = section("devices", "Reactors, capacitors and taps", "A row for each device, a column for each " + step + ".");
  if (shunts.length) {
    const name = (shunt) => `${shunt.mvar < 0 ? "reactor" : "capacitor"} ${labelOf("bus", shunt.bus) ?? shunt.bus}`;
    heatmap(parent, {
      periods, labels: shunts.map(name),
      paint: (row, t) => (shunts[row].on[t] ? colours[shunts[row].mvar < 0 ? "orange" : "blue"] : colours.blank),
      describe: (row, t) => `${number(shunts[row].on_mvar?.[t] ?? shunts[row].mvar, 1)} MVAr at bus ${shunts[row].bus}, ${step} ${t + 1}\n${["off", "on"][shunts[row].on[t]] ?? `${shunts[row].on[t]} steps on`}`,
    });
    legend(parent, [[colours.blank, "off"], [colours.blue, "capacitor on"], [colours.orange, "reactor on"]]);
  }
  if (taps.length) {
    const ratios = sorted(taps.flatMap((tap) => tap.ratio)), low = ratios[0], high = ratios.at(-1);
    heatmap(parent, {
      periods, labels: taps.map((tap) => called("branch", tap.branch)),
      paint: (row, t) => shade(viridis, (taps[row].ratio[t] - low) / (high - low)),
      describe: (row, t) => `${called("branch", taps[row].branch)}, ${step} ${t + 1}\nratio ${number(taps[row].ratio[t], 4)}`,
    });
    legend(parent, [[viridis, `ratio ${number(low, 3)}`, number(high, 3)]]);
  }
}

// spread gives the highest, the median and the lowest of the buses, by hour.
function spread(key) {
  const ordered = hourly((t) => sorted(data.buses.map((bus) => bus[key][t])));
  return [["highest", colours.red, 1], ["median", colours.ink, 0.5], ["lowest", colours.blue, 0]]
    .map(([name, colour, share]) => ({ name, colour, values: ordered.map((values) => quantile(values, share)) }));
}

function drawPrices() {
  const parent = section("prices", "Prices", "Dollars per MWh by bus and " + step + ". Point at a cell for the parts of its price.");
  const scale = rangeOf("price"), parts = ["energy", "losses", "congestion and voltage", "security"];
  heatmap(parent, {
    periods, labels: data.buses.map(busName),
    paint: (row, t) => scale.paint(data.buses[row].price[t]),
    describe: (row, t) => {
      const bus = data.buses[row];
      return [`${busName(bus)}, ${step} ${t + 1}`, `price ${dollars(bus.price[t], 2)}`, ...parts.map((part, k) => `${part} ${dollars(bus.parts[k][t], 2)}`)].join("\n");
    },
  });
  legend(parent, [scale.legend]);
  plot(parent, { ...byHour, unit: "$/MWh", decimals: 2, series: spread("price") });
}

function drawVoltages() {
  const parent = section("voltages", "Voltage band", "All buses of the intact grid, and the widest of their limits.");
  const limit = (name, value) => ({ name, colour: colours.grey, style: "dashes", values: hourly(() => value) });
  // A band of 1 p.u., as inside a three-winding transformer, is no limit.
  const limited = data.buses.filter((bus) => bus.vmax - bus.vmin < 1);
  const limits = [limit("upper limit", sorted(limited.map((bus) => bus.vmax)).at(-1)), limit("lower limit", sorted(limited.map((bus) => bus.vmin))[0])];
  plot(parent, { ...byHour, unit: "p.u.", decimals: 4, series: [...limits.filter(({ values }) => values[0] > 0), ...spread("vm")] });
}

function drawBranches() {
  const rated = data.branches.some((b) => b.rating || b.outageRating), shown = 15;
  const parent = section("branches", "Most loaded branches",
    rated ? "Each at its highest of the day, against the rating that then applies." : "The case has no ratings, so these are the largest flows.");
  const rows = data.branches.map((b) => ({ ...b, peak: Math.max(...b.mva) }));
  const share = (mva, rating) => (rated ? (rating ? mva / rating : 0) : mva);
  const list = (title, size, headings, cells) => {
    const top = rows.filter((b) => size(b) > 0).sort((a, b) => size(b) - size(a)).slice(0, shown);
    if (top.length === 0) return;
    add(parent, "h3", {}, title);
    const body = table(parent, ["Branch", "", "MVA", ...headings], top.map((b) => [branchName(b), rated ? `${number(100 * size(b), 1)}%` : "", ...cells(b)]));
    top.forEach((b, i) => {
      const length = 100 * size(b) / Math.max(rated ? 1 : 0, size(top[0])), tint = rated && size(b) > 1.001 ? "#f3b98c" : "#c4e0f3";
      Object.assign(body.rows[i].cells[1].style, { width: "35%", textAlign: "left", background: `linear-gradient(to right, ${tint} ${length}%, transparent ${length}%)` });
    });
  };
  list("Intact", (b) => share(b.peak, b.rating), [data.hourly ? "Hour" : "Period"], (b) => [number(b.peak, 1), String(b.mva.indexOf(b.peak) + 1)]);
  list("After their worst outage", (b) => share(b.worst?.mva ?? 0, b.outageRating), [data.hourly ? "Hour" : "Period", "Outage"],
    (b) => [number(b.worst.mva, 1), String(b.worst.period), b.worst.outage]);
}

function drawSettlement() {
  const parent = section("settlement", "Settlement", "Each unit that ran. It is made whole where nodal prices pay less than its bids, starts and stops.");
  const units = new Map(data.units.map((unit) => [unit.gen, unit]));
  const ran = data.settlement.filter((s) => s.mwh || s.at_bid).sort((a, b) => b.make_whole - a.make_whole);
  table(parent, ["Unit", "MWh", "At its bid", "At nodal prices", "Make-whole"],
    ran.map((s) => [unitName(units.get(s.gen)), number(s.mwh), dollars(s.at_bid), dollars(s.at_price), dollars(s.make_whole)]));
}

function drawRounds() {
  const rounds = data.rounds ?? [];
  if (!rounds.some((round) => round.estimate !== null || round.bound != null)) return;
  const proved = rounds.some((round) => round.bound != null) ? [["bound", "proved bound", colours.green, "dashes"]] : [];
  const parent = section("rounds", "Convergence", "The master's value is an estimate of the least cost, not a proof." + (proved.length ? " The bound is one." : ""));
  const series = [["estimate", "master's estimate", colours.blue], ...proved, ["best", "best so far", colours.ink], ["cost", "this round's schedule", colours.orange, "dots"]]
    .map(([key, name, colour, style]) => ({ name, colour, style, values: rounds.map((round) => round[key] ?? null) }));
  plot(parent, { steps: rounds.map((round) => round.number), stepName: "round", unit: "$", decimals: 0, series });
}

keepDrawn(() => {
  const ac = data.network === "ac", flows = data.network !== "none" && data.branches;
  const figures = [drawCommitment, drawDispatch, drawResources, drawReserves, ac && drawDevices, drawPrices, ac && drawVoltages, flows && drawBranches, flows && drawDiagram, drawSettlement];
  if (data.units) for (const draw of figures.filter(Boolean)) draw();
  drawRounds();
});
