// The list of what was changed on the map, each with a button that takes it back.

import { changeDetails, editOf } from "./details.js";
import { button, byId, h, refill } from "./dom.js";
import { send, state, watch } from "./server.js";

const KINDS = { points: "Place", sites: "Site", depots: "Depot", zones: "Zone" };

function item(what, name, command, ariaLabel, change) {
  const remove = button("✕", () => send(command), { className: "plain", ariaLabel });
  const shown = { className: "name", title: name };
  const named = change ? button(name, change, { ...shown, ariaLabel: `Change ${name}` }) : h("span", shown, name);
  return h("li", {}, h("span", { className: "muted" }, what), named, remove);
}

watch(["inputs", "view"], () => {
  const { edits } = state.inputs;
  const { id: ids = [], label } = state.view.sites ?? {};
  const statuses = Object.entries(edits.status).map(([site, status]) => {
    const name = label?.[ids.indexOf(site)] ?? site;
    return item(status[0].toUpperCase() + status.slice(1), name, { do: "status", site, status: null }, `Reset ${name}`);
  });
  const added = Object.entries(KINDS).flatMap(([kind, what]) => (
    Object.keys(edits[kind] ?? {}).map((id) => {
      const name = editOf("names", id) || id;
      return item(what, name, { do: "remove", kind, id }, `Remove ${name}`, kind !== "zones" && (() => changeDetails(kind, id)));
    })
  ));
  byId("edits-card").hidden = !statuses.length && !added.length;
  refill(byId("edits"), statuses, added);
});
