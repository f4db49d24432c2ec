// Finds a site or a place by its name or id. The browser's own list of choices would hide a match that has an accent.

import { planMap } from "./board.js";
import { byId, h, toast } from "./dom.js";
import { search } from "./search.js";
import { chainOf, select, selectPoint } from "./selection.js";
import { state, watch } from "./server.js";

const MOST_OFFERED = 30;
const [input, list] = [byId("find"), byId("found")];
let offered = [];
let active = 0;

function choice(entry, k) {
  const { id, label, site, point } = entry;
  const kind = site < 0 ? "place" : point < 0 ? "site" : "place and site";
  const about = h("small", {}, id === label ? kind : `${id}, ${kind}`);
  return h("li", { id: `found-${k}`, role: "option", onclick: () => go(entry) }, label, about);
}

function offer() {
  const found = state.view.sites ? search(state.view, input.value) : [];
  offered = found.slice(0, MOST_OFFERED);
  const more = found.length - offered.length;
  const note = more ? `And ${more.toLocaleString("en")} more. Type on.` : offered.length ? "" : "Nothing is called that.";
  list.replaceChildren(...offered.map(choice), ...(note ? [h("li", { className: "muted", role: "presentation" }, note)] : []));
  showList(Boolean(input.value.trim()));
  activate(0);
}

function showList(isShown) {
  list.hidden = !isShown;
  input.ariaExpanded = isShown;
}

function activate(k) {
  active = k;
  offered.forEach((_, own) => (list.children[own].ariaSelected = own === k));
  input.setAttribute("aria-activedescendant", offered.length ? `found-${k}` : "");
  list.children[k]?.scrollIntoView({ block: "nearest" });
}

/** What was found comes under the cross. The view of a place takes in the nests that serve it. */
async function showOnMap({ site, point }) {
  const { map } = planMap;
  const at = point < 0 ? map.sites.at[site] : map.points.at[point];
  const nests = point < 0 ? [] : chainOf(point).map((j) => map.nests.at[j]);
  const mirrored = nests.map(([x, y]) => [2 * at[0] - x, 2 * at[1] - y]);
  const view = planMap.view();
  const moved = [view.x, view.y].map(([low, high], axis) => [at[axis] - (high - low) / 2, at[axis] + (high - low) / 2]);
  await planMap.moveTo(point < 0 ? moved : planMap.around([at, ...nests, ...mirrored]));
  if (point >= 0) planMap.showTip("points", point);
}

async function go(entry) {
  if (entry === undefined) return input.value && toast(`No site or place is called “${input.value}”.`);
  input.value = "";
  offer();
  await (entry.site < 0 ? selectPoint(entry.point) : select(entry.site));
  if (state.view.map) await showOnMap(entry);
  (state.view.map ? byId("stage") : byId("hint").querySelector("button")).focus();
}

input.oninput = input.onfocus = offer;
input.onblur = () => showList(false);
list.onmousedown = (event) => event.preventDefault(); // Else the field would lose the focus, and the list go, before the click.
input.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.isComposing || !(step || event.key === "Enter")) return;
  event.preventDefault(); // Else Enter would press the button that gets the focus.
  if (!step) go(offered[active]);
  else if (offered.length) activate((active + step + offered.length) % offered.length);
};
watch(["view", "inputs"], () => {
  input.hidden = !state.view.sites;
  if (!list.hidden) offer();
});
