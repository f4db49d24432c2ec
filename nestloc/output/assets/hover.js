// What pointing at a place shows. Users' text is only ever set as textContent, so it is never read as HTML.

function element(tag, text, style = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  Object.assign(made.style, style);
  return made;
}

function percent(share) {
  return (share > 0 && share < 0.001 ? (100 * share).toPrecision(2) : (100 * share).toFixed(1)) + "%";
}

/** The steps of a point's chain, the crew last: who serves it, from where, and how often. */
function chainOf(map, i, colours) {
  const { points, nests, depots } = map;
  const steps = points.chain[i].filter((j) => j >= 0).map((j, level) => ({
    ...map.levels[level],
    who: `Nest ${nests.number[j]}: ${nests.label[j]}`,
    from: nests.at[j],
    via: map.bends[[i, level]],
    km: `${points.km[i][level].toFixed(2)} ${map.statedByCosts ? "a unit" : "km"}`,
    chance: points.chance[i][level],
  }));
  const depot = points.depot?.[i];
  const crew = { name: map.statedByCosts ? "Penalty" : "Crew", colour: colours.crew, km: "", chance: points.crewChance[i], dashed: true };
  return [...steps, { ...crew, who: depots.label[depot] ?? "", from: depots.at[depot] }];
}

/** The content of the tip, and the lines to draw, for entry k of "points", "nests", "sites", "depots", "zones" or "pairs". */
function describe(map, kind, k, colours) {
  const { label, at } = map[kind];
  if (kind === "pairs") return describePair(map, k, colours);
  if (kind === "depots") {
    return { content: [element("b", label[k]), element("p", "Depot: crews start here")], lines: [] };
  }
  if (kind === "sites") {
    return { content: [element("b", label[k]), element("p", "Candidate site")], lines: [] };
  }
  if (kind === "zones") {
    return { content: [element("b", label[k]), element("p", `No-fly zone ${map.zones.kind[k]}`)], lines: [] };
  }
  if (kind === "nests") {
    const served = [...map.points.at.keys()].filter((i) => map.points.chain[i][0] === k);
    const duty = `First choice of ${served.length} points${map.statedByCosts ? "" : `; busy ${map.nests.hours[k]} hours a day`}`;
    // A nest that stands on a point covers it, so it shows that point's chain too.
    const beneath = map.points.at.findIndex(([x, y]) => x === at[k][0] && y === at[k][1]);
    const more = beneath < 0 ? [] : [element("hr", ""), ...describe(map, "points", beneath, colours).content];
    const about = map.nests.about ? [element("p", map.nests.about[k])] : [];
    return {
      content: [element("b", `Nest ${map.nests.number[k]}: ${label[k]}`), ...about, element("p", duty), ...more],
      lines: served.map((i) => ({ from: at[k], via: map.bends[[i, 0]], to: map.points.at[i], colour: map.levels[0].colour })),
      area: map.terrain && { rings: map.terrain.covered[k], colour: colours.covered },
    };
  }
  const visits = `${map.points.visits[k].toLocaleString("en")} ${map.statedByCosts ? "units of demand" : "visits a year"}`;
  const hidden = hiddenFrom(map, k, colours);
  if (!map.points.chain) return { content: [element("b", label[k]), element("p", visits), ...hidden.content], lines: hidden.lines };
  const steps = chainOf(map, k, colours);
  const table = element("table", "");
  for (const { name, colour, who, km, chance } of steps) {
    const cells = [who, km, percent(chance)].map((text) => element("td", text));
    table.insertRow().append(element("td", name, { color: colour }), ...cells);
  }
  return {
    content: [element("b", label[k]), element("p", `${visits}, shared as follows`, { color: colours.muted }), table, ...hidden.content],
    lines: [...steps.filter((step) => step.from).map((step) => ({ ...step, to: at[k] })), ...hidden.lines],
  };
}

function positionsOf({ from, via = [], to }) {
  return [from, ...via, to];
}

function pixelOf([x, y], view) {
  return [(view.width * (x - view.x[0])) / (view.x[1] - view.x[0]), (view.height * (view.y[1] - y)) / (view.y[1] - view.y[0])];
}

function hideTip() {
  document.getElementById("tip").hidden = true;
  document.getElementById("highlight").replaceChildren();
}

/** The lines go on an overlay: redrawing the map itself would be slow for a large town. */
function showTip({ content, lines, area }, position, view) {
  const pixel = (at) => pixelOf(at, view);
  const overlay = document.getElementById("highlight");
  overlay.replaceChildren(...lines.map((line) => {
    const { colour, dashed } = line;
    const path = document.createElementNS(overlay.namespaceURI, "path");
    path.setAttribute("d", `M${positionsOf(line).map(pixel).join("L")}`);
    Object.assign(path.style, { fill: "none", stroke: colour, strokeWidth: 2.5, strokeDasharray: dashed ? "6 4" : "none" });
    return path;
  }));
  if (area) overlay.prepend(shadedArea(area, pixel));
  const tip = document.getElementById("tip");
  tip.replaceChildren(...content);
  tip.hidden = false;
  // The tip goes in the corner farthest from the place, where it hides none of the chain.
  const [x, y] = pixel(position);
  tip.style.left = `${x > view.width / 2 ? 10 : Math.max(0, view.width - tip.offsetWidth - 10)}px`;
  tip.style.top = `${y > view.height / 2 ? 36 : view.height - tip.offsetHeight - 36}px`;
}
