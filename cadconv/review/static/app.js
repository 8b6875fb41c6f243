// The review: what is selected, the edits that can be made to it, and the keys for them.
//
// The server keeps the corrections and their history. It takes an edit at once, but the drawing that
// follows can take seconds, so a doubt that has been dealt with leaves the list without waiting for it.

import * as panel from "./panel.js";
import { $, plural, toast } from "./panel.js";
import { clamp } from "./tiles.js";
import { View, grown } from "./view.js";

const REACH = 7; // CSS pixels within which a click picks a line
const PAN = 120;
const HINTS = {
  read: "Drag a box round one row of text that was missed",
  scale: "Click two points whose true distance you know",
};

async function ask(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(route, body && post).catch(() => {
    throw new Error("cadconv review does not answer. Is it still running in its terminal?");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

addEventListener("unhandledrejection", (event) => toast(event.reason.message, true));

const sheet = await ask("sheet");
const view = new View($("sheet"), sheet);
let state = sheet.state;
let scene = { revision: -1, doubts: [] };
let doubts = [];
let card = null;
let tool = "select";
let firstPoint = null; // of the length being measured
let changes = Promise.resolve(); // sent one after another, so that they keep their order
let unsent = 0;
let isRefreshing = false;
let isSaving = false;
let isWritten = false; // whether the output holds the drawing as it stands
const settled = new Map(); // for each doubt dealt with, the revision whose scene will know of it

const placeOf = (item) => String(item?.outline);
const position = () => doubts.findIndex((doubt) => placeOf(doubt) === placeOf(card));

function showStatus() {
  const isBehind = unsent > 0 || scene.revision < state.revision;
  const count = plural(state.corrections, "correction");
  const rest = state.unsaved ? `${count}, unsaved` : isWritten ? `Saved ${sheet.output}` : state.corrections ? count : "";
  $("status").textContent = isSaving ? "Saving…" : isBehind ? "Updating…" : rest;
  $("undo").disabled = !state.can_undo;
  $("redo").disabled = !state.can_redo;
  document.title = `${state.unsaved ? "• " : ""}${sheet.source} – cadconv review`;
}

function listDoubts() {
  doubts = scene.doubts.filter((doubt) => !(settled.get(placeOf(doubt)) > scene.revision));
  panel.showDoubts(doubts, visit);
  panel.markDoubt(position());
}

async function refresh() {
  if (isRefreshing) return;
  isRefreshing = true;
  try {
    while (scene.revision < state.revision) {
      scene = await ask("scene");
      view.vectors.show(scene.layers);
      view.lost.renew(scene.revision);
      view.redraw();
      panel.showLayers(scene.layers, view.vectors.hidden, (name, isHidden) => {
        view.vectors.setHidden(name, isHidden);
        view.redraw();
      });
      panel.showSummary(scene);
      listDoubts();
    }
  } finally {
    isRefreshing = false;
    showStatus();
  }
}

function change(verb, body = {}) {
  unsent++;
  showStatus();
  const done = changes.then(async () => {
    try {
      state = await ask(verb, body);
      isWritten = verb === "save";
    } finally {
      unsent--;
      showStatus();
    }
    refresh();
    return state.revision;
  });
  changes = done.catch(() => {});
  return done;
}

function select(chosen) {
  card = chosen;
  view.outline = card?.rows ? grown(card.outline, sheet.char_height / 3) : card?.outline;
  view.redraw();
  panel.showCard(card);
  panel.markDoubt(position());
  drawCrop();
  if (!card) $("sheet").focus();
}

function drawCrop() {
  if (card?.rows) view.drawCrop($("crop"), card.outline);
}

function visit(doubt) {
  useTool("select");
  select(doubt);
  view.visit(doubt.outline);
}

function step(by) {
  const from = position() < 0 && by < 0 ? 0 : position();
  if (doubts.length) visit(doubts.at((from + by) % doubts.length));
}

// Send an edit to the selection, and go on to the next doubt if it was one.
async function settle(verb, body) {
  const [place, number] = [placeOf(card), position()];
  settled.set(place, Infinity);
  listDoubts();
  if (number >= 0 && doubts.length) visit(doubts[number % doubts.length]);
  else select(null);
  try {
    settled.set(place, await change(verb, body));
  } catch (error) {
    settled.delete(place);
    listDoubts();
    throw error;
  }
}

const correct = (corrections) => settle("add", { corrections });

function confirm() {
  if (card.what === "scale") return setScale();
  const texts = panel.typed();
  if (texts.includes("")) return toast("Type the text, or choose Not text or Delete.", true);
  const typed = card.rows.map(({ points }, row) => ({ action: "text", text: texts[row], points }));
  const changed = typed.filter(({ text }, row) => card.what === "text" || text !== card.rows[row].text.trim());
  if (changed.length) correct(changed);
  else if (card.doubt) correct([{ action: "accept", text: card.reading, points: card.outline.slice(0, 4) }]);
  else select(null);
}

function setScale() {
  const length = Number($("length").value.replace(",", "."));
  if (!(length > 0)) return toast("Type the true length as a number, such as 120 or 4.75.", true);
  correct([{ action: "scale", length, units: $("units").value, points: card.outline }]);
}

function markAsGraphics() {
  if (card?.rows) correct(card.rows.map(({ points }) => ({ action: "graphics", points })));
}

function remove() {
  if (!card || card.what === "scale") return;
  if (card.what === "correction") return settle("discard", { correction: card.correction });
  correct([{ action: "delete", what: card.what, points: card.rows ? card.outline.slice(0, 4) : card.outline }]);
}

async function save() {
  if (card?.rows && panel.isRetyped()) confirm();
  isSaving = true;
  try {
    await change("save");
    toast(`Wrote ${sheet.output}${state.corrections ? ` and ${plural(state.corrections, "correction")}` : ""}`);
  } finally {
    isSaving = false;
    showStatus();
  }
}

function useTool(name) {
  [tool, firstPoint] = [name, null];
  view.dragsBox = tool === "read";
  $("sheet").classList.toggle("aiming", tool !== "select");
  Object.assign($("hint"), { textContent: HINTS[tool] ?? "", hidden: tool === "select" });
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
}

function takeTool(name) {
  select(null);
  useTool(name);
}

async function pick(at) {
  const found = await ask("pick", { at, reach: REACH / view.camera.zoom, hidden: [...view.vectors.hidden] });
  const isText = found?.rows;
  const doubt = doubts.find((each) => (isText ? placeOf(each) === placeOf(found) : encloses(each.outline, at)));
  select(doubt ?? found);
}

function encloses(corners, [x, y]) {
  return corners.slice(1).every(([x1, y1], side) => {
    const [x0, y0] = corners[side];
    return (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0);
  });
}

async function measureTo(at) {
  const start = firstPoint;
  const point = await ask("snap", { at, reach: REACH / view.camera.zoom });
  if (!start) {
    firstPoint = point;
    return view.onHover(point);
  }
  const measured = Math.hypot(point[0] - start[0], point[1] - start[1]) * scene.scale.factor;
  useTool("select");
  $("length").value = "";
  $("units").value = scene.scale.units;
  select({ what: "scale", outline: [start, point], measured });
}

view.onTile = drawCrop;
view.onClick = (at) => ({ select: pick, scale: measureTo })[tool]?.(at);
view.onHover = (at) => {
  if (!firstPoint) return;
  view.outline = [firstPoint, at];
  view.redraw();
};
view.onBox = async (corners) => {
  $("hint").textContent = "Reading…";
  const found = await ask("read", { corners }).finally(() => useTool(tool));
  if (found) useTool("select");
  else toast("There is no text in that box. Take in whole characters, one row at a time.", true);
  select(found && { ...found, isNew: true });
};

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
  "Ctrl+s": save,
  "Ctrl+z": () => change("undo"),
  "Ctrl+Shift+z": () => change("redo"),
  "Ctrl+y": () => change("redo"),
  "Alt+g": markAsGraphics,
  "Alt+Delete": remove,
};
const SHEET_KEYS = {
  v: () => takeTool("select"),
  t: () => takeTool("read"),
  s: () => takeTool("scale"),
  f: () => view.fit(),
  l: toggleLost,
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

function chordOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const isSign = /^[^a-z]$/i.test(key); // Shift or AltGr is part of typing it
  if (altKey && code === "KeyG") return "Alt+g"; // on a Mac it types ©
  if (isSign && !metaKey && (altKey || !ctrlKey)) return key;
  const modifiers = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift"].filter(Boolean);
  return [...modifiers, key.length === 1 ? key.toLowerCase() : key].join("+");
}

addEventListener("keydown", (event) => {
  const chord = chordOf(event);
  const isTyping = event.target.matches("input:not([type])");
  const undoesTyping = isTyping && chord === "Ctrl+z" && panel.isRetyped();
  if ($("help").open || event.isComposing || undoesTyping || (event.target === $("units") && chord !== "Escape")) return;
  const action = KEYS[chord] ?? (!isTyping && SHEET_KEYS[chord]);
  if (action) {
    event.preventDefault();
    action();
  }
});

addEventListener("beforeunload", (event) => {
  if (state.unsaved || unsent || (card?.rows && panel.isRetyped())) event.preventDefault();
});

for (const button of document.querySelectorAll("[data-tool]")) button.onclick = () => takeTool(button.dataset.tool);
$("sheet").onmousedown = (event) => {
  if (card) event.preventDefault(); // so that panning does not take the keys from the field
};
$("card").oninput = () => panel.labelConfirm(card);
$("card").onsubmit = (event) => {
  event.preventDefault();
  confirm();
};
$("graphics").onclick = markAsGraphics;
$("delete").onclick = remove;
$("undo").onclick = KEYS["Ctrl+z"];
$("redo").onclick = KEYS["Ctrl+y"];
$("save").onclick = save;
$("fit").onclick = SHEET_KEYS.f;
$("lost").onclick = toggleLost;
$("help-button").onclick = SHEET_KEYS["?"];
$("fade").oninput = () => setFade($("fade").valueAsNumber);

$("source").textContent = sheet.page > 1 ? `${sheet.source}, page ${sheet.page}` : sheet.source;
$("sheet").focus();
setFade($("fade").valueAsNumber);
await refresh();
