// A canvas with two scales, and the marks that can be drawn on it. Nothing here knows about hearts.

import { numberTicks } from "./ticks.js";

const FONT = "11px system-ui, sans-serif";
const LINE_HEIGHT = 11;
// The least pixels between the marks of an axis.
const TICK_HEIGHT = 19;
// Samples further apart than this many pixels get a dot each.
const MIN_DOT_SPACING = 4;
// Smaller dots come in thousands, and circles are many times as slow to paint as squares.
const MIN_ROUND_SIZE = 1.6;

export class Panel {
  #remembered = null;

  /** `margins` are the pixels at the left, top, right and bottom of the plotted area. */
  constructor(canvas, margins) {
    this.canvas = canvas;
    this.margins = margins;
    this.pen = canvas.getContext("2d");
    this.xRange = this.yRange = [0, 1];
  }

  get width() {
    return Math.max(this.canvas.clientWidth - this.margins[0] - this.margins[2], 1);
  }

  /** Clears the canvas, takes the page's colours and size, and sets the scales. */
  begin(xRange, yRange) {
    const { canvas, pen } = this;
    const [left, top, , bottom] = this.margins;
    const { color, backgroundColor } = getComputedStyle(canvas);
    Object.assign(this, { xRange, yRange, left, top, ink: color, paper: backgroundColor });
    this.isDark = Number(color.match(/[\d.]+/g)[1]) > 128;
    this.right = left + this.width;
    // Asking the window for this is too slow to do for every column.
    this.density = devicePixelRatio;
    this.bottom = Math.max(canvas.clientHeight - bottom, top + 1);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((pixels) =>
      Math.round(pixels * this.density),
    );
    // Setting a size makes the page work out its layout again, even if it is the same.
    if (width !== canvas.width) canvas.width = width;
    if (height !== canvas.height) canvas.height = height;
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.clearRect(0, 0, width / this.density, height / this.density);
    Object.assign(pen, { font: FONT, lineJoin: "bevel", textBaseline: "middle" });
  }

  /** Keeps what has been drawn so far, for `recall` to go back to. */
  remember() {
    const { width, height } = this.canvas;
    this.#remembered = Object.assign(document.createElement("canvas"), { width, height });
    this.#remembered.getContext("2d").drawImage(this.canvas, 0, 0);
  }

