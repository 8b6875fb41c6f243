// The review: what is selected, and the edits that can be made to it.
//
// The server takes an edit at once, and the drawing follows. A doubt that has been dealt with leaves the
// list without waiting for it.

import { checkAll } from "./checking.js";
import * as edits from "./edits.js";
import { ask, sheet } from "./link.js";
import * as panel from "./panel.js";
import { $, plural, toast } from "./panel.js";
import { BOX_TOOLS, HINTS, STROKE_TOOLS, newDimension, outlineOf, pointsAt, sketchOf } from "./tools.js";
import { View, grown } from "./view.js";

const REACH = 7; // CSS pixels within which a click picks a line
const PAUSE = 600; // milliseconds without an edit after which the geometry is solved

addEventListener("unhandledrejection", (event) => toast(event.reason.message, true));

export const view = new View($("sheet"), sheet);
let state = sheet.state;
let scene = { revision: -1, doubts: [] };
let findings = { revision: -1, doubts: [], moves: [], open: [] };
let doubts = [];
export let card = null;
let isStepping = false; // whether the card was reached through the list of doubts
export let tool = "select";
let linetype = "CONTINUOUS"; // that the tool draws
let points = []; // that the tool has so far
let clicks = Promise.resolve(); // taken one after another
let changes = Promise.resolve(); // sent one after another, so that they keep their order
let unsent = 0;
let pause = 0;
let isRefreshing = false;
let isSaving = false;
let isWritten = false; // whether the output holds the drawing as it stands
let drawChecked = () => {};
const settled = new Map(); // for each doubt dealt with, the revision whose scene will know of it

const placeOf = (item) => String(item?.outline);
const position = () => doubts.findIndex((doubt) => placeOf(doubt) === placeOf(card));
const selected = () => card?.cards ?? (card ? [card] : []);
const reach = () => REACH / view.camera.zoom;
const hidden = () => [...view.vectors.hidden];
const isPressed = (id) => $(id).ariaPressed === "true";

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
  const all = [...scene.doubts, ...(findings.revision === scene.revision ? findings.doubts : [])];
  doubts = all.filter((doubt) => !(settled.get(placeOf(doubt)) > scene.revision)).sort((a, b) => b.severity - a.severity);
  panel.showDoubts(doubts, visit);
  panel.markDoubt(position());
}

function showScene() {
  view.vectors.show(scene.layers);
  view.lost.renew(`${sheet.number}-${scene.revision}`);
  view.redraw();
  panel.showLayers(scene.layers, view.vectors.hidden, (name, isHidden) => {
    view.vectors.setHidden(name, isHidden);
    view.redraw();
  });
  panel.showSummary(scene);
  panel.showNotes(scene.notes);
  panel.showFields(scene, (name, text) => add([{ action: "field", name, text, points: [] }]));
  panel.showCorrections(scene.corrections, (place) => view.visit(place), (correction) => change("discard", { correction }));
  if (scene.also_changed.length) toast(`Also: ${scene.also_changed.join("; ")}`);
  listDoubts();
}

async function showFindings() {
  const found = await ask(isPressed("open") ? "findings?contours" : "findings");
  if (found.revision !== scene.revision) return;
  findings = found;
  view.moves = isPressed("moves") ? findings.moves : [];
  view.openEnds = findings.open.flat();
  view.redraw();
  panel.showNotes([
    ...findings.notes,
    ...(isPressed("open") ? [`${plural(findings.open.length, "open contour")}.`] : []),
    ...(isPressed("moves") ? [`Solving moves ${plural(findings.moves.length, "end")}.`] : []),
  ]);
  listDoubts();
}

export async function refresh() {
  if (isRefreshing) return;
  isRefreshing = true;
  try {
    while (scene.revision < state.revision) {
      scene = await ask("scene");
      showScene();
      clearTimeout(pause);
      pause = setTimeout(showFindings, state.revision ? PAUSE : 0);
    }
  } finally {
    isRefreshing = false;
    showStatus();
  }
}

