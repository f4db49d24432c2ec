// Whether the work is saved, and the offer to resume or discard what earlier servers have left.

import { button, byId, count, h, refill } from "./dom.js";
import { send, state, watch } from "./server.js";

const WORDS = {
  off: "Saving is turned off",
  unchanged: "Changes are saved as you go",
  saving: "Saving…",
  saved: "All changes saved",
  failed: "Not saved",
};
const dialog = byId("discarding");
let isWanted = null; // Until the planner says, the offer stands for as long as nothing is changed.

function about({ edits, kept, saved_at: savedAt, fault }) {
  const when = new Date(1000 * savedAt).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  return fault ? `Changed ${when}` : `${count(edits, "edit")}, ${count(kept, "kept plan")}. Saved ${when}`;
}

async function resume({ name }) {
  if (await send({ do: "resume", work: name })) want(false);
}

function askToDiscard(offer) {
  byId("discarding-what").textContent = `${offer.title}. ${about(offer)}. It cannot be brought back.`;
  dialog.onsubmit = ({ submitter }) => {
    if (submitter.value === "discard") send({ do: "discard", work: offer.name });
  };
  dialog.showModal();
}

function line(offer) {
  const { title, fault } = offer;
  return h(
    "li", {},
    h("div", {}, h("b", {}, title), " ", h("span", { className: "muted" }, about(offer)), fault && h("p", {}, fault)),
    !fault && button("Resume", () => resume(offer), { className: "primary", ariaLabel: `Resume: ${title}` }),
    button("Discard", () => askToDiscard(offer), { ariaLabel: `Discard: ${title}` }),
  );
}

function want(value) {
  isWanted = value;
  draw();
}

function draw() {
  const { offers, saving, inputs } = state;
  const isAtStart = inputs.files.length === 0;
  const isShown = offers.length > 0 && (isAtStart || (isWanted ?? saving.state === "unchanged"));
  byId("offers").hidden = !isShown;
  byId("offers").classList.toggle("at-start", isAtStart);
  byId("offers-later").hidden = isAtStart;
  byId("offers-again").hidden = isShown || offers.length === 0;
  byId("offers-again").textContent = `Earlier work (${offers.length})`;
  byId("saving").dataset.state = saving.state;
  byId("saving-words").textContent = WORDS[saving.state];
  byId("not-saved").hidden = !saving.warning;
  byId("not-saved").textContent = saving.warning;
  byId("offline-advice").textContent = ["off", "failed"].includes(saving.state) ? "open your archive" : "resume your work";
}

byId("offers-later").onclick = () => want(false);
byId("offers-again").onclick = () => want(true);
watch(["offers"], () => refill(byId("offer-list"), state.offers.map(line)));
watch(["offers", "saving", "inputs"], draw);
