// The selected site or place, and what can be done to it. `j` is always a position in the view's sites, and `i` in its points.

import { changeDetails, editOf } from "./details.js";
import { button, h, toast } from "./dom.js";
import { pointLabels } from "./search.js";
import { announce, send, state } from "./server.js";

const own = (table, key) => (Object.hasOwn(table, key) ? table[key] : undefined);

export function select(j) {
  state.selected = state.view.sites?.id[j];
  state.selectedPoint = undefined;
  return announce("marks");
}

/** For a place that is no site. */
export function selectPoint(i) {
  state.selected = undefined;
  state.selectedPoint = state.view.points?.id[i];
  return announce("marks");
}

export function selectedPoint() {
  return state.selectedPoint === undefined ? -1 : state.view.points?.id.indexOf(state.selectedPoint) ?? -1;
}

/** The nests that serve a place, first choice first, as positions in the view's nests. */
export function chainOf(i) {
  const chains = state.view.chains ?? state.view.map?.points.chain;
  return chains?.[i].filter((k) => k >= 0) ?? [];
}

function servedBy(i, withNames = true) {
  const { nests, sites } = state.view;
  if (!nests) return "";
  const named = chainOf(i).map((k) => nests[k]).map(({ number, site }) => (withNames ? `nest ${number} (${sites.label[site]})` : `nest ${number}`));
  return `Served by ${named.join(", then ") || "crews alone"}.`;
}

/** What can be done to a place or a site that was added here. */
function editButtons(kind, id) {
  const small = { className: "small" };
  if (!editOf(kind, id)) return [];
  return [button("Change", () => changeDetails(kind, id), small), button("Remove", () => send({ do: "remove", kind, id }), small)];
}

/** The bar is narrow, so all its words are also shown on pointing at it. */
function described(label, about, served) {
  const text = [about.filter(Boolean).join(", "), served].filter(Boolean).join(". ");
  return h("span", { title: `${label} ${text}` }, h("b", {}, label), ` ${text}`);
}

const closeButton = () => button("✕", () => select(-1), { className: "plain", ariaLabel: "Select nothing" });

export function pointBar(i) {
  const [id, label] = [state.view.points.id[i], pointLabels(state.view)[i]];
  return [described(label, [label !== id && id, "place"], servedBy(i)), ...editButtons("points", id), closeButton()];
}

export function selectedSite() {
  return state.selected === undefined ? -1 : state.view.sites?.id.indexOf(state.selected) ?? -1;
}

export function statusOf(j) {
  const { id, status } = state.view.sites;
  return own(state.inputs.edits.status, id[j]) ?? status[j] ?? "candidate";
}

/** Give a site a status, or take it back if it has it already. */
export function toggleStatus(j, wanted) {
  const site = state.view.sites.id[j];
  if (wanted === "required" && statusOf(j) === "existing") return toast("This nest exists already, so it is in every plan.");
  const isEdit = own(state.inputs.edits.status, site) !== undefined;
  return send({ do: "status", site, status: statusOf(j) !== wanted ? wanted : isEdit ? null : "candidate" });
}

export function toggleSwitch({ id }) {
  const { off } = state.step;
  return send({ do: "switch", nests: off.includes(id) ? off.filter((other) => other !== id) : [...off, id] });
}

/** The selected site's name, and a button for each thing that can be done to it. */
export function selectionBar(j) {
  const { sites, points, nests = [] } = state.view;
  const isPoint = points.areSites && j < points.id.length;
  const [id, status] = [sites.id[j], statusOf(j)];
  const here = nests.filter(({ site }) => site === j);
  const named = here.map(({ number, type }) => (type ? `nest ${number} (${type})` : `nest ${number}`));
  const about = [sites.label[j] !== id && id, ...named, status, sites.inZone.includes(j) && "in a no-fly zone"];
  const toggle = (text, isOn, act) => button(text, act, { ariaPressed: isOn, className: "small" });
  return [
    described(sites.label[j], about, isPoint && servedBy(j, !state.view.map)),
    toggle("Require", status === "required", () => toggleStatus(j, "required")),
    toggle("Forbid", status === "forbidden", () => toggleStatus(j, "forbidden")),
    ...(state.step.hasPlan ? here : []).map((nest) => (
      toggle(here.length > 1 ? `Switch off ${nest.number}` : "Switch off", state.step.off.includes(nest.id), () => toggleSwitch(nest))
    )),
    ...editButtons(isPoint ? "points" : "sites", id),
    closeButton(),
  ];
}
