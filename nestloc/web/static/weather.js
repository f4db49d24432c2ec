// Weather records: the dialog with the drone's limits, and the share of the time that they cost.

import { button, byId, h, refill, row, table } from "./dom.js";
import { controlFor } from "./options.js";
import { post, send, state, watch } from "./server.js";
import { weatherFields } from "./settings.js";

const dialog = byId("weather");
const form = dialog.querySelector("form");
const card = h("div", { id: "weather-card", hidden: true });
let records;
/** The latest question to the server: what was typed, and the promise of its answer. */
let asked;
/** The digest of the recipe in use, and the promise of what it holds. */
let inUse;

const share = (part) => `${part > 0 && part < 0.001 ? (100 * part).toPrecision(1) : (100 * part).toFixed(1)}%`;
const ask = async (path, question) => (await post(path, JSON.stringify(question))).json();
const fileOf = (wanted) => state.inputs.files.find(({ role }) => role === wanted);

function fieldFor(field) {
  const title = h("span", {}, field.label, field.unit && [" ", h("span", { className: "unit" }, `(${field.unit})`)]);
  const control = Object.assign(controlFor(field), { name: field.name });
  return h("div", { className: "entry" }, h("label", {}, title, control), h("small", {}, field.help));
}

function typedValues() {
  return Object.fromEntries(weatherFields.map(({ name, kind }) => [name, form.elements[name][kind === "bool" ? "checked" : "value"]]));
}

function useOnly(station) {
  form.elements.station.value = station;
  work();
}

function lossTable({ stations }) {
  const entries = Object.entries(stations);
  const causes = Object.keys(entries[0][1].share_by_cause);
  const rows = entries.map(([name, own]) => row([
    name, h("b", {}, share(own.share)), ...causes.map((cause) => share(own.share_by_cause[cause])),
    ...(entries.length > 1 ? [button("Use only this", () => useOnly(name), { className: "small", ariaLabel: `Use only ${name}` })] : []),
  ]));
  return table("", ["Station", "Time lost", ...causes.map((cause) => `To ${cause}`), ...(entries.length > 1 ? [""] : [])], rows);
}

function outcome(facts) {
  const [first, last] = [facts.first_hour, facts.last_hour].map((time) => time.slice(0, 10));
  const columns = facts.table.columns.map(({ role, header, note }) => `${role} from “${header}”${note ? ` (${note})` : ""}`);
  return [
    h("div", { className: "losses" }, lossTable(facts)),
    h("p", { className: "note" }, `Of ${facts.hours.toLocaleString("en")} hours from ${first} to ${last}.`,
      facts.max_wind !== null && facts.max_rain !== null && ` The same ${facts.period} can be lost to both wind and rain.`),
    Object.keys(facts.stations).length > 1 && h("p", {},
      `All stations are down at once for ${share(facts.joint_share)} of the time. `,
      "To use several, the sites need a column “zone” that names the station of each."),
    ...facts.warnings.map((warning) => h("p", { className: "warning" }, warning)),
    h("details", {}, h("summary", {}, "What was read"), h("p", {}, `The ${columns.join(", ")}.`), facts.notes.map((note) => h("p", {}, note))),
  ];
}

function showAnswer({ error, warnings = [], facts }) {
  if (!error) return refill(byId("weather-outcome"), outcome(facts));
  refill(byId("weather-outcome"), [error, ...warnings].map((text) => h("p", { className: "warning" }, text)));
  if (weatherFields.some(({ label, main }) => !main && error.includes(`“${label}`))) byId("weather-reading").open = true;
}

/** Work out the outages for what is typed, unless that was done already. Resolves to the server's answer. */
async function work() {
  const typed = typedValues();
  if (asked?.text === JSON.stringify(typed)) return asked.answer;
  const own = { text: JSON.stringify(typed), answer: ask("weather", { records, typed }).catch(({ message }) => ({ error: message })) };
  asked = own;
  refill(byId("weather-outcome"), h("p", { className: "muted" }, "Reading the records…"));
  const answer = await own.answer;
  if (asked === own) showAnswer(answer);
  return answer;
}

/** New records take over the limits in use, since those are the drone's. How to read the old ones does not carry over. */
export async function askForLimits(file) {
  const { options = {}, facts } = (await inUse?.recipe) ?? {};
  const isSame = file.digest === fileOf("weather")?.digest;
  [records, asked] = [file, undefined];
  for (const { name, kind, main } of weatherFields) {
    const value = isSame || main ? options[name] : undefined;
    Object.assign(form.elements[name], kind === "bool" ? { checked: Boolean(value) } : { value: [value ?? ""].flat().join("\n") });
  }
  byId("weather-file").textContent = file.name;
  byId("weather-reading").open = false;
  refill(byId("weather-outcome"), isSame && facts ? outcome(facts) : h("p", { className: "muted" }, "Give one limit or both, to see how much of the time is lost."));
  dialog.showModal();
  if (facts && !isSame) work();
}

function lossInWords({ stations, max_wind: wind, max_rain: rain }) {
  const shares = Object.values(stations).map((own) => own.share);
  const range = [...new Set([Math.min(...shares), Math.max(...shares)].map(share))].join(" to ");
  const causes = [wind !== null && `wind over ${wind} m/s`, rain !== null && `rain over ${rain} mm/h`];
  return `${range} of the time is lost to ${causes.filter(Boolean).join(" or ")}.`;
}

async function drawCard() {
  const file = fileOf("recipe");
  card.hidden = !file;
  if (file?.digest === inUse?.digest) return;
  const own = file && { digest: file.digest, recipe: ask("recipe", file).catch(() => ({})) };
  inUse = own;
  const { facts } = (await own?.recipe) ?? {};
  if (inUse !== own) return;
  refill(card, facts && h("p", {}, lossInWords(facts)), button("Change the limits", () => askForLimits(fileOf("weather")), { className: "small" }));
}

for (const field of weatherFields) byId(field.main ? "weather-limits" : "weather-reading").append(fieldFor(field));
byId("files").after(card);
form.onchange = work;
form.onsubmit = async (event) => {
  if (event.submitter.value !== "use") return;
  event.preventDefault();
  const answered = work();
  const own = asked;
  const { files } = await answered;
  if (!files || asked !== own || !dialog.open) return;
  if (await send({ do: "files", files }, (error) => error && showAnswer({ error }))) dialog.close();
};
watch(["inputs"], () => void drawCard()); // The rest of the page does not wait for it.
