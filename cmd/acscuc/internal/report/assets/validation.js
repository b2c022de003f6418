// Our version of the paper's Figures 2 to 4.

keepDrawn(() => {
  const f = data.figures, price = { unit: "$/MWh", decimals: 2 };
  const byHour = { ...price, steps: f.secure.map((_, t) => t + 1), stepName: "hour" };
  const pair = (...both) => both.map(([name, values], i) => ({ name, values, colour: [colours.blue, colours.orange][i] }));

  table(section("lines", "Ours beside the published", "A line that differs depends on the bids; one that fails shows a fault in the engine."),
    ["Verdict", "Subject", "Published", "Ours"], data.lines.map((line) => [line.verdict, line.subject, line.published, line.ours]), "words");
  plot(section("figure-2", "Figure 2: the dearest accepted block", "With no network, and with AC security."),
    { ...byHour, series: pair(["no network", f.unconstrained], ["secure", f.secure]) });
  plot(section("figure-3", "Figure 3: prices by bus", "In the valley and at the peak."),
    { ...price, steps: f.buses, stepName: "bus", series: pair(["hour 2", f.valley], ["hour 18", f.peak]) });
  plot(section("figure-4", "Figure 4: prices by hour", "At a bus with units and at one with only load."),
    { ...byHour, series: pair(["bus 2", f.bus_2], ["bus 19", f.bus_19]) });
});
