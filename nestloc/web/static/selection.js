// The selected site, and what can be done to a site. `j` is always a position in the view's sites.

import { button, h, toast } from "./dom.js";
import { announce, send, state } from "./server.js";

const own = (table, key) => (Object.hasOwn(table, key) ? table[key] : undefined);

export function select(j) {
  state.selected = state.view.sites?.id[j];
  return announce("marks");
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
  const { sites, nests = [] } = state.view;
  const [id, status] = [sites.id[j], statusOf(j)];
  const here = nests.map((nest, k) => ({ ...nest, number: k + 1 })).filter(({ site }) => site === j);
  const named = here.map(({ number, type }) => (type ? `nest ${number} (${type})` : `nest ${number}`));
  const about = [sites.label[j] !== id && id, ...named, status, sites.inZone.includes(j) && "in a no-fly zone"];
  const toggle = (text, isOn, act) => button(text, act, { ariaPressed: isOn, className: "small" });
  return [
    h("span", {}, h("b", {}, sites.label[j]), ` ${about.filter(Boolean).join(", ")}`),
    toggle("Require", status === "required", () => toggleStatus(j, "required")),
    toggle("Forbid", status === "forbidden", () => toggleStatus(j, "forbidden")),
    ...(state.step.hasPlan ? here : []).map((nest) => (
      toggle(here.length > 1 ? `Switch off ${nest.number}` : "Switch off", state.step.off.includes(nest.id), () => toggleSwitch(nest))
    )),
    own(state.inputs.edits.sites, id) && button("Remove", () => send({ do: "remove", kind: "sites", id }), { className: "small" }),
    button("✕", () => select(-1), { className: "plain", ariaLabel: "Select nothing" }),
  ];
}
