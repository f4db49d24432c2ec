// The map: one Plotly trace per layer, each with a checkbox.

const MANY_POINTS = 2500; // Beyond this, SVG is too slow and WebGL draws the map.
const MANY_NESTS = 150; // Beyond this, their numbers would cover the map.

/** Paths as Plotly wants them: all in one list, with a gap after each. */
function joined(paths) {
  const flat = paths.flatMap((path) => [...path, [null, null]]);
  return { x: flat.map((at) => at[0]), y: flat.map((at) => at[1]), mode: "lines", hoverinfo: "skip" };
}

function ring([x, y], [halfWidth, halfHeight]) {
  const angles = Array.from({ length: 73 }, (_, k) => (k * Math.PI) / 36);
  return angles.map((angle) => [x + halfWidth * Math.cos(angle), y + halfHeight * Math.sin(angle)]);
}

/** Markers for the given rows of a table. `meta` and `customdata` tell a hover which entry it is. */
function markers(map, kind, rows, marker) {
  const at = rows.map((k) => map[kind].at[k]);
  return {
    x: at.map((p) => p[0]), y: at.map((p) => p[1]), mode: "markers", hoverinfo: "none",
    meta: kind, customdata: rows, marker: { line: { color: "white", width: 0.8 }, ...marker },
  };
}

/** The layers, bottom first. `key` is the sign beside a layer's checkbox. */
function layers(map, rings, colours) {
  const { points, nests, depots } = map;
  const rows = [...points.at.keys()];
  const large = rows.length > MANY_POINTS;
  const numbered = !large && nests.at.length <= MANY_NESTS;
  const hasBackup = (i) => points.chain[i][1] >= 0;
  const dot = (color) => ({ color, size: large ? 3 : 7, ...(large && { line: { width: 0 } }) });
  const levels = map.levels.map(({ name, colour }, level) => {
    const served = rows.filter((i) => points.chain[i][level] >= 0);
    return {
      name, key: "━", colour, visible: level === 0, opacity: 0.6, line: { color: colour, width: large ? 0.7 : 1.1 },
      ...joined(served.map((i) => [points.at[i], nests.at[points.chain[i][level]]])),
    };
  });
  return [
    { name: "Reach", key: "◯", colour: colours.muted, ...joined(rings), line: { color: "#c3cedd", width: 1 }, visible: !large },
    ...levels.reverse(),
    { name: "Point", key: "●", colour: colours.muted, ...markers(map, "points", rows.filter(hasBackup), dot(colours.muted)) },
    {
      name: "Point with no backup", key: "●", colour: colours.crew,
      ...markers(map, "points", rows.filter((i) => !hasBackup(i)), dot(colours.crew)),
    },
    {
      name: "Depot", key: "■", colour: colours.crew,
      ...markers(map, "depots", [...depots.at.keys()], { color: colours.crew, size: large ? 8 : 14, symbol: "square" }),
    },
    {
      name: "Nest", key: "⬤", colour: colours.ink,
      ...markers(map, "nests", [...nests.at.keys()], { color: colours.ink, size: numbered ? 20 : 8 }),
      ...(numbered && { mode: "markers+text", text: nests.at.map((_, j) => `${j + 1}`), textfont: { color: "white", size: 11 } }),
    },
  ].filter((layer) => layer.x.length);
}

function addCheckbox({ name, key, colour, visible = true }, onChange) {
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: visible });
  box.addEventListener("change", () => onChange(box.checked));
  const label = element("label", "");
  label.append(box, element("span", key, { color: colour }), name);
  document.getElementById("layers").prepend(label);
}

/** Axis ranges that show all the positions, with a margin. */
function rangesAround(positions, leastMargin) {
  return [0, 1].map((axis) => {
    const low = positions.reduce((least, at) => Math.min(least, at[axis]), Infinity);
    const high = positions.reduce((most, at) => Math.max(most, at[axis]), -Infinity);
    const margin = Math.max(0.07 * (high - low), leastMargin);
    return [low - margin, high + margin];
  });
}

