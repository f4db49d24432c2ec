// The pictures for paper. A browser does not wait for a chart to be drawn anew before it prints. So each has a still
// copy, as SVG, which scales to the room that the page has for it.
/* global Plotly, STREET_MAP, RELIEF, layers, reliefImage, tilesInView, scaleBar */
/* exported copyMap, copyConvergence */

const MAP_ON_PAPER = { width: 780, height: 720 };
const CHART_ON_PAPER = { width: 760, height: 230 };
const ROUNDS_OF_PUSHING = 10;

async function drawCopy(id, figure, size) {
  const svg = await Plotly.toImage(figure, { format: "svg", imageDataOnly: true, ...size });
  document.getElementById(id).replaceChildren(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
}

/** Paper cannot be zoomed, so the nests whose numbers would cover each other are pushed apart. */
function spreadNests(traces, view) {
  const unitsPerPixel = (view.x[1] - view.x[0]) / view.width;
  const nests = traces.filter(({ meta, text }) => meta === "nests" && text).flatMap((trace) => trace.x.map((_, k) => [trace, k]));
  const pairs = nests.flatMap((first, position) => nests.slice(position + 1).map((second) => [first, second]));
  for (let round = 0; round < ROUNDS_OF_PUSHING; round++) {
    for (const [[a, j], [b, k]] of pairs) {
      const [dx, dy] = [b.x[k] - a.x[j], b.y[k] - a.y[j]];
      const overlap = (a.marker.size + 2 * a.marker.line.width) * unitsPerPixel - Math.hypot(dx, dy);
      if (overlap <= 0) continue;
      const angle = Math.atan2(dy, dx);
      for (const [axis, push] of [["x", Math.cos(angle)], ["y", Math.sin(angle)]]) {
        a[axis][j] -= (push * overlap) / 2;
        b[axis][k] += (push * overlap) / 2;
      }
    }
  }
}

/** The whole town with the layers that are ticked, wherever the map on the screen has been moved to. */
function copyMap(planMap) {
  const { map, shown, colours, plot } = planMap;
  const view = planMap.fitted(planMap.whole(), MAP_ON_PAPER);
  const data = layers(map, view, colours).traces.filter(({ name }) => shown.get(name));
  spreadNests(data, view);
  const images = planMap.tiles && shown.get(STREET_MAP) ? tilesInView(planMap.tiles, view) : [];

  const onPaper = { xref: "paper", yref: "paper" };
  const caption = { ...onPaper, yanchor: "bottom", showarrow: false, font: { color: colours.ink } };
  const bar = scaleBar(view, planMap.kmPerUnit((view.y[0] + view.y[1]) / 2));
  const [left, right, bottom] = [0.02, 0.02 + bar.pixels / view.width, 0.025];
  const annotations = [{ ...caption, text: bar.text, x: (left + right) / 2, xanchor: "center", y: bottom }];
  if (images.length) annotations.push({ ...caption, text: planMap.tiles.credit, x: 1, y: 0, bgcolor: "white" });
  if (map.terrain && shown.get(RELIEF)) images.unshift(reliefImage(map.terrain));

  const { margin, font } = plot.layout;
  const layout = {
    xaxis: { visible: false, range: view.x }, yaxis: { visible: false, range: view.y },
    shapes: [
      { ...onPaper, type: "rect", x0: 0, x1: 1, y0: 0, y1: 1, line: { color: colours.rule } },
      { ...onPaper, type: "line", x0: left, x1: right, y0: bottom, y1: bottom, line: { color: colours.ink } },
    ],
    margin, font, annotations, images, showlegend: false,
  };
  return drawCopy("printed-map", { data, layout }, MAP_ON_PAPER);
}

async function copyConvergence() {
  const plot = document.getElementById("convergence");
  if (plot.data) await drawCopy("printed-convergence", plot, CHART_ON_PAPER);
}
