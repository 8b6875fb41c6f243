// The tools that take some clicks on the sheet: setting the scale, and adding a dimension, a leader, a stroke or a hatch.

import { ask, sheet } from "./link.js";
import { boundsOf } from "./tiles.js";

// What each asks for, click by click.
export const HINTS = {
  select: [],
  read: ["Drag a box round one row of text that was missed"],
  trace: ["Drag a box round a signature, a stamp or a logo"],
  scale: ["Click two points whose true distance you know", "Click the second point"],
  length: ["Click the first point that it measures, or the first line of an angle", "Click the second", "Click its text"],
  round: ["Click the circle or arc that it measures", null, "Click its text"],
  line: ["Click where the line starts", "Click where it ends"],
  arc: ["Click where the arc starts", "Click a point on it", "Click where it ends"],
  curve: ["Click where the curve starts", "Click points along it, and press Enter after the last"],
  leader: ["Click the tip of its arrow", "Click where it bends", "Click where it ends at its text"],
  circle: ["Click the centre", "Click a point of the rim"],
  fillet: ["Click the middle of a rounded corner"],
  hatch: ["Click inside a closed outline"],
};
export const STROKE_TOOLS = ["line", "arc", "curve", "circle"];
export const BOX_TOOLS = ["read", "trace"];

// Of the level box with these opposite corners, from the start of its baseline.
export function outlineOf(corners) {
  const [left, bottom, right, top] = boundsOf(corners);
  return [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]];
}

// What is drawn from the points so far to the pointer.
export function sketchOf(tool, points, at) {
  if (tool !== "circle" && tool !== "round") return [...points, at];
  const [[x, y], rim = at] = points;
  const radius = Math.hypot(rim[0] - x, rim[1] - y);
  const turns = Array.from({ length: 65 }, (_, step) => (step * Math.PI) / 32);
  return turns.map((turn) => [x + radius * Math.cos(turn), y + radius * Math.sin(turn)]);
}

// The points that a click adds. The place of a dimension's text, a fillet or a hatch is not snapped.
export async function pointsAt(tool, count, at, reach) {
  if (HINTS[tool].length === 1 || (count === 2 && !STROKE_TOOLS.includes(tool))) return [at];
  if (tool !== "round") return [await ask("snap", { at, reach })];
  const found = await ask("circle", { at, reach });
  if (!found) throw new Error("There is no circle or arc there. Draw it first, with Circle.");
  return found.points;
}

// The card on which the text of a new dimension is typed, with what can be read at its place.
export async function newDimension(tool, points) {
  const [x, y] = points[2];
  const size = sheet.char_height;
  const corners = [[x - 2.5 * size, y - 1.5 * size], [x + 2.5 * size, y + 1.5 * size]];
  const picked = await ask("pick", { at: points[2], reach: size / 4, hidden: [] });
  const found = picked?.rows ? picked : await ask("read", { corners });
  const outline = found?.outline ?? outlineOf(corners);
  return { what: "new dimension", action: tool, points, origins: points.slice(0, 2), outline, rows: [{ text: found?.rows[0].text ?? "" }] };
}
