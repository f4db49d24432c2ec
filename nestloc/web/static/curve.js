// Cost and visits flown against the number of nests. A click opens that plan.

import { button, byId, h, refill, row, table } from "./dom.js";
import { send, state, watch } from "./server.js";
import { colours } from "./settings.js";
import { watchStudy } from "./studies.js";

const form = byId("curve-form");
const chart = byId("curve-chart");
const open = (limit) => send({ do: "open", limit });

function words({ rows, limits, isRunning, isCurrent }) {
  if (isRunning) return `Solving ${rows.length + 1} of ${limits.length}, each within the time limit…`;
  const unproven = rows.some(({ optimal }) => optimal === false) ? " A hollow mark is not proven best." : "";
  if (!isCurrent) return `This curve is of earlier settings. A click on it goes back to them.${unproven}`;
  return `${rows.length < limits.length ? "Stopped early. " : ""}Click on the curve to open that plan.${unproven}`;
}

async function drawChart({ rows, limits, open: opened }) {
  const plans = rows.filter(({ words }) => words);
  chart.hidden = !plans.length;
  if (chart.hidden) return;
  const line = (column, yaxis, color, hovertemplate) => ({
    x: plans.map(({ limit }) => limit), y: plans.map((plan) => plan[column]), yaxis, hovertemplate, name: "",
    mode: "lines+markers", line: { color, width: 2 },
    marker: {
      size: plans.map(({ limit }) => (limit === opened ? 14 : 8)), opacity: 1,
      color: plans.map(({ optimal }) => (optimal ? color : "white")), line: { color, width: 2 },
    },
  });
  const axis = (text, more) => ({ title: { text, standoff: 6 }, fixedrange: true, zeroline: false, automargin: true, gridcolor: colours.rule, ...more });
  const margin = 0.5 + 0.02 * (limits.at(-1) - limits[0]);
  const isNew = !chart.layout;
  await Plotly.react(chart, [line("cost", "y", colours.ink, "%{y:,.0f}"), line("flown", "y2", "#1f6fd0", "%{y:.1%}")], {
    xaxis: axis("Most nests", { anchor: "y2", showgrid: false, range: [limits[0] - margin, limits.at(-1) + margin], dtick: limits.length < 9 ? 1 : undefined }),
    yaxis: axis("Total cost", { domain: [0.46, 1], tickformat: "~s" }),
    yaxis2: axis("Visits flown", { domain: [0, 0.38], tickformat: ".0%" }),
    margin: { l: 50, r: 6, t: 10, b: 40 }, showlegend: false, hovermode: "x", hoverdistance: -1,
    font: { family: getComputedStyle(chart).fontFamily, color: colours.muted },
  }, { responsive: true, displayModeBar: false });
  if (isNew) chart.on("plotly_click", ({ points: [hit] }) => open(hit.x));
}

function line({ limit, words, message }) {
  if (!words) return h("tr", {}, h("th", { scope: "row" }, `${limit}`), h("td", { colSpan: 4, title: message }, `No plan. ${message.split("\n")[0]}`));
  const opener = button(`${limit}`, () => open(limit), { className: "small", ariaLabel: `Open the plan with at most ${limit}` });
  return row([opener, ...words], { className: limit === state.curve.open ? "is-open" : "" });
}

function draw() {
  const { curve } = state;
  byId("curve-go").textContent = curve?.isRunning ? "Stop the curve" : "Draw the curve";
  byId("curve-words").textContent = curve ? words(curve) : "The best plan for each number of nests, with all else as it is now.";
  const isStale = Boolean(curve) && !curve.isCurrent;
  byId("curve-study").classList.toggle("outdated", isStale);
  byId("curve-words").classList.toggle("warning", isStale);
  refill(byId("curve-rows"), curve?.rows.length > 0 && table("", ["At most", "Builds", "Total cost", "Flown", "Proof"], curve.rows.map(line)));
  chart.hidden = !curve;
  return curve && drawChart(curve);
}

form.onsubmit = (event) => {
  event.preventDefault();
  const { first, last, crews } = form.elements;
  send(state.curve?.isRunning ? { do: "stop_study" } : { do: "curve", first: +first.value, last: +last.value, crews: crews.checked });
};
form.elements.last.oninput = () => (form.dataset.typed = true);
watch(["view"], () => { // With no limit, the plan has as many nests as pay. So the curve need go no further.
  const { view, inputs } = state;
  if (view.nests && !form.dataset.typed && inputs.options.max_nests === undefined) form.elements.last.value = view.nests.length;
});
watchStudy("curve", ["curve"], draw);
