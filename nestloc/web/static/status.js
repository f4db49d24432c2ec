// What the solver is doing, and how far it has come.

import { isGuiding } from "./beginning.js";
import { button, byId, count, h, refill } from "./dom.js";
import { send, state, watch } from "./server.js";
import { colours } from "./settings.js";
import { showTab, watchInTab } from "./tabs.js";

const STAGES = { reading: "Reading…", solving: "Solving…", stopping: "Stopping…", opening: "Opening…" };
const CHART_AFTER_SECONDS = 1; // A search that is over sooner has nothing to watch.
let startedAt = 0;

/** The mood, the words and the figures. */
function summary() {
  const { progress, step, view, inputs } = state;
  if (progress.stage !== "idle") {
    const seconds = Math.floor((performance.now() - startedAt) / 1000);
    return ["busy", `${STAGES[progress.stage]} ${seconds ? `${seconds} s` : ""}`, progress.busy || progress.figures];
  }
  if (!inputs.files.some(({ role }) => role === "points")) return ["", "Add the points", "They are the places to inspect."];
  if (isGuiding()) return ["", "A new town", "Two steps under Plan lead to a plan."];
  if (step.isShown && view.refusal) return ["bad", "No plan", "See why, and what would help, under Plan."];
  if (!step.hasPlan) return ["open", "No plan yet", view.cards ? "The map shows an earlier one." : ""];
  if (step.isGiven) return ["open", "Trade-off plan", "A cheaper plan may exist."];
  const took = `Found in ${step.seconds.toFixed(step.seconds < 10 ? 2 : 0)} s`;
  if (step.isOptimal) return ["good", "Proven best", took];
  return ["open", "Best plan found", `${took}, ${step.proof === "none" ? "with no proof" : step.proof}`];
}

function drawStatus() {
  const { progress, step, view, inputs } = state;
  const [mood, words, figures] = summary();
  byId("status").dataset.mood = mood;
  byId("status-words").textContent = words;
  byId("status-words").ariaLive = mood === "busy" ? "off" : "polite"; // Nobody wants the seconds read out.
  byId("status-figures").textContent = figures;
  byId("stop").hidden = !["reading", "solving"].includes(progress.stage);
  const isSettled = view.refusal && step.isShown ? !step.hasPlan : step.isOptimal;
  byId("again").hidden = progress.stage !== "idle" || isSettled || !inputs.files.some(({ role }) => role === "points");
}

let noticesShown = "";

function drawNotices() {
  const warnings = state.step.isShown ? state.view.reading?.warnings.length : 0;
  const notices = JSON.stringify([state.progress.notices, warnings, state.tab === "data"]);
  if (notices === noticesShown) return;
  noticesShown = notices;
  const pointer = [`${count(warnings ?? 0, "warning")} about the input.`, button("Show", () => showTab("data"), { className: "small" })];
  refill(
    byId("notices"),
    state.progress.notices.map((notice) => h("p", { className: "warning" }, notice)),
    warnings > 0 && state.tab !== "data" && h("p", { className: "warning" }, pointer),
  );
}

byId("stop").onclick = () => send({ do: "stop" });
byId("again").onclick = () => send({ do: "solve" });
watch(["progress"], () => (startedAt = performance.now() - 1000 * state.progress.seconds));
watch(["progress", "step", "view", "inputs"], drawStatus);
watch(["progress", "step", "view", "tab"], drawNotices);
watchInTab("plan", ["progress"], () => {
  const { seconds, trace } = state.progress;
  return drawConvergence((seconds ?? state.step.seconds) > CHART_AFTER_SECONDS ? trace : [], colours);
});
setInterval(() => state.step && state.progress.stage !== "idle" && drawStatus(), 500);
