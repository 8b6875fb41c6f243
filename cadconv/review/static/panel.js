// The side panel: the card of what is selected, the list of doubts, and the sheet's summary.
// What comes from the drawing is only ever set as text, never as markup.

import { describe } from "./edits.js";

const TITLES = { frame: "Tolerance frame", datum: "Datum mark", finish: "Surface mark" };

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const capital = (words) => words[0].toUpperCase() + words.slice(1).toLowerCase();
const figure = (number) => String(Number(number.toPrecision(5)));
const fields = () => [...$("rows").children];

export const typed = () => fields().map((field) => field.value.trim());
export const isRetyped = () => fields().some((field) => field.value !== field.defaultValue);

function titleOf(card) {
  if (card.what === "dimension") return `${capital(card.kind)} dimension`;
  if (card.what === "stroke") return `Stroke on ${card.layer}`;
  if (card.what === "correction") return "Correction that no longer applies";
  if (card.what === "several") return `${card.cards.length} selected`;
  return card.isNew ? "Missed text" : (TITLES[card.what] ?? capital(card.what));
}

export function showCard(card) {
  $("card").hidden = !card;
  $("no-card").hidden = !!card;
  if (!card) return;
  const rows = card.rows ?? [];
  const badge = card.doubt ? "doubtful" : (card.status ?? "");
  const facts = {
    "Read as": card.doubt && card.reading,
    Confidence: card.confidence != null && `${Math.floor(100 * card.confidence)}%`,
    Measured: card.measured != null && figure(card.measured) + (card.kind === "angular" ? "°" : ""),
    Reason: card.reason,
  };
  $("card-title").textContent = titleOf(card);
  Object.assign($("card-badge"), { textContent: badge, className: `badge ${badge}` });
  $("rows").replaceChildren(
    ...rows.map((row, number) =>
      element("input", { defaultValue: row.text, maxLength: 250, spellcheck: false, ariaLabel: `Text, row ${number + 1}` }),
    ),
  );
  $("facts").replaceChildren(
    ...Object.entries(facts).flatMap(([name, value]) => (value ? [element("dt", {}, name), element("dd", {}, value)] : [])),
  );
  const strokes = (card.cards ?? [card]).filter((each) => each.what === "stroke");
  for (const id of ["crop", "rows", "signs"]) $(id).hidden = !rows.length;
  $("graphics").hidden = card.what !== "text";
  $("explode").hidden = card.what !== "dimension";
  $("characteristics").hidden = card.what !== "frame";
  Object.assign($("kind"), { hidden: !card.isNew, value: "text" });
  $("style-row").hidden = !strokes.length;
  $("layer").value = $("linetype").value = "";
  $("join").hidden = !(card.cards?.length === 2 && strokes.length === 2);
  $("length-row").hidden = card.what !== "scale";
  $("confirm").hidden = !rows.length && card.what !== "scale";
  $("delete").hidden = card.what === "scale" || !!card.action;
  $("delete").textContent = card.what === "correction" ? "Drop this correction" : "Delete";
  labelConfirm(card);
  const field = card.what === "scale" ? $("length") : (fields()[0] ?? $("sheet"));
  field.focus();
  field.select?.();
}

export function labelConfirm(card) {
  const label = card.what === "scale" ? "Set scale" : card.isNew || card.action ? "Add" : isRetyped() ? "Correct" : "Accept";
  $("confirm").firstChild.textContent = label;
}

export function showDoubts(doubts, onChoose) {
  $("count").textContent = doubts.length;
  $("no-doubts").hidden = doubts.length > 0;
  $("doubts").replaceChildren(
    ...doubts.map((doubt) => {
      const dot = element("i");
      dot.style.background = `hsl(${48 - 46 * doubt.severity} 88% 50%)`;
      return element(
        "li",
        { onclick: () => onChoose(doubt) },
        dot,
        element("b", {}, doubt.reading || "(no reading)"),
        element("span", { className: "quiet" }, doubt.doubt),
        element("small", {}, doubt.reason),
      );
    }),
  );
}

export function markDoubt(number) {
  $("doubts").querySelector("[aria-current]")?.removeAttribute("aria-current");
  $("doubts").children[number]?.setAttribute("aria-current", "true");
  $("doubts").children[number]?.scrollIntoView({ block: "nearest" });
}

export function showSummary({ scale, texts, dimensions }) {
  const units = scale.units === "in" ? "inches" : scale.units;
  const size = {
    paper: `At paper size in ${units}: the scale is unknown`,
    dimensions: `True size in ${units}, from ${plural(scale.agreeing, "agreeing dimension")}`,
    option: `True size in ${units}, from --scale`,
    correction: `True size in ${units}, as you set it`,
  };
  $("summary").textContent = `${plural(dimensions, "dimension")}, ${plural(texts, "text")}\n${size[scale.basis]}`;
}

export function showNotes(notes) {
  $("notes").replaceChildren(...notes.map((note) => element("li", {}, note)));
}

export function showFields({ title_block: fields, scale }, onChange) {
  $("unit").value = scale.units;
  for (const name of ["number", "title", "scale", "material", "revision", "tolerances"]) {
    let field = $(`field-${name}`);
    if (!field) {
      field = element("input", { id: `field-${name}`, maxLength: 250, spellcheck: false });
      field.onchange = () => onChange(name, field.value.trim());
      $("fields").append(element("label", {}, capital(name), field));
    }
    if (field !== document.activeElement) field.value = fields[name] ?? "";
  }
}

export function showCorrections(corrections, onVisit, onDiscard) {
  $("made").textContent = corrections.length;
  $("corrections").replaceChildren(
    ...corrections.map(({ record, points }) =>
      element(
        "li",
        {},
        element("span", { onclick: () => points.length && onVisit(points) }, describe(record)),
        element("button", { onclick: () => onDiscard(record) }, "Take back"),
      ),
    ),
  );
}

export function showLayers(layers, hidden, onSwitch) {
  $("layers").replaceChildren(
    ...layers.map(({ name, colour }) => {
      const box = element("input", { type: "checkbox", name, checked: !hidden.has(name) });
      box.style.accentColor = colour;
      box.onchange = () => onSwitch(name, !box.checked);
      return element("label", {}, box, capital(name));
    }),
  );
}

let toastTimer;

export function toast(message, isError = false) {
  Object.assign($("toast"), { textContent: message, hidden: false, className: isError ? "error" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), isError ? 9000 : 3000);
}

let lastField;
$("rows").addEventListener("focusin", (event) => (lastField = event.target));
$("characteristics").append(...[..."⏤⏥○⌭⌒⌓∠⊥∥⌖◎⌯↗⌰ⓂⓁ|"].map((sign) => element("button", { type: "button" }, sign)));
$("kind").onchange = () => {
  $("characteristics").hidden = $("kind").value !== "frame";
  lastField.focus();
};
for (const button of [...$("signs").children, ...$("characteristics").children]) {
  button.onclick = () => {
    const { selectionStart: start, selectionEnd: end, value } = lastField;
    // The whole reading is selected until someone types; a sign then goes before it.
    lastField.setRangeText(button.textContent, start, end - start === value.length ? start : end, "end");
    lastField.focus();
    lastField.dispatchEvent(new Event("input", { bubbles: true }));
  };
}
