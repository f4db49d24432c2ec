// The archive, and the menu of the files that download on their own.

import { button, byId, h, refill, toast } from "./dom.js";
import { post, state, watch } from "./server.js";

const SINGLE_FILES = [
  { name: "report.html", title: "Report", about: "A web page, to read or to print" },
  { name: "plan.xlsx", title: "Workbook", about: "The tables, for a spreadsheet" },
  { name: "plan.png", title: "Map as PNG", about: "A picture, for a slide" },
  { name: "plan.kml", title: "KML", about: "The plan, for a map program" },
];
const ARCHIVE = "plan.zip";
const [opener, menu] = [byId("choose-download"), byId("download-menu")];
const underWay = new Set();

function showMenu(isOpen) {
  menu.hidden = !isOpen;
  opener.ariaExpanded = isOpen;
}

async function download(name, route) {
  underWay.add(name);
  draw();
  try {
    const href = URL.createObjectURL(await (await post(route)).blob());
    h("a", { href, download: `nestloc-${name}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    if (menu.contains(document.activeElement)) opener.focus();
    showMenu(false);
  } catch (error) {
    toast(error.message);
  }
  underWay.delete(name);
  draw();
}

const isSearching = () => !["idle", "opening"].includes(state.progress.stage);

function whyNot(name) {
  if (isSearching()) return "There is no finished plan yet. Wait for the search, or stop it.";
  if (!state.step.hasPlan) return "There is no plan yet.";
  return state.step.isShown ? state.view.unavailable?.[name] : undefined;
}

/** One that does not apply can still take the focus, so that its reason is read out. */
function entry({ name, title, about }) {
  const reason = underWay.has(name) ? "Writing…" : whyNot(name);
  const onclick = () => reason || download(name, `download/${name}`);
  return button([h("b", {}, title), h("small", {}, reason ?? about)], onclick, { ariaDisabled: Boolean(reason) });
}

let drawn = "";

function draw() {
  const isPacking = underWay.has(ARCHIVE);
  Object.assign(byId("download"), {
    disabled: isPacking || isSearching() || !state.inputs.files.some(({ role }) => role === "points"),
    textContent: isPacking ? "Packing…" : "Download",
    title: isSearching() ? "Wait for the search, or stop it" : "One archive with the inputs, the edits and all results",
  });
  const entries = SINGLE_FILES.map(entry);
  const words = entries.map(({ textContent }) => textContent).join();
  if (words !== drawn) refill(menu, entries);
  drawn = words;
}

byId("download").onclick = () => download(ARCHIVE, "archive");
opener.onclick = () => showMenu(menu.hidden);
for (const type of ["pointerdown", "focusin"]) {
  document.addEventListener(type, ({ target }) => target.closest("#downloads") || showMenu(false));
}
byId("downloads").onkeydown = ({ key }) => {
  if (key !== "Escape") return;
  showMenu(false);
  opener.focus();
};
watch(["step", "inputs", "progress", "view"], draw);
