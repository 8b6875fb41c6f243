// The page's keys and buttons, and its start.

import { add, card, change, checkReadings, chooseLinetype, confirm, correct, endCurve, hasUnsaved, join, only } from "./app.js";
import { refresh, remove, restyle, save, selectScraps, step, takeTool, toggleFindings, tool, turn, view } from "./app.js";
import * as edits from "./edits.js";
import { chordOf } from "./keys.js";
import { sheet } from "./link.js";
import * as panel from "./panel.js";
import { $ } from "./panel.js";
import { clamp } from "./tiles.js";

const PAN = 120;

function setFade(fade) {
  $("fade").value = view.fade = clamp(fade, 0, 1);
  view.redraw();
}

function toggleLost() {
  $("lost").ariaPressed = view.showsLost = !view.showsLost;
  view.redraw();
}

// These work while typing too.
const KEYS = {
  ArrowDown: () => step(1),
  ArrowUp: () => step(-1),
  Escape: () => takeTool("select"),
  "Ctrl+s": () => save(),
  "Ctrl+z": () => change("undo"),
  "Ctrl+Shift+z": () => change("redo"),
  "Ctrl+y": () => change("redo"),
  "Alt+g": () => correct(only("text").map(edits.asGraphics)),
  "Alt+x": () => correct(only("dimension").map(edits.exploding)),
  "Alt+Delete": remove,
};
const TOOL_KEYS = { v: "select", t: "read", s: "scale", d: "length", r: "round", n: "line", b: "arc", c: "circle", e: "leader", u: "fillet", h: "hatch", p: "curve", k: "trace" };
const LINETYPES = ["CONTINUOUS", "DASHED", "CENTER", "PHANTOM", "DOTTED"];
const SHEET_KEYS = {
  ...Object.fromEntries(Object.entries(TOOL_KEYS).map(([key, name]) => [key, () => takeTool(name)])),
  ...Object.fromEntries(LINETYPES.map((name, number) => [number + 1, () => chooseLinetype(name)])),
  a: checkReadings,
  f: () => view.fit(),
  j: join,
  l: toggleLost,
  m: () => toggleFindings("moves"),
  o: () => toggleFindings("open"),
  x: selectScraps,
  Delete: remove,
  Backspace: remove,
  "[": () => setFade(view.fade - 0.2),
  "]": () => setFade(view.fade + 0.2),
  "+": () => view.zoomBy(1.4),
  "=": () => view.zoomBy(1.4),
  "-": () => view.zoomBy(1 / 1.4),
  "?": () => $("help").showModal(),
  "Shift+ArrowLeft": () => view.panBy(-PAN, 0),
  "Shift+ArrowRight": () => view.panBy(PAN, 0),
  "Shift+ArrowUp": () => view.panBy(0, -PAN),
  "Shift+ArrowDown": () => view.panBy(0, PAN),
};

addEventListener("keydown", (event) => {
  const [chord, { target }] = [chordOf(event), event];
  const isTyping = target.matches("input:not([type])");
  const isUntouched = $("rows").contains(target) && !panel.isRetyped() && target.selectionEnd - target.selectionStart === target.value.length;
  const undoesTyping = isTyping && chord === "Ctrl+z" && (panel.isRetyped() || !$("card").contains(target));
  if (document.querySelector("dialog[open]") || event.isComposing || undoesTyping) return;
  if (target.matches("select") && !["Escape", "Ctrl+s"].includes(chord)) return;
  if (chord === "Enter" && tool === "curve" && !isTyping) {
    event.preventDefault(); // or it would press the button that has the focus
    return endCurve();
  }
  const action = KEYS[chord] ?? ((!isTyping || (isUntouched && chord === "Delete")) && SHEET_KEYS[chord]);
  if (action) {
    event.preventDefault();
    action();
  }
});

addEventListener("beforeunload", (event) => {
  if (hasUnsaved()) event.preventDefault();
});

for (const button of document.querySelectorAll("[data-tool]")) button.onclick = () => takeTool(button.dataset.tool);
for (const name of ["layer", "linetype"]) {
  $(name).onchange = () => restyle({ [name]: $(name).value });
}
const BUTTONS = {
  graphics: KEYS["Alt+g"],
  explode: KEYS["Alt+x"],
  delete: remove,
  join,
  undo: KEYS["Ctrl+z"],
  redo: KEYS["Ctrl+y"],
  save: KEYS["Ctrl+s"],
  check: SHEET_KEYS.a,
  scraps: selectScraps,
  fit: SHEET_KEYS.f,
  lost: toggleLost,
  open: SHEET_KEYS.o,
  moves: SHEET_KEYS.m,
  "help-button": SHEET_KEYS["?"],
  previous: () => turn(-1),
  next: () => turn(1),
};
for (const [id, action] of Object.entries(BUTTONS)) $(id).onclick = action;
$("sheet").onmousedown = (event) => {
  if (card) event.preventDefault(); // so that panning does not take the keys from the field
};
$("card").oninput = () => panel.labelConfirm(card);
$("card").onsubmit = (event) => {
  event.preventDefault();
  confirm();
};
$("unit").onchange = () => add([{ action: "unit", units: $("unit").value, points: [] }]);
$("fade").oninput = () => setFade($("fade").valueAsNumber);

$("source").textContent = sheet.page > 1 ? `${sheet.source}, page ${sheet.page}` : sheet.source;
$("turning").hidden = sheet.count === 1;
$("place").textContent = `${sheet.number + 1} of ${sheet.count}`;
$("previous").disabled = sheet.number === 0;
$("next").disabled = sheet.number + 1 === sheet.count;
$("sheet").focus();
setFade($("fade").valueAsNumber);
await refresh();