function drawScale(view, kmPerUnit) {
  const kmPerPixel = (kmPerUnit * (view.x[1] - view.x[0])) / view.width;
  const power = 10 ** Math.floor(Math.log10(140 * kmPerPixel));
  const km = power * [5, 2, 1].find((factor) => factor * power <= 140 * kmPerPixel);
  const scale = document.getElementById("scale");
  scale.textContent = km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`;
  scale.style.width = `${km / kmPerPixel}px`;
}

async function drawMap(map, colours) {
  if (!map) {
    document.getElementById("map-card").hidden = true;
    return;
  }
  const project = map.kmPerDegree ? mercator : (at) => at;
  const rings = map.nests.at.flatMap((at, j) => (map.nests.reach[j][1] ? [ring(at, map.nests.reach[j]).map(project)] : []));
  for (const table of [map.points, map.nests, map.depots]) table.at = table.at.map(project);
  const kmPerUnit = (y) => (map.kmPerDegree ? map.kmPerDegree / Math.cosh((y * Math.PI) / 180) : 1);
  const around = (positions) => rangesAround(positions, 0.3 / kmPerUnit(positions[0][1]));

  const plot = document.getElementById("map");
  const webgl = map.points.at.length > MANY_POINTS && document.createElement("canvas").getContext("webgl");
  const traces = layers(map, rings, colours).map((layer) => ({ type: webgl ? "scattergl" : "scatter", ...layer }));
  traces.forEach((trace, k) => addCheckbox(trace, (visible) => Plotly.restyle(plot, { visible }, k)));
  const [x, y] = around([...map.points.at, ...map.nests.at, ...map.depots.at]);
  await Plotly.newPlot(plot, traces, {
    xaxis: { visible: false, range: x },
    yaxis: { visible: false, range: y, scaleanchor: "x" },
    margin: { l: 0, r: 0, t: 0, b: 0 },
    paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: getComputedStyle(plot).fontFamily },
    showlegend: false, dragmode: "pan", hovermode: "closest",
  }, {
    responsive: true, scrollZoom: true, doubleClick: "reset", displaylogo: false, displayModeBar: true,
    modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
  });

  const view = () => ({
    x: plot.layout.xaxis.range, y: plot.layout.yaxis.range, width: plot.clientWidth, height: plot.clientHeight,
  });
  const show = (kind, k) => showTip(describe(map, kind, k, colours), map[kind].at[k], view());
  let streets = Boolean(map.tiles);
  const followView = () => {
    hideTip();
    drawScale(view(), kmPerUnit((view().y[0] + view().y[1]) / 2));
    if (map.tiles) Plotly.relayout(plot, { images: streets ? tilesInView(map.tiles.url, view()) : [] });
  };
  if (map.tiles) {
    document.getElementById("credit").textContent = map.tiles.credit;
    addCheckbox({ name: "Street map", key: "" }, (checked) => { streets = checked; followView(); });
  }
  followView();
  plot.on("plotly_relayout", (change) => "images" in change || followView());
  plot.on("plotly_hover", ({ points: [hit] }) => show(hit.data.meta, hit.customdata));
  plot.on("plotly_unhover", hideTip);

  // A click on a row of a table finds that place on the map.
  for (const row of document.querySelectorAll("[data-point], [data-nest]")) {
    const [kind, k] = "point" in row.dataset ? ["points", +row.dataset.point] : ["nests", +row.dataset.nest];
    row.classList.add("findable");
    row.addEventListener("click", async () => {
      const { lines } = describe(map, kind, k, colours);
      const [x, y] = around([map[kind].at[k], ...lines.map((line) => line.from)]);
      await Plotly.relayout(plot, { "xaxis.range": x, "yaxis.range": y });
      plot.scrollIntoView({ block: "nearest" });
      show(kind, k);
    });
  }
}
