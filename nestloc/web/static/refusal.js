// Why there is no plan, with a button for each remedy and a field for each option that the message names.

import { button, byId, h, refill } from "./dom.js";
import { fieldFor } from "./options.js";
import { tableCard } from "./reading.js";
import { send, state, watch } from "./server.js";
import { showTab } from "./tabs.js";

const LINES_SHOWN = 3; // Of the points at fault. The map shows them all.

function messageOf({ message, points }) {
  const lines = message.split("\n").map((line) => h("p", { className: "message" }, line));
  if (points.length <= LINES_SHOWN || lines.length <= 2 * LINES_SHOWN) return lines;
  return [...lines.slice(0, LINES_SHOWN), h("details", {}, h("summary", {}, "The whole message"), lines.slice(LINES_SHOWN))];
}

function draw() {
  const { refusal, reading, map } = state.view;
  byId("refusal").hidden = !refusal;
  if (!refusal) return refill(byId("refusal"));
  const remedies = refusal.remedies.map(({ label, values }, k) => (
    button(label, () => send({ do: "remedy", values }), { className: k ? "" : "primary" })
  ));
  const fields = refusal.fields.filter((name) => name !== "column").map(fieldFor);
  fields.forEach((field) => field.refresh());
  const atFault = reading.tables.filter(({ source }) => refusal.message.includes(source));
  const shown = refusal.points.length;
  refill(
    byId("refusal"),
    h("h2", {}, refusal.title),
    shown > 0 && map && h("p", {}, `The map marks the ${shown === 1 ? "point" : `${shown.toLocaleString("en")} points`} at fault.`),
    !shown && messageOf(refusal),
    h("div", { className: "buttons" }, remedies, state.step.undo && button("Undo the last change", () => send({ do: "undo" }))),
    shown > 0 && messageOf(refusal),
    refusal.notes.map((note) => h("p", { className: "warning" }, note)),
    fields,
    refusal.fields.includes("column") && (atFault.length ? atFault : reading.tables).map(tableCard),
  );
  showTab("plan");
  byId("panels").scrollTop = 0;
}

watch(["view"], draw);
