// The report's map, kept up to date, with the page's own layers on it.

import { fillEmptyView, firstView, gridLayers } from "./beginning.js";
import { editOf } from "./details.js";
import { byId } from "./dom.js";
import { arrange } from "./overlays.js";
import { selectedPoint } from "./selection.js";
import { state, watch } from "./server.js";
import { colours, tiles } from "./settings.js";

class BoardMap extends PlanMap {
  whole() {
    return this.map.points.at.length ? super.whole() : this.around(firstView(this));
  }
}

/** The selected place, and the new ones that the plan does not have yet. */
function placeLayers() {
  const { id: known } = state.view.points;
  const waiting = Object.entries(state.inputs.edits.points ?? {}).filter(([id]) => !known.includes(id));
  const rings = (name, at, size, color) => ({
    name, mode: "markers", hoverinfo: "skip", x: at.map(([x]) => x), y: at.map(([, y]) => y),
    marker: { symbol: "circle-open", size, color, line: { width: 2 } },
  });
  return [
    rings("New place", waiting.map(([, at]) => planMap.project(at)), 8, colours.ink),
    rings("Selected place", selectedPoint() < 0 ? [] : [planMap.map.points.at[selectedPoint()]], 22, colours.ink),
  ].filter(({ x }) => x.length);
}

// A double click would also be two clicks of a tool. The size is followed below.
export const planMap = new BoardMap(colours, {
  tiles, config: { doubleClick: false, responsive: false },
  arrange: (traces, view) => [...gridLayers(planMap, view), ...arrange(planMap, traces, view), ...placeLayers()],
});
planMap.shown.set(STREET_MAP, false);
let townShown = "";

/** The position, as the edits have it, of a place on the drawn map. */
export function unproject([x, y]) {
  const at = planMap.map.kmPerDegree ? [x, (Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI] : [x, y];
  return at.map((part) => +part.toFixed(6));
}

function whyNoMap() {
  const { view, inputs } = state;
  if (view.sites) return "These places have no coordinates, so there is no map. Find a place above to see who serves it, or a site to change it.";
  if (view.refusal) return "The map appears once the files can be read.";
  return inputs.files.some(({ role }) => role === "points") ? "Reading the files…" : "Add a file with the points to inspect.";
}

async function draw(changed) {
  fillEmptyView();
  const { map, sites, points } = state.view;
  byId("no-map").textContent = whyNoMap();
  byId("no-map").hidden = Boolean(map);
  for (const id of ["stage", "layers", "tools"]) byId(id).hidden = !map;
  if (!map) return;
  if (map === planMap.map) {
    if (["inputs", "contrast", "marks"].some((part) => changed.has(part))) await planMap.redraw();
    return;
  }
  const at = map.points.at.filter((_, i) => !editOf("points", points.id[i])); // To add a place leaves the view as it is.
  const { centre, coordinates } = state.inputs.edits;
  const town = JSON.stringify([at.length, at[0], at.at(-1), centre && [centre, coordinates]]);
  map.sites = { label: sites.label, at: map.kmPerDegree ? sites.at.map(mercator) : sites.at };
  await planMap.show(map, town !== townShown);
  townShown = town;
}

new ResizeObserver(() => {
  const { plot } = planMap;
  if (plot.layout && plot.clientWidth) Plotly.relayout(plot, { width: plot.clientWidth, height: plot.clientHeight });
}).observe(byId("frame"));
watch(["view", "inputs", "contrast", "marks"], draw);
