// Each query's time for each engine, as dots on a logarithmic scale, with a panel for each workload.
const [WIDTH, LEFT, PANEL, PLOT, TOP] = [860, 64, 200, 140, 44];
const COLOURS = { Braid: "#0072b2", DuckDB: "#e69f00", Spark: "#8c8c8c" };

const label = (x, y, text, more = "") => `<text x="${x}" y="${y}" ${more}>${text}</text>`;

function panel({ work, series }, index) {
  const all = Object.values(series).flat();
  const [least, greatest] = [Math.floor(Math.log10(Math.min(...all))), Math.ceil(Math.log10(Math.max(...all)))];
  const top = TOP + index * PANEL + 16;
  const y = (seconds) => (top + PLOT * (1 - (Math.log10(seconds) - least) / (greatest - least))).toFixed(1);
  const x = (query) => Math.round(LEFT + ((query + 0.5) * (WIDTH - LEFT - 10)) / series.Braid.length);
  const ticks = Array.from({ length: greatest - least + 1 }, (_, step) => 10 ** (least + step));
  return [
    label(LEFT, top - 10, work, 'font-weight="bold"'),
    ...ticks.flatMap((tick) => [
      `<path d="M${LEFT} ${y(tick)}H${WIDTH - 10}" stroke="#ddd"/>`,
      label(LEFT - 6, y(tick), tick < 1 ? `${Math.round(tick * 1000)} ms` : `${tick} s`, 'dy="4" text-anchor="end"'),
    ]),
    ...series.Braid.map((_, query) => label(x(query), top + PLOT + 16, `q${query + 1}`, 'text-anchor="middle"')),
    ...Object.entries(series)
      .toReversed()
      .flatMap(([name, times]) =>
        times.map((seconds, query) => `<circle cx="${x(query)}" cy="${y(seconds)}" r="4.5" fill="${COLOURS[name]}"/>`),
      ),
  ];
}

export function chart(panels) {
  const legend = Object.entries(COLOURS).flatMap(([name, colour], index) => [
    `<circle cx="${LEFT + 5 + index * 90}" cy="18" r="4.5" fill="${colour}"/>`,
    label(LEFT + 15 + index * 90, 22, name),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${TOP + panels.length * PANEL}" font-family="sans-serif" font-size="12">`,
    "<title>The time of each TPC-H query. Lower is faster.</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...legend,
    ...panels.flatMap(panel),
    "</svg>\n",
  ].join("\n");
}