export function change(route, body = {}) {
  unsent++;
  showStatus();
  const done = changes.then(async () => {
    try {
      state = await ask(route, body);
      isWritten = route.startsWith("save");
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

export const add = (corrections) => change("add", { corrections });

function select(chosen) {
  [card, isStepping] = [chosen, false];
  view.outlines = selected().map((each) => (each.rows ? grown(each.outline, sheet.char_height / 3) : each.outline));
  [view.origins, view.grips] = [card?.origins ?? [], card?.grips ?? []];
  view.redraw();
  panel.showCard(card);
  panel.markDoubt(position());
  drawCrops();
  if (!card) $("sheet").focus();
}

function selectAll(cards) {
  select(cards.length > 1 ? { what: "several", cards } : (cards[0] ?? null));
}

function drawCrops() {
  if (card?.rows) view.drawCrop($("crop"), card.outline);
  if ($("checking").open) drawChecked();
}

function visit(doubt) {
  useTool("select");
  select(doubt);
  isStepping = true;
  view.visit(doubt.outline);
}

export function step(by) {
  const from = position() < 0 && by < 0 ? 0 : position();
  if (doubts.length) visit(doubts.at((from + by) % doubts.length));
}

// Send an edit to the selection, and go on to the next doubt if the list led to this one.
async function settle(route, body) {
  const [place, number] = [placeOf(card), position()];
  settled.set(place, Infinity);
  listDoubts();
  if (number >= 0 && doubts.length && isStepping) visit(doubts[number % doubts.length]);
  else select(null);
  try {
    settled.set(place, await change(route, body));
  } catch (error) {
    settled.delete(place);
    listDoubts();
    throw error;
  }
}

export const correct = (corrections) => corrections.length && settle("add", { corrections });
export const only = (what) => selected().filter((each) => each.what === what);

export async function confirm() {
  if (card.what === "scale") {
    const { length, units } = await ask("length", { text: $("length").value });
    return correct([{ action: "scale", length, units: units ?? $("units").value, points: card.outline }]);
  }
  const [text] = panel.typed();
  if (!text) return toast("Type the text, or choose Not text or Delete.", true);
  if (card.action) return correct([{ action: card.action, text, points: card.points }]);
  const what = $("kind").value;
  return correct(edits.confirming(card.isNew && what !== "text" ? { ...card, what, outline: card.area } : card, text));
}

export function remove() {
  if (!card || card.what === "scale" || card.action) return;
  if (card.what === "correction") return settle("discard", { correction: card.correction });
  const others = selected().filter((each) => each.what !== "stroke"); // last, as an unread text takes its strokes along
  correct([...only("stroke"), ...others].map(edits.deleting));
}

export function join() {
  if (selected().length === 2 && only("stroke").length === 2) correct([edits.joining(selected())]);
}

// Says whether it was saved.
export async function save(route = "save") {
  if (card?.rows && panel.isRetyped()) confirm();
  if ($("fields").contains(document.activeElement)) $("sheet").focus();
  isSaving = true;
  try {
    await change(route);
    toast(`Wrote ${sheet.output}${state.corrections ? ` and ${plural(state.corrections, "correction")}` : ""}`);
    return true;
  } catch (error) {
    if (!error.foreign) throw error;
    $("why").textContent = `${error.message}. Your corrections are stored either way.`;
  } finally {
    isSaving = false;
    showStatus();
  }
  $("overwriting").returnValue = "";
  $("overwriting").showModal();
  await new Promise((resolve) => ($("overwriting").onclose = resolve));
  return $("overwriting").returnValue === "replace" && save("save?overwrite");
}

export async function turn(by) {
  await changes;
  if (state.unsaved && !(await save())) return;
  $("status").textContent = "Converting…";
  await ask("turn", { number: sheet.number + by }).finally(showStatus);
  location.reload();
}

function showHint() {
  const hint = HINTS[tool][points.length] ?? HINTS[tool].at(-1);
  const pen = STROKE_TOOLS.includes(tool) ? ` (${linetype.toLowerCase()}; 1 to 5 choose the linetype)` : "";
  Object.assign($("hint"), { textContent: (hint ?? "") + pen, hidden: !hint });
}

export const restyle = (style) => correct(only("stroke").map((each) => edits.restyling(each, style)));

// For the selected strokes, or else for those that will be drawn.
export function chooseLinetype(name) {
  if (card) return restyle({ linetype: name });
  linetype = name;
  showHint();
}

function useTool(name) {
  [tool, points, view.sketch] = [name, [], null];
  view.dragsBox = BOX_TOOLS.includes(tool);
  view.redraw();
  $("sheet").classList.toggle("aiming", tool !== "select");
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  showHint();
}

export function takeTool(name) {
  select(null);
  useTool(name);
}

async function pick(at, isAdding) {
  const found = await ask("pick", { at, reach: reach(), hidden: hidden() });
  if (isAdding) {
    const others = selected().filter((each) => placeOf(each) !== placeOf(found) && !each.correction);
    return selectAll(found && others.length === selected().length ? [...others, found] : others);
  }
  const doubt = doubts.find((each) => (found?.rows ? placeOf(each) === placeOf(found) : encloses(each.outline, at)));
  select(doubt ?? found);
}

function encloses(corners, [x, y]) {
  return corners.slice(1).every(([x1, y1], side) => {
    const [x0, y0] = corners[side];
    return (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0);
  });
}

// The tools that add something stay in hand.
async function aim(at) {
  if (card) select(null);
  points = [...points, ...(await pointsAt(tool, points.length, at, reach()))];
  if (tool === "curve" || points.length < HINTS[tool].length) return showHint();
  const [used, given] = [tool, points];
  useTool(used === "scale" ? "select" : used);
  if (STROKE_TOOLS.includes(used)) return add([{ action: used, linetype, points: given }]);
  if (["length", "round"].includes(used)) return select(await newDimension(used, given));
  if (used !== "scale") return add([{ action: used, points: given }]);
  const measured = Math.hypot(given[1][0] - given[0][0], given[1][1] - given[0][1]) * scene.scale.factor;
  $("length").value = "";
  $("units").value = scene.scale.units;
  select({ what: "scale", outline: given, measured });
}

export function endCurve() {
  inTurn(() => {
    if (points.length > 1) add([{ action: "curve", linetype, points }]);
    useTool("curve");
  });
}

async function read(corners) {
  $("hint").textContent = "Reading…";
  const found = await ask("read", { corners }).finally(() => useTool(tool));
  useTool("select");
  const area = outlineOf(corners);
  select({ what: "text", outline: area, rows: [{ text: "" }], ...found, area, isNew: true });
}

function inTurn(action) {
  const done = Promise.all([clicks, changes]).then(action);
  clicks = done.catch((error) => toast(error.message, true));
}

view.onTile = drawCrops;
view.onClick = (at, isAdding) => inTurn(() => (tool === "select" ? pick(at, isAdding) : !view.dragsBox && aim(at)));
view.onHover = (at) => {
  if (!points.length) return;
  view.sketch = sketchOf(tool, points, at);
  view.redraw();
};
view.onBox = (corners) =>
  inTurn(async () => {
    if (tool === "read") return read(corners);
    if (tool === "trace") return add([{ action: tool, points: outlineOf(corners).slice(0, 4) }]);
    const found = [...selected(), ...(await ask("within", { corners, hidden: hidden() }))];
    selectAll([...new Map(found.map((each) => [placeOf(each), each])).values()]);
  });
view.onGrip = (grip, at) =>
  inTurn(async () => add([edits.dragging(card, grip, await ask("snap", { at, reach: reach() }))]).then(() => select(null)));

// Of a selection of several, only those in it.
export function selectScraps() {
  inTurn(async () => {
    const among = card?.cards && new Set(card.cards.map(placeOf));
    const found = (await ask("scraps", { hidden: hidden() })).filter((each) => among?.has(placeOf(each)) ?? true);
    useTool("select");
    selectAll(found);
    if (!found.length) toast("There are no scraps.");
  });
}

export function toggleFindings(id) {
  $(id).ariaPressed = !isPressed(id);
  showFindings();
}

export function checkReadings() {
  inTurn(async () => {
    takeTool("select");
    drawChecked = await checkAll(view, add);
  });
}

export const hasUnsaved = () => state.unsaved || unsent > 0 || (card?.rows && panel.isRetyped());
