// The map: its projection, its checkboxes, its scale, and what happens when the view moves.

const STREET_MAP = "Street map";

function ring([x, y], [halfWidth, halfHeight]) {
  const angles = Array.from({ length: halfHeight ? 61 : 0 }, (_, k) => (k * Math.PI) / 30);
  return angles.map((angle) => [x + halfWidth * Math.cos(angle), y + halfHeight * Math.sin(angle)]);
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

/** A round distance, and its length in this view. */
function scaleBar(view, kmPerUnit) {
  const kmPerPixel = (kmPerUnit * (view.x[1] - view.x[0])) / view.width;
  const power = 10 ** Math.floor(Math.log10(140 * kmPerPixel));
  const km = power * [5, 2, 1].find((factor) => factor * power <= 140 * kmPerPixel);
  return { text: km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`, pixels: km / kmPerPixel };
}

function drawScale(view, kmPerUnit) {
  const { text, pixels } = scaleBar(view, kmPerUnit);
  const scale = document.getElementById("scale");
  scale.textContent = text;
  scale.style.width = `${pixels}px`;
}

/** Draws into the elements of frame.html, with the checkboxes in #layers. */
class PlanMap {
  plot = document.getElementById("map");
  /** Whether each layer is shown, by name. A layer that is not here yet takes its default. */
  shown = new Map();

  /** `arrange(traces, view)` may add layers to the plan's own. `config` is Plotly's. */
  constructor(colours, { tiles, arrange = (traces) => traces, config = {} }) {
    Object.assign(this, { colours, tiles, arrange, config });
  }

  /** Show a map, which is changed in place. The view stays as it is, unless it is to `fit` the new one. */
  async show(map, fit = true) {
    this.map = map;
    const project = (at) => this.project(at);
    map.nests.ring = map.nests.at.map((at, j) => ring(at, map.nests.reach[j]).map(project));
    for (const table of [map.points, map.nests, map.depots, map.zones]) table.at = table.at.map(project);
    map.zones.rings = map.zones.rings.map((corners) => corners.map(project));
    for (const link in map.bends) map.bends[link] = map.bends[link].map(project);
    for (const kind in map.features) map.features[kind] = map.features[kind].map((corners) => corners.map(project));
    if (map.terrain) projectTerrain(map, project);
    if (fit) {
      this.shown.delete("Reach"); // Its default depends on the town: a city's rings would hide and slow the map.
      this.offered = null;
    }
    if (fit || !this.plot.layout) await this.startPlot();
    await this.redraw();
  }

  async startPlot() {
    const { plot, colours } = this;
    const [x, y] = this.whole();
    await Plotly.newPlot(plot, [], {
      xaxis: { visible: false, range: x },
      yaxis: { visible: false, range: y, scaleanchor: "x" },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
      modebar: { bgcolor: "white", color: colours.muted, activecolor: colours.ink },
      font: { family: getComputedStyle(plot).fontFamily },
      showlegend: false, dragmode: "pan", hovermode: "closest",
    }, {
      responsive: true, scrollZoom: true, doubleClick: "reset", displaylogo: false, displayModeBar: true,
      showTips: false, modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]], ...this.config,
    });
    plot.on("plotly_relayout", () => this.redraw());
    plot.on("plotly_hover", ({ points: [hit] }) => this.showTip(hit.data.meta, hit.customdata));
    plot.on("plotly_unhover", hideTip);
  }

  redraw(view = this.view()) {
    const { map, plot, shown } = this;
    const { traces: own, crowded, numbered } = layers(map, view, this.colours);
    const traces = this.arrange(own, view);
    const hasTiles = this.tiles && map.kmPerDegree;
    const choices = [...traces.filter(({ key }) => key), ...(hasTiles ? [{ name: STREET_MAP, key: "" }] : [])];
    if (map.terrain) choices.push({ name: RELIEF, key: "" });
    for (const { name } of choices) {
      if (!shown.has(name)) shown.set(name, !name.startsWith("Backup") && (name !== "Reach" || numbered));
    }
    const height = plot.clientHeight;
    this.offer(choices);
    // The checkboxes may have taken another row from the map. Fitting it to what is left comes back here.
    if (plot.clientHeight !== height) return Plotly.relayout(plot, { autosize: true });
    for (const trace of traces) trace.uid ??= trace.name.replaceAll(" ", "-"); // Plotly follows a layer by this.
    hideTip();
    drawScale(view, this.kmPerUnit((view.y[0] + view.y[1]) / 2));
    document.getElementById("zoom-in").hidden = !crowded;
    const tiles = hasTiles && shown.get(STREET_MAP) ? this.tiles : null;
    drawCredit(refusal(tiles) ? null : tiles);
    const images = tiles ? tilesInView(tiles, view) : [];
    if (map.terrain && shown.get(RELIEF)) images.unshift(reliefImage(map.terrain));
    const [xaxis, yaxis] = ["x", "y"].map((axis) => ({ ...plot.layout[`${axis}axis`], range: view[axis] }));
    return Plotly.react(plot, traces.filter(({ name }) => shown.get(name) ?? true), { ...plot.layout, xaxis, yaxis, images });
  }

  /** A checkbox for each layer, the topmost first. They are left alone while the layers stay the same. */
  offer(choices) {
    const names = choices.map(({ name }) => name).join();
    if (names === this.offered) return;
    this.offered = names;
    document.getElementById("layers").replaceChildren(...choices.reverse().map(({ name, key, colour }) => {
      const box = Object.assign(element("input", ""), { type: "checkbox", checked: this.shown.get(name) });
      box.addEventListener("change", () => {
        this.shown.set(name, box.checked);
        this.redraw();
      });
      const label = element("label", "");
      label.append(box, Object.assign(element("span", key, { color: colour }), { ariaHidden: true }), name);
      return label;
    }));
  }

  view() {
    const { xaxis, yaxis } = this.plot.layout;
    return { x: xaxis.range, y: yaxis.range, width: this.plot.clientWidth, height: this.plot.clientHeight };
  }

  /** One range is widened so that the axes have one scale. Leaving that to Plotly would draw the map twice. */
  fitted(ranges, { width, height }) {
    const perPixel = Math.max(...[width, height].map((pixels, axis) => (ranges[axis][1] - ranges[axis][0]) / pixels));
    const [x, y] = [width, height].map((pixels, axis) => (
      [-1, 1].map((side) => (ranges[axis][0] + ranges[axis][1] + side * perPixel * pixels) / 2)
    ));
    return { x, y, width, height };
  }

  moveTo(ranges) {
    return this.redraw(this.fitted(ranges, this.view()));
  }

  project(at) {
    return this.map.kmPerDegree ? mercator(at) : at;
  }

  kmPerUnit(y) {
    return this.map.kmPerDegree ? this.map.kmPerDegree / Math.cosh((y * Math.PI) / 180) : 1;
  }

  whole() {
    const { points, nests, depots, bends, features = {} } = this.map;
    return this.around([...points.at, ...nests.at, ...depots.at, ...Object.values(bends).flat(), ...Object.values(features).flat(2)]);
  }

  around(positions) {
    return rangesAround(positions, 0.6 / this.kmPerUnit(positions[0][1]));
  }

  showTip(kind, k) {
    showTip(describe(this.map, kind, k, this.colours), this.map[kind].at[k], this.view());
  }

  /** Zoom to the place that a row of a table is about. */
  async find(row) {
    const [[noun, number]] = Object.entries(row.dataset);
    const [kind, k] = [`${noun}s`, +number];
    const { lines } = describe(this.map, kind, k, this.colours);
    await this.moveTo(this.around([this.map[kind].at[k], ...lines.filter((line) => !line.dashed).flatMap(positionsOf)]));
    this.plot.scrollIntoView({ block: "nearest" });
    this.showTip(kind, k);
  }
}
