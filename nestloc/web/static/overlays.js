// The layers that the page adds to the report's map: sites, edits, points at fault, and what is being compared.

import { selectedSite, statusOf } from "./selection.js";
import { state } from "./server.js";
import { colours } from "./settings.js";
import { markedAs } from "./worst-loss.js";

const GREEN = "#0b7a63";
const PURPLE = "#a455c2";
const BLUE = "#1f6fd0";

/** Markers that take no part in hovering. One with a `key` is in the legend. */
function marks(name, key, positions, color, symbol, size, width = 2.5) {
  return {
    name, key, colour: color, absent: !positions.length, mode: "markers", hoverinfo: "skip",
    x: positions.map((at) => at[0]), y: positions.map((at) => at[1]), marker: { color, symbol, size, line: { color, width } },
  };
}

function candidates(map, view) {
  const isNear = within(view, 0.25);
  const all = [...map.sites.at.keys()].slice(state.view.sites.firstApart);
  const near = all.filter((j) => isNear(map.sites.at[j]));
  const style = { color: "white", size: 9, symbol: "diamond", line: { color: colours.ink, width: 1.2 } };
  return {
    name: "Candidate site", key: "◇", colour: colours.ink, absent: !all.length,
    ...markers(map, "sites", near.length > MOST_POINTS ? [] : near, style),
  };
}

/** Edits are drawn at once, without waiting for the plan that follows from them. */
function edited(planMap) {
  const { map } = planMap;
  const { edits } = state.inputs;
  const { sites } = state.view;
  const project = (at) => planMap.project(at);
  const touched = new Set([...Object.keys(sites.status).map(Number), ...Object.keys(edits.status).map((id) => sites.id.indexOf(id))]);
  const having = (...statuses) => [...touched].filter((j) => j >= 0 && statuses.includes(statusOf(j))).map((j) => map.sites.at[j]);
  const unseen = (kind, known) => Object.entries(edits[kind]).filter(([id]) => !known?.includes(id)).map(([, at]) => at);
  const outlines = unseen("zones", map.zones.label).map((corners) => [...corners, corners[0]].map(project));
  return [
    { name: "New zone", absent: !outlines.length, ...joined(outlines, { color: colours.noFly, width: 1.5, dash: "dot" }) },
    marks("New site", "", unseen("sites", sites.id).map(project), colours.ink, "diamond-open", 9, 1.2),
    marks("New depot", "", unseen("depots", map.depots.label).map(project), colours.crew, "square-open", 13),
    marks("Forbidden", "✕", having("forbidden"), colours.noFly, "x-thin", 11),
    marks("Required", "◎", having("required", "existing"), GREEN, "circle-open", 27, 3),
  ];
}

function takenOver(map) {
  const { nests = [], points = [] } = state.view.takeover ?? {};
  const ways = points.filter((i) => map.points.chain[i][0] >= 0).map((i) => (
    [map.nests.at[map.points.chain[i][0]], ...(map.bends[[i, 0]] ?? []), map.points.at[i]]
  ));
  return {
    lines: { name: "Taken over", key: "━", colour: colours.crew, absent: !ways.length, ...joined(ways, { color: colours.crew, width: 2.2 }) },
    off: marks("Switched off", "⊗", nests.map((j) => map.nests.drawnAt[j]), colours.crew, "circle-x-open", 27, 3),
  };
}

/** Where each nest's badge is. Those of one site stand side by side, so this changes with the zoom. */
function badges(map, traces) {
  const at = [...map.nests.at];
  for (const { meta, customdata, x, y } of traces) {
    if (meta === "nests") customdata.forEach((j, k) => (at[j] = [x[k], y[k]]));
  }
  return at;
}

/** All the layers, bottom first. `own` are those of the plan. */
export function arrange(planMap, own, view) {
  const { map } = planMap;
  const project = (at) => planMap.project(at);
  map.nests.drawnAt = badges(map, own);
  const { lines, off } = takenOver(map);
  const { here = [], there = [] } = (state.step.isShown && state.contrast) || {};
  const corners = state.corners ?? [];
  const selected = selectedSite();
  const firstDots = own.findIndex(({ name }) => name === "Point");
  return [
    ...own.slice(0, firstDots), lines, candidates(map, view), ...own.slice(firstDots),
    ...edited(planMap), off,
    marks("Lost", "◯", markedAs("lost").map((j) => map.nests.drawnAt[j]), colours.noFly, "circle-open", 30, 5),
    marks("Protected", "◇", markedAs("protected").map((j) => map.nests.drawnAt[j]), GREEN, "diamond-open", 29, 3),
    marks("Only in this plan", "□", here.map(project), PURPLE, "square-open", 28),
    marks("Only in the kept plan", "⬢", there.map(project), PURPLE, "hexagon", 16, 0),
    marks("Point at fault", "◉", (state.view.refusal?.points ?? []).map((i) => map.points.at[i]), colours.noFly, "circle-open-dot", 15),
    marks("Selected", "", selected < 0 ? [] : [map.sites.at[selected]], BLUE, "circle-open", 35, 2),
    {
      ...marks("Corners", "", corners, colours.noFly, "circle", 7, 1),
      mode: "lines+markers", fill: "toself", fillcolor: `${colours.noFly}26`, line: { color: colours.noFly, width: 1.5 },
    },
  ].filter(({ absent }) => !absent);
}
