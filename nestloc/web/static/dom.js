// Building the page. Users' text only ever becomes a text node, so it is never read as HTML.

export const byId = (id) => document.getElementById(id);

/** An element with these properties and children. Children that are false or missing are left out. */
export function h(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(Boolean));
  return made;
}

export const button = (text, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, text);

export function table(className, titles, rows) {
  const head = h("tr", {}, titles.map((title) => h("th", { scope: "col" }, title)));
  return h("table", { className: `list ${className}` }, h("thead", {}, head), h("tbody", {}, rows));
}

/** A row whose first cell is its title. */
export function row([title, ...cells], properties = {}) {
  return h("tr", properties, h("th", { scope: "row" }, title), cells.map((cell) => h("td", {}, cell)));
}

/** Replace the children. A keyboard's focus stays at the same place among them. */
export function refill(parent, ...children) {
  const focusable = () => [...parent.querySelectorAll("button, input, select, textarea")];
  const place = focusable().indexOf(document.activeElement);
  parent.replaceChildren(...children.flat().filter(Boolean));
  if (place >= 0) (focusable()[place] ?? focusable().at(-1))?.focus();
}

export function toast(message) {
  const box = byId("toast");
  box.hidden = !message;
  refill(box, message && [h("span", {}, message), button("Close", () => toast(""))]);
}

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
