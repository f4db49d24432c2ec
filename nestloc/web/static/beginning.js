// A town that is begun on an empty map. Its table of points has no rows, and all its places are edits.

/* global joined */

import { button, byId, count, h, refill, toast } from "./dom.js";
import { post, send, state, watch } from "./server.js";
import { colours, kmPerDegree } from "./settings.js";

const FIRST_VIEW_KM = 3; // From the centre to each edge.
const EMPTY_TABLE = "id,name,frequency\n";
const dialog = byId("where");
const form = dialog.querySelector("form");
const guide = h("section", { id: "guide", hidden: true });

const placesAdded = () => Object.keys(state.inputs.edits.points ?? {}).length;
const chooseTool = (name) => byId("tools").querySelector(`[value=${name}]`).click();

async function begin() {
  const isOnGlobe = form.elements.ground.value === "globe";
  const centre = isOnGlobe ? [form.elements.lon.valueAsNumber, form.elements.lat.valueAsNumber] : [0, 0];
  const edits = JSON.stringify({ coordinates: isOnGlobe ? "lon,lat" : "km", centre });
  const upload = async (role, name, content) => ({ ...(await (await post(`upload?name=${name}`, content)).json()), role });
  try {
    const files = [await upload("points", "empty-map.csv", EMPTY_TABLE), await upload("edits", "edits.json", edits)];
    if (await send({ do: "files", files })) chooseTool("place");
  } catch (error) {
    toast(error.message);
  }
  dialog.close();
}

/** With no place yet, the server has no town to show. This gives the view an empty one. */
export function fillEmptyView() {
  const { view, inputs } = state;
  if (view.sites || !inputs.edits.centre || placesAdded()) return;
  const none = () => ({ at: [], label: [] });
  view.sites = { ...none(), id: [], status: {}, inZone: [], firstApart: 0 };
  view.points = { id: [] };
  view.map = {
    kmPerDegree: inputs.edits.coordinates === "km" ? null : kmPerDegree, levels: [], bends: {},
    points: none(), nests: none(), depots: none(), zones: { ...none(), rings: [] },
  };
}

/** Two corners of what the map shows at first. */
export function firstView(planMap) {
  const [x, y] = planMap.project(state.inputs.edits.centre);
  const half = FIRST_VIEW_KM / planMap.kmPerUnit(y);
  return [[x - half, y - half], [x + half, y + half]];
}

/** Lines through the centre and at round distances from it, to place things by where there is no street map. */
export function gridLayers(planMap, view) {
  if (!state.inputs.edits.centre) return [];
  const centre = planMap.project(state.inputs.edits.centre);
  const kmPerUnit = planMap.kmPerUnit(centre[1]);
  const span = Math.max(view.x[1] - view.x[0], view.y[1] - view.y[0]);
  const km = 10 ** Math.floor(Math.log10((span * kmPerUnit) / 2.5));
  const step = km / kmPerUnit;
  const [xs, ys] = [view.x, view.y].map(([low], axis) => {
    const first = Math.floor((low - span - centre[axis]) / step);
    return Array.from({ length: Math.ceil((3 * span) / step) + 2 }, (_, k) => centre[axis] + (first + k) * step);
  });
  const lines = [...xs.map((x) => [[x, ys[0]], [x, ys.at(-1)]]), ...ys.map((y) => [[xs[0], y], [xs.at(-1), y]])];
  const name = `Grid of ${km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`}`;
  return [{ name, uid: "Grid", key: "┼", colour: colours.muted, ...joined(lines, { color: colours.rule, width: 1 }) }];
}

const depotRemedy = () => state.view.refusal?.remedies.find(({ values }) => values.depot?.includes("centre"));

/** The guide stands in for the two refusals that every such town meets: that it has no places, and then that it has no depot. */
export const isGuiding = () => Boolean(state.inputs.edits.centre && state.view.refusal && (!state.view.points?.id.length || depotRemedy()));

function drawGuide() {
  const places = placesAdded();
  const fromCentre = depotRemedy();
  guide.hidden = !isGuiding();
  if (guide.hidden) return refill(guide);
  const step = (title, text, ...buttons) => h("li", {}, h("b", {}, title), h("p", {}, text), h("div", { className: "buttons" }, buttons));
  refill(guide, h("h2", {}, "Two steps to a plan"), h(
    "ol", {},
    step(
      "Click the places to inspect", places ? `${count(places, "place")} so far. A nest may stand at any.` : "Give each a name, and say how often it is visited.",
      button("Add places", () => chooseTool("place"), { className: places ? "" : "primary" }),
    ),
    step(
      "Say where crews start from", "A crew goes out when the nests of a place are down.",
      button("Add a depot", () => chooseTool("depot"), { className: places ? "primary" : "", disabled: !places }),
      fromCentre && button(fromCentre.label, () => send({ do: "remedy", values: fromCentre.values })),
    ),
  ));
}

byId("plan").prepend(guide);
byId("begin").onclick = () => dialog.showModal();
form.onchange = () => (byId("where-position").disabled = form.elements.ground.value !== "globe");
form.onsubmit = (event) => {
  if (event.submitter.value !== "begin") return;
  event.preventDefault();
  begin();
};
watch(["view", "inputs"], drawGuide);
