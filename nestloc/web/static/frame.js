// The start screen, and the buttons of the header.

import { byId, h, toast } from "./dom.js";
import { post, send, state, watch } from "./server.js";
import { showTab } from "./tabs.js";

let isPacking = false;

function draw() {
  const { step, inputs, progress } = state;
  const hasFiles = inputs.files.length > 0;
  byId("start").hidden = hasFiles;
  document.querySelector("main").hidden = !hasFiles;
  byId("actions").hidden = !hasFiles && step.undo === null && step.redo === null;
  document.body.classList.toggle("stale", !step.isShown);
  for (const [way, keys] of [["undo", "Ctrl+Z"], ["redo", "Ctrl+Shift+Z"]]) {
    Object.assign(byId(way), { disabled: step[way] === null, title: step[way] ? `${step[way]} (${keys})` : "" });
  }
  byId("keep").disabled = !step.hasPlan || step.isKept;
  const isSearching = !["idle", "opening"].includes(progress.stage);
  Object.assign(byId("download"), {
    disabled: isPacking || isSearching || !inputs.files.some(({ role }) => role === "points"),
    textContent: isPacking ? "Packing…" : "Download",
    title: isSearching ? "Wait for the search, or stop it" : "One archive with the inputs, the edits and all results",
  });
}

async function download() {
  isPacking = true;
  draw();
  try {
    const href = URL.createObjectURL(await (await post("archive")).blob());
    h("a", { href, download: "nestloc-plan.zip" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    toast(error.message);
  }
  isPacking = false;
  draw();
}

for (const way of ["undo", "redo"]) byId(way).onclick = () => send({ do: way });
byId("keep").onclick = async () => (await send({ do: "keep", name: "" })) && showTab("compare");
byId("download").onclick = download;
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
watch(["step", "inputs", "progress"], draw);
