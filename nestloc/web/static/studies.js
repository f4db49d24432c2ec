// What the curve of nest counts, the trade-off curve and the worst loss share: one is in sight, and one runs at a time.

import { byId } from "./dom.js";
import { announce, send, state } from "./server.js";
import { watchInTab } from "./tabs.js";

const choices = [...byId("study-choice").querySelectorAll("input")];

function showStudy(name) {
  sessionStorage.studyInSight = state.studyInSight = name;
  for (const choice of choices) {
    choice.checked = choice.value === name;
    byId(choice.getAttribute("aria-controls")).hidden = !choice.checked;
  }
  announce("tab");
}

export const isInSight = (name) => state.tab === "curve" && state.studyInSight === name;

/** As `watch`, while this study is in sight. */
export function watchStudy(name, parts, draw) {
  watchInTab("curve", [...parts, "study"], () => isInSight(name) && draw());
}

/** The form's button starts the study with the numbers in its fields, or stops it. */
export function startsAndStops(form, name) {
  form.onsubmit = (event) => {
    event.preventDefault();
    const numbers = [...form.querySelectorAll("input")].map((field) => [field.name, field.valueAsNumber]);
    send(state.study === name ? { do: "stop_study" } : { do: name, ...Object.fromEntries(numbers) });
  };
}

for (const choice of choices) choice.onchange = () => showStudy(choice.value);
showStudy(sessionStorage.studyInSight ?? "curve");
