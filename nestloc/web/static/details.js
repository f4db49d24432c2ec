// The dialog that names a new place, site or depot, and says how often it is visited or what a nest costs there.

import { byId, h, refill } from "./dom.js";
import { unitInWords } from "./options.js";
import { send, state } from "./server.js";
import { fields, siteCosts } from "./settings.js";

const NOUNS = { points: "place", sites: "site", depots: "depot" };
const dialog = byId("details");
const form = dialog.querySelector("form");
let lastFrequency = "1/week";
let command;

/** The entry of an id under a key of the edits. An id may be any word, even one that every object knows. */
export function editOf(key, id) {
  const entries = state.inputs.edits[key] ?? {};
  return Object.hasOwn(entries, id) ? entries[id] : undefined;
}

/** A cost is given by the types or by the site, and never by both. The whole cost clashes with each of its parts. */
function isGivenByTypes(name) {
  const types = state.view.reading?.tables.find(({ table }) => table === "types");
  const given = types?.columns.map(({ role }) => role).filter((role) => siteCosts.includes(role)) ?? [];
  return given.some((role) => role === name || [role, name].includes("fixed_cost"));
}

function costField(name, value) {
  const { label, unit, help } = fields.find((field) => field.name === name);
  const disabled = value === undefined && isGivenByTypes(name);
  const input = h("input", { type: "text", name, value: value ?? "", disabled, inputMode: "decimal", autocomplete: "off" });
  const title = h("span", {}, label, " ", h("span", { className: "unit" }, unitInWords(unit)));
  return h("div", { className: "entry" }, h("label", {}, title, input), h("small", {}, disabled ? "The types of nest give this." : help));
}

function complain(message) {
  byId("details-error").hidden = !message;
  refill(byId("details-error"), message);
}

function open(title, verb, { name, frequency, costs }) {
  byId("details-title").textContent = title;
  byId("details-save").textContent = verb;
  form.elements.name.value = name ?? "";
  form.elements.frequency.value = frequency ?? "";
  byId("details-visits").hidden = frequency === undefined;
  byId("details-price").hidden = costs === undefined;
  refill(byId("details-costs"), costs && siteCosts.map((cost) => costField(cost, costs[cost])));
  complain("");
  dialog.showModal();
  form.elements.name.select();
}

/** `where` is the position and its system, as the command `add` takes them. */
export function addPlace(where) {
  command = { do: "add", kind: "points", ...where };
  open("A new place to inspect", "Add the place", { frequency: lastFrequency });
}

export function changeDetails(kind, id) {
  const isSite = kind === "sites" || (kind === "points" && state.view.points?.areSites);
  const costs = editOf("costs", id) ?? (isSite ? {} : undefined);
  command = { do: "describe", id };
  open(`Change the ${NOUNS[kind]}`, "Save", { name: editOf("names", id), frequency: editOf("frequency", id), costs });
}

form.onsubmit = async (event) => {
  if (event.submitter.value !== "save") return;
  event.preventDefault();
  const typed = Object.fromEntries(new FormData(form));
  const details = { name: typed.name };
  if (!byId("details-visits").hidden) details.frequency = typed.frequency;
  if (!byId("details-price").hidden) details.costs = Object.fromEntries(siteCosts.map((name) => [name, typed[name]]));
  event.submitter.disabled = true; // A second Enter would add the place twice.
  const isDone = await send({ ...command, ...details }, complain);
  event.submitter.disabled = false;
  if (!isDone) return;
  lastFrequency = details.frequency ?? lastFrequency;
  dialog.close();
};
