// The layers of the map, as Plotly traces. They are built for the part in view, so a large town stays quick.

const MOST_POINTS = 2500; // With more in view, their dots are left out and their lines show where they are.
const SHORTEST_PIXELS = 6; // In so crowded a view, a shorter line is left out too. Its nest's dot all but hides it.
const MOST_NUMBERED = 120; // With more nests in view, their numbers would cover the map.

/** Paths as Plotly wants them: all in one list, with a gap after each. */
function joined(paths, line) {
  const flat = paths.flatMap((path) => [...path, [null, null]]);
  return {
    x: flat.map((at) => at[0]), y: flat.map((at) => at[1]),
    mode: "lines", hoverinfo: "skip", line: { simplify: false, ...line },
  };
}

/** One path per nest, out to each of its points and back: far fewer paths than one per point. */
function stars({ points, nests, bends }, level, isNear, shortest) {
  const paths = nests.at.map((at) => [at]);
  points.chain.forEach(({ [level]: j }, i) => {
    if (!(j >= 0 && (isNear(points.at[i]) || isNear(nests.at[j])))) return;
    if (Math.hypot(points.at[i][0] - nests.at[j][0], points.at[i][1] - nests.at[j][1]) < shortest) return;
    const via = bends[[i, level]] ?? [];
    paths[j].push(...via, points.at[i], ...[...via].reverse(), nests.at[j]);
  });
  return paths.filter((path) => path.length > 1);
}

/** Markers for the given rows of a table. `meta` and `customdata` tell a hover which entry it is. */
function markers(map, kind, rows, marker) {
  const at = rows.map((k) => map[kind].at[k]);
  return {
    x: at.map((p) => p[0]), y: at.map((p) => p[1]), mode: "markers", hoverinfo: "none",
    meta: kind, customdata: rows, marker: { line: { color: "white", width: 0.8 }, ...marker },
  };
}

/** At most `MOST_POINTS` of the rows, taken evenly. */
function thinned(rows) {
  const step = Math.ceil(rows.length / MOST_POINTS);
  return rows.filter((_, k) => k % step === 0);
}

/** Whether a position is in the view, widened on each side by a share of its size. */
function within({ x, y }, margin) {
  const inside = (value, [low, high]) => Math.abs(value - (low + high) / 2) <= (0.5 + margin) * (high - low);
  return (at) => inside(at[0], x) && inside(at[1], y);
}

/** The layers, bottom first. `key` is the sign beside a layer's checkbox. */
function layers(map, view, colours) {
  const { points, nests, depots, zones, features = { lines: [], rings: [] } } = map;
  const rowsOf = (table, test) => [...table.at.keys()].filter((k) => test(table.at[k]));
  const isNear = points.at.length > MOST_POINTS ? within(view, 0.25) : () => true;
  const crowded = rowsOf(points, within(view, 0)).length > MOST_POINTS;
  const numbered = rowsOf(nests, within(view, 0)).length <= MOST_NUMBERED;
  const badge = nests.at.length < 1000 ? 20 : 27;
  const nearNests = rowsOf(nests, isNear);
  const planned = Boolean(points.chain); // With no plan, every point is a plain dot.
  const hasNest = (i) => !planned || points.chain[i][0] >= 0;
  const hasBackup = (i) => !planned || points.chain[i][1] >= 0;
  const nearPoints = rowsOf(points, isNear);
  const dotted = crowded ? thinned(nearPoints.filter((i) => !planned || !hasNest(i))) : nearPoints; // These have no line.
  const shortest = crowded ? (SHORTEST_PIXELS * (view.x[1] - view.x[0])) / view.width : 0;
  const dots = (rows, color) => ({ key: "●", colour: color, ...markers(map, "points", rows, { color, size: numbered ? 7 : 5 }) });

  const levels = map.levels.map(({ name, colour }, level) => ({
    name, key: "━", colour, opacity: 0.6,
    ...joined(stars(map, level, isNear, shortest), { color: colour, width: crowded ? 0.5 : 1.1 }),
  }));
  const rings = joined(nearNests.map((j) => nests.ring[j]), { color: "#c3cedd", width: 1, shape: "spline" });
  const covered = map.terrain && coveredGround(map.terrain, nearNests, colours);
  const noFly = { colour: colours.noFly, absent: !zones.at.length };
  const nestSize = numbered ? badge : crowded ? 6 : 10;
  const nestWidth = (nestSize * (view.x[1] - view.x[0])) / view.width;
  const nestDots = (rows, color) => ({
    key: "⬤", colour: color, ...markers(map, "nests", rows, { color, size: nestSize }),
    x: rows.map((j) => nests.at[j][0] + (nests.shift?.[j] ?? 0) * nestWidth), // Those of one site stand side by side.
    ...(numbered && {
      mode: "markers+text", text: rows.map((j) => `${nests.number[j]}`),
      textfont: { color: "white", size: nests.at.length < 100 ? 11 : 9 },
    }),
  });
  const nestsByType = nests.types?.map(({ name, colour }, type) => ({
    name: `Nest: ${name}`, uid: `Nest-type-${type}`, absent: !nests.type.includes(type),
    ...nestDots(nearNests.filter((j) => nests.type[j] === type), colour),
  }));
  const traces = [
    {
      name: "Area to inspect", key: "▨", colour: colours.feature, absent: !features.rings.length,
      fill: "toself", fillcolor: `${colours.feature}26`, ...joined(features.rings, { color: colours.feature, width: 1 }),
    },
    {
      name: "Line to inspect", key: "━", colour: colours.feature, absent: !features.lines.length,
      ...joined(features.lines, { color: colours.feature, width: 2.5 }),
    },
    {
      name: "No-fly zone", key: "▨", ...noFly, fill: "toself", fillcolor: `${colours.noFly}26`,
      ...joined(zones.rings, { color: colours.noFly, width: 1 }),
    },
    {
      name: "Name of a zone", key: "◆", ...noFly,
      ...markers(map, "zones", rowsOf(zones, isNear), { color: colours.noFly, size: 7, symbol: "diamond" }),
    },
    { name: "Reach", key: "◯", colour: colours.muted, absent: !nests.ring.some((ring) => ring.length), ...rings, ...covered },
    ...levels.reverse(),
    { name: "Point", ...dots(dotted.filter(hasBackup), colours.muted) },
    { name: "Point with no backup", absent: !planned, ...dots(dotted.filter((i) => hasNest(i) && !hasBackup(i)), colours.crew) },
    {
      name: map.statedByCosts ? "Point left to penalties" : "Point left to crews", key: "✖", colour: colours.crew, absent: points.at.every((_, i) => hasNest(i)),
      ...markers(map, "points", dotted.filter((i) => !hasNest(i)), { color: colours.crew, size: 9, symbol: "x" }),
    },
    {
      name: "Depot", key: "■", colour: colours.crew, absent: !depots.at.length,
      ...markers(map, "depots", rowsOf(depots, isNear), { color: colours.crew, size: numbered ? 14 : 8, symbol: "square" }),
    },
    ...(nestsByType?.reverse() ?? [{ name: "Nest", absent: !planned, ...nestDots(nearNests, colours.ink) }]),
  ];
  return { traces: traces.filter((trace) => !trace.absent), crowded, numbered };
}
