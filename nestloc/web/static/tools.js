// The tools: what a click on the map does, and the line of help that says so.

import { planMap, unproject } from "./board.js";
import { addPlace } from "./details.js";
import { button, byId, h, refill, toast } from "./dom.js";
import { pointBar, select, selectPoint, selectedPoint, selectedSite, selectionBar, toggleStatus, toggleSwitch } from "./selection.js";
import { announce, send, state, watch } from "./server.js";

const onSite = (act) => ({ site }) => (site < 0 ? toast("There is no site here. Click nearer to one.") : act(site));

/** `act` is given the position on the map, the site, the point and the nest that are there (or -1), and a test of nearness. */
const TOOLS = {
  select: {
    name: "Select", hint: "Click a site to change it. Point at a place to see who serves it.",
    act: ({ site, point }) => (site < 0 ? selectPoint(point) : select(site)),
  },
  require: {
    name: "Require", hint: "Click a site that must have a nest. A second click takes that back.",
    act: onSite((j) => toggleStatus(j, "required")),
  },
  forbid: {
    name: "Forbid", hint: "Click a site that must not have a nest. A second click takes that back.",
    act: onSite((j) => toggleStatus(j, "forbidden")),
  },
  off: {
    name: "Switch off", hint: "Click a nest to see who takes over while it is down. The plan stays as it is.",
    act: ({ nest }) => (nest < 0 ? toast("There is no nest here. Click nearer to one.") : toggleSwitch(state.view.nests[nest])),
  },
  place: { name: "+ Place", hint: "Click a place that is to be inspected.", act: ({ at }) => addPlace(where(unproject(at))) },
  site: { name: "+ Site", hint: "Click where else a nest could stand. To name or price it, click it under Your edits.", act: ({ at }) => add("sites", unproject(at)) },
  depot: { name: "+ Depot", hint: "Click where crews can start from.", act: ({ at }) => add("depots", unproject(at)) },
  zone: { name: "+ Zone", hint: "Click the corners of a no-fly zone, and then the first one again.", act: addCorner },
};
let tool = "select";

const where = (at) => ({ at, coordinates: planMap.map.kmPerDegree ? "lon,lat" : "km" });

function add(kind, at) {
  return send({ do: "add", kind, ...where(at) });
}

function setCorners(corners) {
  state.corners = corners;
  announce("marks");
}

function addCorner({ at, isAt }) {
  const { corners = [] } = state;
  if (corners.length >= 3 && isAt(corners[0])) finishZone();
  else if (!corners.some(isAt)) setCorners([...corners, at]);
}

async function finishZone() {
  if (await add("zones", state.corners.map(unproject))) setCorners([]);
}

export const useTool = (click) => TOOLS[tool].act(click);

function drawHint() {
  const [j, corners] = [selectedSite(), state.corners?.length ?? 0];
  const small = { className: "small" };
  refill(byId("hint"), j >= 0 ? selectionBar(j) : selectedPoint() >= 0 ? pointBar(selectedPoint()) : [
    state.view.map && h("span", {}, TOOLS[tool].hint),
    corners > 0 && button("Finish zone", finishZone, { className: "small primary", disabled: corners < 3 }),
    corners > 0 && button("Back", () => setCorners(state.corners.slice(0, -1)), small),
    corners > 0 && button("Cancel", () => setCorners([]), small),
  ].filter(Boolean));
}

function choose(name) {
  byId("board").dataset.tool = tool = name;
  state.selected = state.selectedPoint = undefined;
  setCorners([]);
}

byId("tools").append(...Object.entries(TOOLS).map(([value, { name, hint }]) => (
  h("label", { title: hint }, h("input", { type: "radio", name: "tool", value, checked: value === tool, onchange: () => choose(value) }), name)
)));
choose(tool);
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  toast("");
  choose(tool);
});
watch(["view", "inputs", "step", "marks"], drawHint);
