// The start screen, and the buttons of the header.

import { byId } from "./dom.js";
import { send, state, watch } from "./server.js";
import { showTab } from "./tabs.js";

function draw() {
  const { step, inputs } = state;
  const hasFiles = inputs.files.length > 0;
  byId("start").hidden = hasFiles;
  document.querySelector("main").hidden = !hasFiles;
  byId("actions").hidden = !hasFiles && step.undo === null && step.redo === null;
  document.body.classList.toggle("stale", !step.isShown);
  for (const [way, keys] of [["undo", "Ctrl+Z"], ["redo", "Ctrl+Shift+Z"]]) {
    Object.assign(byId(way), { disabled: step[way] === null, title: step[way] ? `${step[way]} (${keys})` : "" });
  }
  byId("keep").disabled = !step.hasPlan || step.isKept;
  const { title } = inputs.options;
  Object.assign(byId("heading"), { textContent: title ?? "nestloc", title: title ?? "" });
  document.title = title ? `${title} – nestloc` : "nestloc";
}

for (const way of ["undo", "redo"]) byId(way).onclick = () => send({ do: way });
byId("keep").onclick = async () => (await send({ do: "keep", name: "" })) && showTab("compare");
for (const choice of document.querySelectorAll("[data-example]")) {
  choice.onclick = () => send({ do: "example", size: +choice.dataset.example, types: "types" in choice.dataset });
}
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("textarea, [type=text], [type=search], [type=number], dialog *");
  const key = event.key?.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  send({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
});
watch(["step", "inputs"], draw);
