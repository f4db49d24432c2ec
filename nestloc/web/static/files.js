// Files: dropping or choosing them, saying what each holds, and the list of those in use.

import { button, byId, h, refill, toast } from "./dom.js";
import { post, send, state, watch } from "./server.js";
import { limits, tables } from "./settings.js";

const OTHER_TITLES = { no_fly: "No-fly zones", part: "Its part", edits: "Edits" };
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
  refill(byId("role-rows"), uploads.map((entry) => h("label", {}, entry.name, roleChooser(entry))));
  complain("");
  toast("");
  byId("roles").showModal();
}

function roleChooser(entry) {
  if (entry.role === "part") return h("span", { className: "muted" }, "Goes with its main file");
  const choices = [...tables, "edits"].map((role) => new Option(titleOf(role), role, false, role === entry.role));
  return h("select", { ariaLabel: entry.name, onchange: ({ target }) => (entry.role = target.value) }, choices);
}

function complain(message) {
  byId("role-error").hidden = !message;
  refill(byId("role-error"), message);
}

function drawList() {
  refill(byId("files"), state.inputs.files.map(({ role, name, isExample }) => h(
    "li", {},
    h("span", { className: "muted" }, titleOf(role)),
    h("span", { className: "name", title: name }, isExample ? "synthetic demo" : name),
    button("✕", () => send({ do: "remove_file", role, name }), { className: "plain", ariaLabel: `Remove ${name}` }),
  )));
}

byId("roles").onsubmit = async (event) => {
  if (event.submitter.value !== "add") return;
  event.preventDefault();
  if (await send({ do: "files", files: uploads }, complain)) byId("roles").close();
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