  recall() {
    const [width, height] = [this.canvas.width / this.density, this.canvas.height / this.density];
    this.pen.globalAlpha = 1;
    this.pen.clearRect(0, 0, width, height);
    this.pen.drawImage(this.#remembered, 0, 0, width, height);
  }

  /** The pixel of a value, and the value at a pixel. */
  x(value) {
    return rescale(value, this.xRange[0], this.xRange[1], this.left, this.right);
  }
  y(value) {
    return rescale(value, this.yRange[0], this.yRange[1], this.bottom, this.top);
  }
  xAt(pixel) {
    return rescale(pixel, this.left, this.right, ...this.xRange);
  }
  yAt(pixel) {
    return rescale(pixel, this.bottom, this.top, ...this.yRange);
  }

  /** A colour such as "#0072B2", made lighter on a dark page. */
  tone(colour) {
    if (!this.isDark) return colour;
    const parts = colour.match(/\w\w/g).map((part) => 255 - 0.65 * (255 - parseInt(part, 16)));
    return `rgb(${parts.map(Math.round)})`;
  }

  /** Draws the y axis with its name and grid, and the marks of the x axis. */
  axes(name, xTicks = [], labelled = true) {
    const faint = { alpha: 0.12 };
    const count = Math.max((this.bottom - this.top) / TICK_HEIGHT, 2);
    let yTicks = numberTicks(this.yRange, count);
    // One mark gives no scale.
    if (yTicks.length < 2) yTicks = numberTicks(this.yRange, 2 * count);
    for (const [value, label] of yTicks) {
      const y = Math.round(this.y(value));
      this.box(this.left, y, this.right, y + 1, faint);
      this.text(label, this.left - 5, y, { align: "right", alpha: 0.75 });
    }
    for (const [value] of xTicks) this.column(value, value, faint);
    if (labelled) this.labelBelow(xTicks);
    const room = this.canvas.clientHeight;
    // In a low panel, the unit goes on a line of its own.
    const lines = this.pen.measureText(name).width > room ? name.split(/ (?=\([^(]*$)/) : [name];
    lines.forEach((line, i) => {
      const half = Math.min(this.pen.measureText(line).width, room) / 2;
      const y = Math.min(Math.max((this.top + this.bottom) / 2, half), room - half);
      this.text(line, 6 + LINE_HEIGHT * i, y, { upright: true, align: "center", room });
    });
  }

  labelBelow(xTicks) {
    for (const [value, label] of xTicks) {
      const half = this.pen.measureText(label).width / 2;
      const x = Math.min(this.x(value), this.canvas.clientWidth - half);
      this.text(label, x, this.bottom + 9, { align: "center", alpha: 0.75 });
    }
  }

  /** Keeps what `draw` draws within the plotted area, or from `top` down. */
  clipped(draw, top = this.top) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(this.left, top, this.right - this.left, this.bottom - top);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /** A line, which breaks at NaN. With `dotted`, its points show where there is room. */
  line(xs, ys, style = {}) {
    this.#take(style);
    for (const run of finiteRuns(ys)) {
      run.forEach((i, n) => this.pen[n ? "lineTo" : "moveTo"](this.x(xs[i]), this.y(ys[i])));
    }
    this.pen.stroke();
    if (style.dotted && this.x(xs[1]) - this.x(xs[0]) > MIN_DOT_SPACING) {
      this.dots(xs, ys, { ...style, size: 1.8 });
    }
  }

  /** The area between two lines, as a bar in each column that reaches its neighbour's. */
  band(xs, lows, highs, style = {}) {
    this.#take(style);
    const half = Math.max(this.x(xs[1]) - this.x(xs[0]), 1 / this.density) / 2;
    // Bars of one height are drawn as one.
    let [left, top, bottom] = [NaN, NaN, NaN];
    for (let i = 0; i <= xs.length; i++) {
      const high = this.#onPixel(this.y(lows[i - 1] > highs[i] ? lows[i - 1] : highs[i]) - 0.5);
      const low = this.#onPixel(this.y(highs[i - 1] < lows[i] ? highs[i - 1] : lows[i]) + 0.5);
      if (high === top && low === bottom) continue;
      const right = this.#onPixel(i < xs.length ? this.x(xs[i]) - half : this.x(xs[i - 1]) + half);
      this.pen.fillRect(left, top, right - left, bottom - top);
      [left, top, bottom] = [right, high, low];
    }
  }

  /** A dot at each point, or a triangle that points up (1) or down (-1). */
  dots(xs, ys, style = {}) {
    const { size = 2.5, points = 0, hollow = false } = style;
    const { pen } = this;
    this.#take(style);
    for (const i of finiteRuns(ys).flat()) {
      const [x, y] = [this.x(xs[i]), this.y(ys[i])];
      if (points) {
        pen.moveTo(x, y - points * size);
        pen.lineTo(x + size, y + points * size);
        pen.lineTo(x - size, y + points * size);
        pen.closePath();
      } else if (size < MIN_ROUND_SIZE && !hollow) {
        const side = this.#onPixel(2 * size);
        pen.fillRect(this.#onPixel(x - side / 2), this.#onPixel(y - side / 2), side, side);
      } else {
        pen.moveTo(x + size, y);
        pen.arc(x, y, size, 0, 2 * Math.PI);
      }
    }
    if (hollow) pen.fillStyle = this.paper;
    pen.fill();
    if (hollow) pen.stroke();
  }

  /** A tint from one x to another, at least a pixel wide. */
  column(start, stop, style = {}) {
    const { top = this.top, bottom = this.bottom } = style;
    const [left, right] = [Math.round(this.x(start)), Math.round(this.x(stop))];
    if (right < this.left || left > this.right) return;
    const end = Math.min(Math.max(right, left + 1), this.right + 1);
    this.box(Math.max(left, this.left), top, end, bottom, style);
  }

  /** A filled rectangle, in pixels. */
  box(left, top, right, bottom, { colour = this.ink, alpha = 1 }) {
    this.pen.fillStyle = colour;
    this.pen.globalAlpha = alpha;
    this.pen.fillRect(left, top, right - left, bottom - top);
  }

  /** Words at a pixel, shortened to `room` pixels. A `halo` keeps them legible over a trace. */
  text(words, x, y, style = {}) {
    const { align = "left", upright = false, halo = false, room = Infinity } = style;
    const { pen } = this;
    const fitting = Math.floor((words.length * room) / pen.measureText(words).width);
    if (fitting < Math.min(words.length, 3)) return;
    const shown = fitting < words.length ? `${words.slice(0, fitting - 1)}…` : words;
    this.#take(style);
    pen.save();
    pen.translate(x, y);
    if (upright) pen.rotate(-Math.PI / 2);
    Object.assign(pen, { textAlign: align, strokeStyle: this.paper, lineWidth: 3 });
    if (halo) pen.strokeText(shown, 0, 0);
    pen.fillText(shown, 0, 0);
    pen.restore();
  }

  /** Says in an empty panel why it is empty. */
  note(words) {
    const middle = [(this.left + this.right) / 2, (this.top + this.bottom) / 2];
    this.text(words, ...middle, { align: "center", alpha: 0.75, halo: true });
  }

  #take({ colour = this.ink, alpha = 1, width = 1, dashed = false }) {
    Object.assign(this.pen, { strokeStyle: colour, fillStyle: colour });
    Object.assign(this.pen, { globalAlpha: alpha, lineWidth: width });
    this.pen.setLineDash(dashed ? [5, 3] : []);
    this.pen.beginPath();
  }

  /** The nearest edge between the screen's pixels, where two bars meet without a seam. */
  #onPixel(x) {
    return Math.round(x * this.density + 0.01) / this.density;
  }
}

function rescale(value, from, to, newFrom, newTo) {
  return newFrom + ((value - from) / (to - from)) * (newTo - newFrom);
}

/** The indices of each unbroken run of finite values. */
function finiteRuns(values) {
  const runs = [];
  values.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    if (!Number.isFinite(values[i - 1])) runs.push([]);
    runs.at(-1).push(i);
  });
  return runs;
}
