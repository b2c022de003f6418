// The figures of a market model, each a plot or a heat map.

const palette = [colours.blue, colours.orange, colours.green, colours.red, colours.sky, colours.pink, colours.grey, colours.ink];

function drawMap(parent, { series, stepName, unit, decimals }) {
  const known = sorted(series.flatMap(({ values }) => values)), low = Math.min(0, known[0] ?? 0), high = known.at(-1) ?? 1;
  heatmap(parent, {
    labels: series.map(({ name }) => name),
    periods: series[0].values.length,
    paint: (row, t) => (series[row].values[t] ? shade(blues, (series[row].values[t] - low) / (high - low)) : colours.blank),
    describe: (row, t) => `${series[row].name}, ${stepName} ${t + 1}: ${number(series[row].values[t], decimals)} ${unit}`,
  });
  legend(parent, [[blues, number(low, decimals), `${number(high, decimals)} ${unit}`]]);
}

keepDrawn(() => (data ?? []).forEach((figure, i) => {
  const parent = section(`figure-${i + 1}`, figure.title, figure.caption);
  if (figure.map) return drawMap(parent, figure);
  const series = figure.series.map((one, k) => ({ ...one, colour: palette[k % palette.length] }));
  plot(parent, { ...figure, series, steps: figure.steps ?? series[0].values.map((_, t) => t + 1), fromZero: series[0].style === "bars" });
}));
