// The trade-off curve: the cost when nothing fails against the expected cost of service. A click opens that plan.
/* global Plotly */

import { button, byId, h, refill, row, table } from "./dom.js";
import { send, state } from "./server.js";
import { colours } from "./settings.js";
import { startsAndStops, watchStudy } from "./studies.js";

const chart = byId("tradeoff-chart");
const open = (k) => send({ do: "open", tradeoff: k });

/** Plotly reads tags in a title, and a currency is any text. */
function inCurrency(title) {
  const { currency } = state.inputs.options;
  return currency ? `${title} (${currency.replaceAll("&", "&amp;").replaceAll("<", "&lt;")})` : title;
}

function words({ rows, proof, isCurrent, refusal }) {
  if (state.study === "tradeoff") return `Searching, with ${rows.length} found so far…`;
  if (!rows.length) return refusal ? "" : "Stopped before there was a plan.";
  const click = isCurrent ? "Click a plan to open it." : "A click on a plan goes back to the earlier settings.";
  return `${proof} ${click} None was chosen for its expected total, so a cheaper plan may exist.`;
}

async function drawChart({ rows, open: opened }) {
  const axis = (text) => (
    { title: { text, standoff: 6 }, tickformat: "~s", fixedrange: true, zeroline: false, automargin: true, gridcolor: colours.rule }
  );
  const line = {
    x: rows.map(({ normal }) => normal),
    y: rows.map(({ failure }) => failure),
    text: rows.map(({ words: [nests] }, k) => `Plan ${k + 1}, nests: ${nests}`),
    hovertemplate: "%{text}<extra></extra>",
    mode: "lines+markers",
    line: { color: colours.ink, width: 2 },
    marker: { size: rows.map((_, k) => (k === opened ? 14 : 8)), opacity: 1, color: colours.ink, line: { width: 0 } },
  };
  const isNew = !chart.layout;
  await Plotly.react(chart, [line], {
    xaxis: axis(inCurrency("Cost if nothing fails")),
    yaxis: axis(inCurrency("Service, with failures")),
    margin: { l: 50, r: 10, t: 10, b: 40 },
    hovermode: "closest",
    hoverdistance: -1,
    font: { family: getComputedStyle(chart).fontFamily, color: colours.muted },
  }, { responsive: true, displayModeBar: false });
  if (isNew) chart.on("plotly_click", ({ points: [hit] }) => open(hit.pointIndex));
}

function line({ words: cells }, k) {
  const opener = button(`${k + 1}`, () => open(k), { className: "small", ariaLabel: `Open plan ${k + 1}` });
  return row([opener, ...cells], { className: k === state.tradeoff.open ? "is-open" : "" });
}

function draw() {
  const { tradeoff } = state;
  const rows = tradeoff?.rows ?? [];
  const isStale = Boolean(tradeoff) && !tradeoff.isCurrent;
  byId("tradeoff-go").textContent = state.study === "tradeoff" ? "Stop the trade-off" : "Draw the trade-off";
  byId("tradeoff-study").classList.toggle("outdated", isStale && rows.length > 0);
  refill(
    byId("tradeoff-words"),
    tradeoff?.refusal && !isStale && h("p", { className: "warning" }, tradeoff.refusal),
    isStale && rows.length > 0 && h("p", { className: "warning" }, "This curve is of earlier settings. Draw it again."),
    tradeoff && h("p", { className: "note" }, words(tradeoff)),
  );
  const titles = ["Plan", "Nests", "If nothing fails", "Service, with failures", "Expected total"];
  refill(byId("tradeoff-rows"), rows.length > 0 && table("", titles, rows.map(line)));
  chart.hidden = !rows.length;
  return chart.hidden || drawChart(tradeoff);
}

startsAndStops(byId("tradeoff-form"), "tradeoff");
watchStudy("tradeoff", ["tradeoff", "inputs"], draw);
