// The canvas: the scan, the vectors over it and the selection, with pan and zoom.
// Sheet coordinates have y up; `zoom` is CSS pixels for each of the sheet's.

import { Tiles, boundsOf, clamp, mapped } from "./tiles.js";
import { Vectors } from "./vectors.js";

const REST = 140; // milliseconds without movement after which the vectors are drawn sharp
const FLIGHT = 260; // milliseconds
const CLICK = 4; // CSS pixels that the pointer may move in a click
const GRIP = 7; // CSS pixels
const MOST_ZOOM = 24;

export class View {
  fade = 0.6;
  showsLost = false;
  outlines = []; // of the selection
  sketch = null; // the box, line or circle being drawn
  origins = []; // the points that the selected dimension measures
  grips = []; // those of its points that can be dragged
  openEnds = [];
  moves = [];
  dragsBox = false;
  onClick = () => {};
  onBox = () => {};
  onHover = () => {};
  onGrip = () => {};
  onTile = () => {};
  #frame = 0;
  #flight = 0;
  #rest = 0;
  #movedAt = -Infinity;

  constructor(canvas, sheet) {
    Object.assign(this, { canvas, sheet });
    const onLoad = () => {
      this.redraw();
      this.onTile();
    };
    this.scan = new Tiles("scan", sheet.scan, sheet.number, onLoad);
    this.lost = new Tiles("lost", sheet.lost, sheet.number, onLoad);
    this.vectors = new Vectors(sheet.bounds);
    this.camera = this.#whole();
    new ResizeObserver(() => this.#draw()).observe(canvas);
    canvas.addEventListener("pointerdown", (event) => this.#drag(event));
    canvas.addEventListener("pointermove", (event) => this.onHover(this.#under(event)));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  fit() {
    this.#fly(this.#whole());
  }

  // Close enough to read, with enough round it to judge it by.
  visit(points) {
    const framed = this.#framing(boundsOf(points), 0.5);
    this.#fly({ ...framed, zoom: Math.min(framed.zoom, 22 / this.sheet.char_height) });
  }

  zoomBy(factor, [x, y] = [this.camera.x, this.camera.y]) {
    const zoom = clamp(this.camera.zoom * factor, this.#whole().zoom / 2, MOST_ZOOM);
    const shrink = this.camera.zoom / zoom;
    this.#jump({ x: x + (this.camera.x - x) * shrink, y: y + (this.camera.y - y) * shrink, zoom });
  }

  panBy(right, down) {
    const { x, y, zoom } = this.camera;
    this.#jump({ x: x + right / zoom, y: y - down / zoom, zoom });
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  // The scan in a box, turned so that the box's first side is level.
  drawCrop(canvas, outline) {
    const [[x0, y0], [x1, y1], [x2, y2]] = outline;
    const context = fitted(canvas);
    const margin = this.sheet.char_height;
    const [along, up] = [Math.hypot(x1 - x0, y1 - y0) + margin, Math.hypot(x2 - x1, y2 - y1) + margin];
    const zoom = Math.min(canvas.width / along, canvas.height / up);
    const toCanvas = new DOMMatrix([zoom, 0, 0, -zoom, canvas.width / 2, canvas.height / 2])
      .rotate((-Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI)
      .translate(-(x0 + x2) / 2, -(y0 + y2) / 2);
    this.scan.draw(context, toCanvas);
    const outside = new Path2D();
    for (const corner of grown(outline, margin / 5)) outside.lineTo(...mapped(toCanvas, corner));
    outside.rect(0, 0, canvas.width, canvas.height);
    context.resetTransform();
    context.fillStyle = "#f3f5f9b8";
    context.fill(outside, "evenodd");
  }

  // Where a point of the sheet is in the window.
  onScreen(point) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const [x, y] = mapped(this.#toCanvas(), point);
    return [left + x, top + y];
  }

  #whole() {
    return this.#framing(this.sheet.bounds, 0.96);
  }

  #framing([left, bottom, right, top], share) {
    const { clientWidth, clientHeight } = this.canvas;
    const zoom = share * Math.min(clientWidth / (right - left), clientHeight / (top - bottom));
    return { x: (left + right) / 2, y: (bottom + top) / 2, zoom };
  }

  #toCanvas(density = 1) {
    const { x, y, zoom } = this.camera;
    const [across, down] = [this.canvas.clientWidth / 2 - x * zoom, this.canvas.clientHeight / 2 + y * zoom];
    return new DOMMatrix([zoom, 0, 0, -zoom, across, down].map((value) => value * density));
  }

  #under(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return mapped(this.#toCanvas().inverse(), [event.clientX - left, event.clientY - top]);
  }

  #move(camera) {
    this.camera = camera;
    this.#movedAt = performance.now();
    this.redraw();
  }

  #jump(camera) {
    cancelAnimationFrame(this.#flight);
    this.#move(camera);
  }

  #fly(to) {
    if (matchMedia("(prefers-reduced-motion)").matches) return this.#jump(to);
    const [from, start] = [this.camera, performance.now()];
    const step = () => {
      const done = 1 - (1 - Math.min((performance.now() - start) / FLIGHT, 1)) ** 3;
      const between = (a, b) => a + (b - a) * done;
      this.#move({ x: between(from.x, to.x), y: between(from.y, to.y), zoom: 1 / between(1 / from.zoom, 1 / to.zoom) });
      if (done < 1) this.#flight = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.#flight);
    step();
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    const rate = event.ctrlKey ? 0.01 : 0.002; // a pinch comes as small steps with Ctrl
    this.zoomBy(Math.exp(-clamp(pixels * rate, -0.5, 0.5)), this.#under(event));
  }

  #drag(down) {
    const [x0, y0] = this.#under(down);
    const isBox = (this.dragsBox || down.shiftKey) && down.button === 0;
    const grip = this.grips.findIndex(([x, y]) => Math.hypot(x - x0, y - y0) * this.camera.zoom < 1.5 * GRIP);
    const listening = new AbortController();
    const on = (name, handler) => this.canvas.addEventListener(name, handler, { signal: listening.signal });
    let [last, hasMoved] = [down, false];
    this.canvas.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK;
      if (!hasMoved) return;
      if (isBox) {
        const [x1, y1] = this.#under(event);
        this.sketch = [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];
        this.redraw();
      } else if (grip >= 0) {
        this.sketch = [this.grips[grip], this.#under(event)];
        this.redraw();
      } else {
        this.panBy(last.clientX - event.clientX, last.clientY - event.clientY);
      }
      last = event;
    });
    on("pointerup", (event) => {
      if (hasMoved && isBox) this.onBox([[x0, y0], this.#under(event)]);
      else if (hasMoved && grip >= 0) this.onGrip(grip, this.#under(event));
      else if (!hasMoved && down.button === 0) this.onClick([x0, y0], down.shiftKey);
      if (hasMoved && (isBox || grip >= 0)) this.sketch = null;
      this.redraw();
    });
    on("lostpointercapture", () => listening.abort());
  }

  #draw() {
    const context = fitted(this.canvas);
    const toCanvas = this.#toCanvas(devicePixelRatio);
    const [scan, vectors] = this.showsLost ? [0.12, 0.2] : [Math.min(1, 1.15 * (1 - this.fade)) ** 1.2, Math.min(1, 2 * this.fade)];
    const paper = () => {
      context.setTransform(toCanvas.multiply(this.scan.toSheet));
      context.fillRect(0, 0, ...this.scan.size);
    };
    context.fillStyle = "#fff";
    paper();
    if (scan) this.scan.draw(context, toCanvas);
    context.globalAlpha = 1 - scan;
    paper();
    context.globalAlpha = vectors;
    clearTimeout(this.#rest);
    if (!this.vectors.draw(context, toCanvas, performance.now() - this.#movedAt < REST)) {
      this.#rest = setTimeout(() => this.redraw(), REST);
    }
    context.globalAlpha = 1;
    if (this.showsLost) this.lost.draw(context, toCanvas);
    context.resetTransform();
    this.#drawOutlines(context, toCanvas, this.sketch ? [...this.outlines, this.sketch] : this.outlines);
    this.#drawPoints(context, toCanvas, this.openEnds, "#f4321e", 10);
    this.#drawPoints(context, toCanvas, this.moves.map(([, to]) => to), "#00897b", 3, this.moves.map(([from]) => from));
    this.#drawPoints(context, toCanvas, this.origins, "#f59300", 3);
    this.#drawPoints(context, toCanvas, this.grips, "#f59300", GRIP);
  }

  // A ring round each point, with a line from where it was.
  #drawPoints(context, toCanvas, points, colour, radius, origins = []) {
    context.beginPath();
    for (const [number, point] of points.entries()) {
      const [x, y] = mapped(toCanvas, point);
      context.moveTo(x + radius * devicePixelRatio, y);
      context.arc(x, y, radius * devicePixelRatio, 0, 2 * Math.PI);
      context.moveTo(x, y);
      if (origins[number]) context.lineTo(...mapped(toCanvas, origins[number]));
    }
    context.strokeStyle = colour;
    context.lineWidth = 2 * devicePixelRatio;
    context.stroke();
  }

  #drawOutlines(context, toCanvas, outlines) {
    context.beginPath();
    for (const outline of outlines) {
      context.moveTo(...mapped(toCanvas, outline[0]));
      for (const point of outline) context.lineTo(...mapped(toCanvas, point));
    }
    context.lineCap = context.lineJoin = "round";
    for (const [colour, width] of [["#ffc40060", 10], ["#f59300", 2]]) {
      context.strokeStyle = colour;
      context.lineWidth = width * devicePixelRatio;
      context.stroke();
    }
  }
}

// The outline of a box, moved outwards on every side.
export function grown(outline, margin) {
  const angle = Math.atan2(outline[1][1] - outline[0][1], outline[1][0] - outline[0][0]);
  return outline.map(([x, y], corner) => {
    const way = angle + (corner - 1.5) * (Math.PI / 2);
    return [x + Math.SQRT2 * margin * Math.cos(way), y + Math.SQRT2 * margin * Math.sin(way)];
  });
}

// The canvas's context, cleared, with a pixel for each of the screen's.
function fitted(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio) || 1);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  return context;
}
