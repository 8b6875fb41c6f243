// A picture of the whole sheet that is fetched tile by tile, at the detail that the view needs.

const MOST_TILES = 300;

export class Tiles {
  constructor(name, { size, matrix, levels, tile }, revision, onLoad) {
    Object.assign(this, { revision, name, size, levels, tile, onLoad });
    this.toSheet = new DOMMatrix(matrix);
    this.images = new Map(); // in the order of their last use
  }

  // For a picture that has changed on the server. Browsers keep images by their address.
  renew(revision) {
    this.revision = revision;
    this.images.clear();
  }

  draw(context, sheetToCanvas) {
    const toCanvas = sheetToCanvas.multiply(this.toSheet);
    const zoom = Math.hypot(toCanvas.a, toCanvas.b);
    const level = clamp(Math.floor(0.3 - Math.log2(zoom)), 0, this.levels - 1);
    const [left, top, right, bottom] = visible(context.canvas, toCanvas);
    const span = this.tile * 2 ** level;
    context.setTransform(toCanvas);
    for (let y = Math.max(Math.floor(top / span), 0) * span; y < Math.min(bottom, this.size[1]); y += span) {
      for (let x = Math.max(Math.floor(left / span), 0) * span; x < Math.min(right, this.size[0]); x += span) {
        this.#drawSquare(context, x, y, level, 0.6 / zoom);
      }
    }
  }

  // Until its own tile has come, a square is cut from a coarser one. `overlap` hides the seams.
  #drawSquare(context, x, y, wanted, overlap) {
    const span = this.tile * 2 ** wanted;
    const [width, height] = [Math.min(span, this.size[0] - x), Math.min(span, this.size[1] - y)];
    for (let level = wanted; level < this.levels; level++) {
      const step = 2 ** level;
      const whole = this.tile * step;
      const fetch = level === wanted || level === this.levels - 1;
      const image = this.#image(`${level}/${Math.floor(x / whole)}/${Math.floor(y / whole)}`, fetch);
      if (image?.complete && image.naturalWidth) {
        const part = [x % whole, y % whole, width, height].map((length) => length / step);
        context.drawImage(image, ...part, x, y, width + overlap, height + overlap);
        return;
      }
    }
  }

  #image(key, fetch) {
    let image = this.images.get(key);
    if (!image && fetch) {
      image = new Image();
      image.onload = this.onLoad;
      image.src = `tiles/${this.name}/${key}?${this.revision}`;
    }
    if (image) {
      this.images.delete(key);
      this.images.set(key, image);
      if (this.images.size > MOST_TILES) this.images.delete(this.images.keys().next().value);
    }
    return image;
  }
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export function boundsOf(points) {
  const [xs, ys] = [points.map((point) => point[0]), points.map((point) => point[1])];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export function mapped(matrix, [x, y]) {
  return [matrix.a * x + matrix.c * y + matrix.e, matrix.b * x + matrix.d * y + matrix.f];
}

// The bounds, before `toCanvas`, of what the canvas shows.
export function visible({ width, height }, toCanvas) {
  const back = toCanvas.inverse();
  return boundsOf([[0, 0], [width, 0], [0, height], [width, height]].map((corner) => mapped(back, corner)));
}
