// The drawing's layers. A dense sheet takes too long to draw in every frame, so while the view moves
// the last picture of it is slid and stretched instead, over a coarse picture of the whole sheet.

import { visible } from "./tiles.js";

const CAP_HEIGHT = 0.716; // of Arial, in ems
const QUICK = 30_000; // characters of path data that can be drawn in one frame
const LABEL_COST = 150; // the same, for one text
const OVERVIEW = 2400; // pixels along the sheet's longer side

export class Vectors {
  layers = [];
  hidden = new Set(["DIRT"]);
  #detail = null;
  #overview = null;

  constructor(bounds) {
    this.bounds = bounds;
  }

  show(layers) {
    this.layers = layers;
    this.#detail = this.#overview = null;
  }

  setHidden(name, isHidden) {
    this.hidden[isHidden ? "add" : "delete"](name);
    this.show(this.layers);
  }

  // Returns false if it drew a stand-in, to be replaced once the view is at rest.
  draw(context, toCanvas, isMoving) {
    const { width, height } = context.canvas;
    const key = `${toCanvas} ${width} ${height}`;
    if (this.#detail?.key !== key) {
      const inView = this.#inView(visible(context.canvas, toCanvas));
      if (isMoving && cost(inView) > QUICK) {
        this.#drawStandIn(context, toCanvas);
        return false;
      }
      this.#detail = { key, ...picture(inView, toCanvas, width, height, this.#detail?.canvas) };
    }
    place(context, toCanvas, this.#detail);
    return true;
  }

  #drawStandIn(context, toCanvas) {
    if (!this.#overview) {
      const [left, bottom, right, top] = this.bounds;
      const zoom = OVERVIEW / Math.max(right - left, top - bottom);
      const whole = new DOMMatrix([zoom, 0, 0, -zoom, -left * zoom, top * zoom]);
      this.#overview = picture(this.#inView(this.bounds), whole, (right - left) * zoom, (top - bottom) * zoom);
    }
    context.save();
    if (this.#detail) {
      const beyond = new Path2D();
      beyond.rect(0, 0, context.canvas.width, context.canvas.height);
      const covered = new Path2D();
      covered.rect(0, 0, this.#detail.canvas.width, this.#detail.canvas.height);
      beyond.addPath(covered, toCanvas.multiply(this.#detail.toSheet));
      place(context, toCanvas, this.#detail);
      context.resetTransform();
      context.clip(beyond, "evenodd");
    }
    place(context, toCanvas, this.#overview);
    context.restore();
  }

  #inView([left, bottom, right, top]) {
    const meets = ([x0, y0, x1, y1], margin) =>
      x0 - margin <= right && x1 + margin >= left && y0 - margin <= top && y1 + margin >= bottom;
    return this.layers
      .filter((layer) => !this.hidden.has(layer.name))
      .map(({ colour, batches, labels }) => ({
        colour,
        batches: batches.filter((batch) => meets(batch.bounds, batch.width ?? 0)),
        labels: labels.filter(({ origin, size }) => meets([...origin, ...origin], size[0] + size[1])),
      }));
  }
}

function cost(layers) {
  let total = 0;
  for (const { batches, labels } of layers) {
    total += batches.reduce((sum, batch) => sum + batch.path.length, LABEL_COST * labels.length);
  }
  return total;
}

function place(context, toCanvas, { canvas, toSheet }) {
  context.setTransform(toCanvas.multiply(toSheet));
  context.drawImage(canvas, 0, 0);
}

function picture(layers, toCanvas, width, height, canvas = document.createElement("canvas")) {
  Object.assign(canvas, { width: Math.ceil(width), height: Math.ceil(height) });
  const context = canvas.getContext("2d");
  const pixel = 1 / Math.abs(toCanvas.a);
  context.font = "100px Arial, Helvetica, sans-serif";
  context.lineCap = context.lineJoin = "round";
  for (const { colour, batches, labels } of layers) {
    context.fillStyle = context.strokeStyle = colour;
    context.setTransform(toCanvas);
    for (const batch of batches) {
      batch.shape ??= new Path2D(batch.path);
      if (batch.width === undefined) {
        context.fill(batch.shape, "evenodd");
      } else {
        // Thinner than the pen, so that the ink shows on both sides.
        context.lineWidth = Math.max(0.5 * batch.width, 0.9 * pixel);
        context.setLineDash(batch.dashes);
        context.stroke(batch.shape);
      }
    }
    for (const label of labels) {
      label.natural ??= context.measureText(label.text).width || 1;
      context.setTransform(toCanvas);
      context.translate(...label.origin);
      context.rotate(label.angle);
      context.scale(label.size[0] / label.natural, -label.size[1] / CAP_HEIGHT / 100);
      context.fillText(label.text, 0, 0);
    }
  }
  return { canvas, toSheet: toCanvas.inverse() };
}
