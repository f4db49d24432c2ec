// The nests whose loss would cost most, and those to protect against that.

import { button, byId, h, refill } from "./dom.js";
import { announce, send, state, watch } from "./server.js";
import { isInSight, startsAndStops, watchStudy } from "./studies.js";

let marked = "";

/** The positions, among the nests on the map, of those that are "lost" or "protected". */
export function markedAs(fate) {
  const { worstLoss, view, step } = state;
  if (!isInSight("worst_loss") || !worstLoss?.isCurrent || !worstLoss.found || !step.isShown) return [];
  const ids = worstLoss.found[fate].map(({ id }) => id);
  return (view.nests ?? []).flatMap(({ id }, position) => (ids.includes(id) ? [position] : []));
}

function list(className, title, nests) {
  const inOrder = nests.toSorted((one, other) => one.number - other.number);
  const item = ({ number, label }) => h("li", {}, number && h("span", { className: "number" }, `${number}`), label);
  return nests.length > 0 && h("div", { className }, h("h3", {}, title), h("ul", {}, inOrder.map(item)));
}

function findings({ lost, protected: safe, cost, proof }, isCurrent) {
  const isRunning = state.study === "worst_loss";
  const switchOff = () => send({ do: "switch", nests: lost.map(({ id }) => id) });
  return [
    h("p", {}, cost),
    list("lost", "Lost", lost),
    list("protected", "Protected", safe),
    h("p", { className: "note" }, isRunning ? "Searching. This is the worst loss so far…" : proof),
    isCurrent && !isRunning && lost.length > 0 && [
      button("Switch them off", switchOff),
      h("p", { className: "note" }, "That shows who takes over on the day. No point gets a new backup then, so it may cost more."),
    ],
  ].flat();
}

function draw() {
  const { found, refusal, isCurrent } = state.worstLoss ?? {};
  const isRunning = state.study === "worst_loss";
  Object.assign(byId("worst-loss-go"), {
    textContent: isRunning ? "Stop the search" : "Find the worst loss",
    disabled: !isRunning && !state.step.hasPlan,
  });
  byId("worst-loss-study").classList.toggle("outdated", Boolean(found) && !isCurrent);
  refill(
    byId("worst-loss-words"),
    !state.step.hasPlan && h("p", { className: "note" }, "This needs a finished plan."),
    refusal && isCurrent && h("p", { className: "warning" }, refusal),
    found && !isCurrent && h("p", { className: "warning" }, "This loss is of an earlier plan or settings. Find it again."),
    isCurrent && !found && !refusal && h("p", { className: "note" }, isRunning ? "Searching…" : "Stopped before a loss was found."),
  );
  refill(byId("worst-loss-found"), found ? findings(found, isCurrent) : []);
}

startsAndStops(byId("worst-loss-form"), "worst_loss");
watchStudy("worst_loss", ["worstLoss", "step"], draw);
watch(["worstLoss", "tab", "step"], () => {
  const now = JSON.stringify([markedAs("lost"), markedAs("protected")]);
  if (marked && now !== marked) announce("marks");
  marked = now;
});
