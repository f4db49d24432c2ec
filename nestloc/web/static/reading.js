// How each file was read, with a choice of role for each of its columns.

import { byId, count, h, refill, row, table } from "./dom.js";
import { titleOf } from "./files.js";
import { send, state } from "./server.js";
import { columnRoles } from "./settings.js";
import { watchInTab } from "./tabs.js";

const MOST_COLUMNS = 200; // A matrix of distances has one for each site.
const UNUSED = "(not used)";
const inWords = (name, role) => columnRoles[name]?.[role] ?? role.replaceAll("_", " ");

/** `taken` is the role that the column was found to have, if any. */
function roleChooser(name, header, taken) {
  const lines = state.inputs.options.column ?? [];
  const roles = Object.keys(columnRoles[name]);
  const chosen = roles.find((role) => [`${name}.${role}=${header}`, `${role}=${header}`].some((line) => lines.includes(line)));
  const onchange = ({ target: { value } }) => (
    send({ do: "column", table: name, header, role: value === UNUSED ? taken : value, unused: value === UNUSED })
  );
  return h(
    "select", { ariaLabel: `Read ${header} as`, onchange },
    new Option("automatic", ""),
    roles.includes(taken) && new Option(UNUSED),
    roles.map((role) => new Option(inWords(name, role), role, false, role === chosen)),
  );
}

export function tableCard({ table: name, source, format, rows, columns, other_columns: others }) {
  const all = [...columns, ...others.map((header) => ({ header, role: "", note: "" }))];
  const lines = all.slice(0, MOST_COLUMNS).map(({ header, role, note }) => {
    const use = role ? [inWords(name, role), note && h("small", {}, note)] : h("span", { className: "muted" }, "–");
    return row([header, use, roleChooser(name, header, role)]);
  });
  return h(
    "div", {},
    h("h3", {}, `${titleOf(name)}: ${source}`),
    h("p", { className: "muted" }, `${count(rows, name === "no_fly" ? "zone" : "row")}, ${format}`),
    lines.length > 0 && table("columns", ["Column", "Read as", "Choose"], lines),
    all.length > MOST_COLUMNS && h("p", { className: "note" }, `And ${count(all.length - MOST_COLUMNS, "more column")}.`),
  );
}

watchInTab("data", ["view"], () => {
  const { tables = [], assumptions = [], warnings = [] } = state.view.reading ?? {};
  refill(
    byId("reading"),
    warnings.map((warning) => h("p", { className: "warning" }, warning)),
    tables.length ? tables.map(tableCard) : h("p", {}, "No file has been read."),
    assumptions.map((assumption) => h("p", {}, assumption)),
  );
});
