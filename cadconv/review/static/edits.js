// The corrections that each thing done on the page stands for. docs/review.md describes them.

const corners = (card) => card.outline.slice(0, 4);
const middle = (points) => [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
const halfway = (line) => (line.length > 2 ? line[line.length >> 1] : middle(line));
const LAYERS = { DASHED: "HIDDEN", DOTTED: "HIDDEN", CENTER: "CENTER", PHANTOM: "CENTER", CONTINUOUS: "GEOMETRY" };
const LINETYPES = { HIDDEN: "DASHED", CENTER: "CENTER", GEOMETRY: "CONTINUOUS" };

// `text` is what was typed over the card's reading, or that reading itself.
export function confirming(card, text) {
  const points = corners(card);
  const isSame = text === card.rows[0].text.trim();
  if (card.what === "dimension" || card.doubt === "title") {
    if (isSame) return [{ action: "accept", text, points }];
  }
  return [card.what === "text" ? { action: "text", text, points } : { action: "retype", what: card.what, text, points }];
}

export const deleting = (card) => ({ action: "delete", what: card.what, points: card.rows ? corners(card) : card.outline });
export const asGraphics = (card) => ({ action: "graphics", points: corners(card) });
export const exploding = (card) => ({ action: "explode", points: corners(card) });
export const joining = (cards) => ({ action: "join", points: cards.map((card) => halfway(card.outline)) });

export function dragging(card, grip, to) {
  if (card.what === "stroke") return { action: "stretch", points: [...(grip ? card.outline : card.outline.toReversed()), to] };
  const shift = [0, 1].map((axis) => to[axis] - card.grips[grip][axis]);
  const movesAll = card.drawn_as === "round" && grip === 0;
  const points = card.grips.map((point, number) => (number === grip || movesAll ? [point[0] + shift[0], point[1] + shift[1]] : point));
  return { action: card.drawn_as, text: card.rows[0].text, points: [...points, middle(corners(card))] };
}

// A linetype takes a line to its usual layer, and such a layer gives it its usual linetype.
export function restyling(card, { layer, linetype }) {
  return {
    action: "style",
    layer: layer ?? (card.layer === "FRAME" ? "FRAME" : LAYERS[linetype]),
    linetype: linetype ?? LINETYPES[layer] ?? card.linetype,
    points: card.outline,
  };
}

export function describe({ action, what, text, name, length, units, layer, linetype }) {
  const words = {
    text: `Text ${text}`,
    graphics: "Not text",
    accept: `Accepted ${text}`,
    delete: `Deleted a ${what}`,
    scale: `Scale from ${length} ${units}`,
    retype: `Retyped as ${text}`,
    explode: "No dimension",
    length: `Dimension ${text}`,
    round: `Dimension ${text}`,
    style: `To ${layer}, ${linetype}`,
    join: "Joined two strokes",
    fillet: "Rounded a corner",
    stretch: "Moved an end",
    hatch: "Hatched an area",
    leader: "Drew a leader",
    line: "Drew a line",
    arc: "Drew an arc",
    curve: "Drew a curve",
    trace: "Kept as ink",
    circle: "Drew a circle",
    field: `The ${name}: ${text}`,
    unit: `The unit: ${units}`,
  };
  return words[action];
}
