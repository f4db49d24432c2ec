// Starts the report.

/** While the street map is ticked but cannot be had, say why. */
function adviseOnTiles({ tiles, shown }) {
  document.getElementById("no-tiles")?.remove();
  if (!shown.get(STREET_MAP) || !refusal(tiles)) return;
  const advice = Object.assign(element("p", refusal(tiles)), { id: "no-tiles", className: "warning" });
  document.getElementById("frame").append(advice);
}

async function drawMap({ map, tiles, streetMap, colours }) {
  document.getElementById("map-card").hidden = !map;
  if (!map) return;
  const planMap = new PlanMap(colours, { tiles });
  planMap.shown.set(STREET_MAP, streetMap);
  adviseOnTiles(planMap);
  await planMap.show(map);
  for (const row of document.querySelectorAll("[data-point], [data-nest], [data-zone], [data-pair], [data-finds]")) {
    row.classList.add("findable");
    row.addEventListener("click", () => planMap.find(row.dataset.finds ? { dataset: { nest: row.dataset.finds } } : row));
  }
  document.getElementById("layers").addEventListener("change", () => {
    adviseOnTiles(planMap);
    copyMap(planMap);
  });
  await copyMap(planMap);
}

const data = JSON.parse(document.getElementById("data").textContent);
Promise.all([drawMap(data), drawConvergence(data.trace, data.colours).then(copyConvergence)])
  .then(() => document.body.classList.add("ready"));
