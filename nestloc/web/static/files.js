// Files: dropping or choosing them, saying what each holds, and the list of those in use.

import { button, byId, h, refill, toast } from "./dom.js";
import { post, send, state, watch } from "./server.js";
import { limits, tables } from "./settings.js";
import { askForLimits } from "./weather.js";

const OTHER_TITLES = { no_fly: "No-fly zones", part: "Its part", edits: "Edits" };
const CHOICES = [...tables, "weather", "edits", "scenario"];
const megabytes = (bytes) => `${(bytes / 1e6).toLocaleString("en")} MB`;
let uploads = [];

export const titleOf = (role) => OTHER_TITLES[role] ?? role[0].toUpperCase() + role.slice(1);

async function upload(file) {
  const limit = file.name.toLowerCase().endsWith(".zip") ? limits.zip : limits.file;
  if (file.size > limit) throw new Error(`${file.name}: larger than the limit of ${megabytes(limit)}. Leave out what is not needed.`);
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error(`${file.name}: cannot be read. If it is a folder, drop the files that are in it.`);
  });
  return (await post(`upload?name=${encodeURIComponent(file.name)}`, file)).json();
}

async function addFiles(files) {
  try {
    uploads = await Promise.all([...files].map(upload));
  } catch (error) {
    return toast(error.message);
  }
  // An archive or a scenario says itself what each file holds.
  if (uploads.some(({ role }) => ["archive", "scenario"].includes(role))) return send({ do: "files", files: uploads });
  if (!uploads.length) return;
  drawRoles(true);
  complain("");
  toast("");
  byId("roles").showModal();
  guessRoles(uploads);
}

/** If no guess comes, the roles stay those that the names suggest. */
async function guessRoles(own) {
  const roles = await post("guess", JSON.stringify(own)).then((answer) => answer.json()).catch(() => []);
  if (own !== uploads) return;
  roles.forEach((role, k) => (own[k].role = role));
  drawRoles(false);
  byId("use-files").focus();
}

function drawRoles(isGuessing) {
  byId("role-rows").disabled = byId("use-files").disabled = isGuessing;
  byId("role-note").textContent = isGuessing ? "Looking into the files…" : "These are guesses. Change any that is wrong.";
  refill(byId("role-rows"), uploads.map((entry) => h("label", {}, entry.name, roleChooser(entry))));
}

/** Weather records wait for the drone's limits, which make outages of them. */
async function useFiles() {
  const weather = uploads.find(({ role }) => role === "weather");
  const others = uploads.filter((entry) => entry !== weather);
  if (uploads.some(({ role }) => role === "scenario")) return (await send({ do: "files", files: uploads }, complain)) && byId("roles").close();
  const rival = weather && others.find(({ role }) => ["weather", "outages"].includes(role));
  if (rival) return complain(`${weather.name} and ${rival.name} would both give the outages. Add only one of them.`);
  if (others.length && !(await send({ do: "files", files: others }, complain))) return;
  byId("roles").close();
  if (weather) askForLimits(weather);
}

function roleChooser(entry) {
  if (entry.role === "part") return h("span", { className: "muted" }, "Goes with its main file");
  const choices = CHOICES.map((role) => new Option(titleOf(role), role, false, role === entry.role));
  return h("select", { ariaLabel: entry.name, onchange: ({ target }) => (entry.role = target.value) }, choices);
}

function complain(message) {
  byId("role-error").hidden = !message;
  refill(byId("role-error"), message);
}

function drawList() {
  refill(byId("files"), state.inputs.files.filter(({ role }) => role !== "recipe").map(({ role, name, isExample }) => h(
    "li", {},
    h("span", { className: "muted" }, titleOf(role)),
    h("span", { className: "name", title: name }, isExample ? "synthetic demo" : name),
    button("✕", () => send({ do: "remove_file", role, name }), { className: "plain", ariaLabel: `Remove ${name}` }),
  )));
}

byId("roles").onsubmit = (event) => {
  if (event.submitter.value !== "add") return;
  event.preventDefault();
  useFiles();
};
byId("picker").onchange = ({ target }) => {
  addFiles([...target.files]);
  target.value = "";
};
for (const opener of document.querySelectorAll("[data-add-files]")) opener.onclick = () => byId("picker").click();
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") addFiles(event.dataTransfer.files);
  });
}
byId("limits").textContent = `A file may have ${megabytes(limits.file)}, and a zip file ${megabytes(limits.zip)}.`;
watch(["inputs"], drawList);
