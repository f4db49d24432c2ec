// Looks up sites and places by name or id, whatever the case and the accents.

/** Letters whose mark is part of them, so that Unicode does not take it off. */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ς: "σ", "’": "'" };
const MARKED_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");
const indexes = new WeakMap();

function folded(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(/\p{Diacritic}/gu, "");
  return bare.replace(MARKED_LETTER, (letter) => PLAIN_LETTERS[letter]).trim();
}

export const pointLabels = (view) => view.points.label ?? view.map.points.label;

/** `site` and `point` are positions in the view's lists, or -1. A place that is a site too has one entry. */
function entriesOf(view) {
  const { sites, points } = view;
  const entry = (id, label, site, point) => ({ id, label, site, point, keys: [folded(label), folded(id)] });
  const shared = points.areSites ? points.id.length : 0;
  const labels = pointLabels(view);
  return [
    ...sites.id.map((id, j) => entry(id, sites.label[j], j, j < shared ? j : -1)),
    ...(shared ? [] : points.id.map((id, i) => entry(id, labels[i], -1, i))),
  ];
}

/** The entries that hold every word: first those called just that, then those that begin so, then the rest. */
export function search(view, typed) {
  const text = folded(typed);
  if (!text) return [];
  if (!indexes.has(view)) indexes.set(view, entriesOf(view));
  const words = text.split(/\s+/);
  const [same, alike, begun, rest] = [[], [], [], []];
  for (const entry of indexes.get(view)) {
    const { id, label, keys } = entry;
    if (!words.every((word) => keys.some((key) => key.includes(word)))) continue;
    if ([id, label].includes(typed.trim())) same.push(entry);
    else if (keys.includes(text)) alike.push(entry);
    else if (keys.some((key) => key.startsWith(text))) begun.push(entry);
    else rest.push(entry);
  }
  return [same, alike, begun, rest].flat();
}
