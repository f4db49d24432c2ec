// The forms. Each field is built from its option's definition; an empty one means the default.

import { button, byId, h, refill } from "./dom.js";
import { send, state, watch } from "./server.js";
import { fields } from "./settings.js";

export function controlFor({ kind, choices, default: usual }) {
  if (kind === "bool") return h("input", { type: "checkbox" });
  if (kind === "lines") return h("textarea", { rows: 2, placeholder: "One a line", spellcheck: false });
  if (!choices.length) return h("input", { type: "text", placeholder: usual ?? "", autocomplete: "off", spellcheck: false });
  const usualWords = choices.find(([choice]) => choice === usual)?.[1];
  return h("select", {}, new Option(usualWords ? `default: ${usualWords}` : "not set", ""), choices.map(([choice, words]) => new Option(words, choice)));
}

/** A field's unit, with the currency in place of the word for any money. */
export const unitInWords = (unit) => `(${unit.replace("money", () => state.inputs.options.currency ?? "money")})`;

function valueOf(control) {
  return control.type === "checkbox" ? control.checked : control.type === "textarea" ? control.value.split("\n") : control.value;
}

/** A field's element, whose `refresh` shows the option's present value. */
export function fieldFor(name) {
  const field = fields.find((own) => own.name === name);
  const control = Object.assign(controlFor(field), { name });
  const help = h("small", {}, field.help);
  const note = h("small", { className: "field-note" });
  const error = h("p", { className: "error", role: "alert" });
  let isUnsent = false; // What is being typed, or was refused, is not overwritten while the planner is at it.

  /** Where a message asks which number is meant, each becomes a button. */
  function withAnswers(message) {
    const parts = message.split(new RegExp(`“${field.label}: ([-+\\d.e]+)”`)); // Words and numbers take turns.
    return parts.map((part, k) => (k % 2 ? button(part, () => commit(Number(part))) : part));
  }

  async function commit(value) {
    const complain = (message) => {
      refill(error, message && withAnswers(message));
      control.ariaInvalid = Boolean(message);
    };
    const typed = control.value;
    const isDone = await send({ do: "options", values: { [name]: value } }, complain);
    if (control.value !== typed) return;
    isUnsent = !isDone;
    if (isDone && typeof value === "number") control.value = value;
  }

  control.oninput = () => (isUnsent = true);
  control.onchange = () => commit(valueOf(control));
  control.ariaDescription = field.help;
  const [min, max, step] = field.slider ?? [];
  const slider = field.slider && h("input", { type: "range", min, max, step, ariaLabel: `${field.label} slider`, onchange: control.onchange });
  slider?.addEventListener("input", () => {
    control.value = slider.value;
    isUnsent = true;
  });

  const unit = h("span", { className: "unit" });
  const title = h("span", {}, field.label, field.unit && [" ", unit]);
  const box = h("div", { className: "field" }, h("label", {}, title, control), slider, error, help, note);
  box.refresh = () => {
    const value = state.inputs.options[name];
    unit.textContent = unitInWords(field.unit);
    box.classList.toggle("set", value !== undefined);
    note.textContent = state.view.optionNotes?.[name] ?? "";
    if (isUnsent && box.contains(document.activeElement)) return;
    Object.assign(control, field.kind === "bool" ? { checked: Boolean(value) } : { value: [value ?? ""].flat().join("\n") });
    if (slider) slider.value = value === "inf" ? max : value ?? field.default;
    isUnsent = control.ariaInvalid = false;
    error.replaceChildren();
  };
  return box;
}

const groups = new Map();
for (const { name, main, heading } of fields) {
  if (!main && !groups.has(heading)) groups.set(heading, h("details", {}, h("summary", {}, heading)));
  (main ? byId("main-options") : groups.get(heading)).append(fieldFor(name));
}
byId("more-options").append(...groups.values());

watch(["inputs", "view"], () => {
  for (const box of document.querySelectorAll(".field")) box.refresh();
  for (const [heading, group] of groups) {
    const set = group.querySelectorAll(".set").length;
    group.firstChild.textContent = set ? `${heading} (${set} set)` : heading;
  }
});
