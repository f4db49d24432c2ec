// Turns the mouse, a finger and the keyboard into clicks of the present tool.

import { planMap } from "./board.js";
import { byId } from "./dom.js";
import { state } from "./server.js";
import { useTool } from "./tools.js";

const NEAR_PIXELS = { pointer: 12, keyboard: 30 };
const DRAG_PIXELS = 5; // A press that moves farther is a drag of the map.
const NEST_PIXELS = 10; // A nest's badge hides the sites under it, so within it the nest is meant.
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 2 / 3, "=": 2 / 3, "-": 1.5 };

function clickAt(x, y, near) {
  const view = planMap.view();
  const at = [view.x[0] + (x / view.width) * (view.x[1] - view.x[0]), view.y[1] - (y / view.height) * (view.y[1] - view.y[0])];
  const pixelsTo = (position) => Math.hypot(...pixelOf(position, view).map((part, axis) => part - [x, y][axis]));
  const sites = planMap.map.sites.at;
  const nearest = (positions, limit) => {
    let [best, least] = [-1, limit];
    for (const [j, position] of positions.entries()) if (pixelsTo(position) < least) [best, least] = [j, pixelsTo(position)];
    return best;
  };
  const nests = planMap.map.nests.drawnAt ?? [];
  const covering = nearest(nests, NEST_PIXELS);
  useTool({
    at, site: covering < 0 ? nearest(sites, near) : state.view.nests[covering].site, nest: nearest(nests, near + NEST_PIXELS),
    point: nearest(planMap.map.points.at, near),
    isAt: (position) => pixelsTo(position) < NEAR_PIXELS.pointer,
  });
}

// Plotly covers the page during a press, so the map itself never hears the release.
planMap.plot.addEventListener("pointerdown", (down) => {
  if (down.button || down.target.closest(".modebar")) return;
  window.addEventListener("pointerup", (up) => {
    if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > DRAG_PIXELS || !state.view.map) return;
    const { left, top } = planMap.plot.getBoundingClientRect();
    clickAt(down.clientX - left, down.clientY - top, NEAR_PIXELS.pointer);
  }, { once: true });
});

byId("stage").addEventListener("keydown", (event) => {
  if (event.target !== byId("stage") || event.ctrlKey || event.metaKey || event.altKey) return;
  const { x, y, width, height } = planMap.view();
  const step = ((event.shiftKey ? 6 : 40) * (x[1] - x[0])) / width;
  const zoomed = ([low, high], factor) => [-1, 1].map((side) => (low + high + side * factor * (high - low)) / 2);
  if (event.key in MOVES) planMap.moveTo([x, y].map((range, axis) => range.map((end) => end + step * MOVES[event.key][axis])));
  else if (event.key in ZOOMS) planMap.moveTo([x, y].map((range) => zoomed(range, ZOOMS[event.key])));
  else if (event.key === "Home") planMap.moveTo(planMap.whole());
  else if (event.key === "Enter" || event.key === " ") clickAt(width / 2, height / 2, NEAR_PIXELS.keyboard);
  else return;
  event.preventDefault();
});
