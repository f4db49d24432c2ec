// The report's own cards about the plan, and who takes over from a nest that is switched off.

import { planMap } from "./board.js";
import { button, byId, h, refill, row, table } from "./dom.js";
import { select } from "./selection.js";
import { send, state, watch } from "./server.js";
import { showTab, watchInTab } from "./tabs.js";

/** Cards are the only HTML that the server sends. output/sections has escaped all users' text in them. */
function showCard(id, name, otherwise = "") {
  byId(id).innerHTML = state.view.cards?.[name] ?? otherwise;
  for (const line of byId(id).querySelectorAll("[data-point], [data-nest], [data-zone], [data-pair]")) {
    Object.assign(line, { tabIndex: 0, onclick: () => find(line), onkeydown: ({ key }) => key === "Enter" && find(line) });
    line.classList.add("findable");
  }
}

async function find(line) {
  if (line.dataset.nest) await select(state.view.nests[line.dataset.nest].site);
  if (state.view.map) planMap.find(line);
}

function drawTakeover() {
  const { takeover } = state.view;
  byId("takeover").hidden = !takeover;
  if (!takeover) return;
  const rows = takeover.rows.map(({ who, points, hours, overloaded }) => (
    row([who, points, overloaded ? h("span", { className: "overloaded" }, `${hours}, too many`) : hours])
  ));
  refill(
    byId("takeover"),
    h("h2", {}, takeover.title),
    h("p", {}, takeover.words),
    rows.length > 0 && table("", ["Taken over by", "Points", "Hours a day"], rows),
    button("Switch all on again", () => send({ do: "switch", nests: [] })),
  );
  showTab("plan");
  byId("panels").scrollTop = 0;
}

watch(["view"], () => {
  showCard("subtitle", "subtitle");
  showCard("headline", "headline");
  drawTakeover();
});
watchInTab("plan", ["view"], () => showCard("summary", "summary"));
watchInTab("tables", ["view"], () => showCard("tables", "tables", "<p>There is no plan, and so no nest.</p>"));
watchInTab("data", ["view"], () => showCard("used", "inputs"));
