// The panels that share the time axis: the pressure, the other channels, and the trend.
// The selected beat, the span and the pointer lie over them, and move without any redrawing.

import { element } from "./page.js";
import { Panel } from "./panel.js";
import { clockTime, decimals } from "./ticks.js";
import { drawChannel, drawPressure, drawTrend } from "./timeline.js";

// The pixels at the left and the right of every panel along time.
export const LEFT = 64;
export const RIGHT = 6;

export class Stack {
  // A row for each channel that has been shown, by its key.
  #rows = new Map();

  /** `listen` is given each panel once, with its kind: "pressure", "channel" or "trend". */
  constructor(parts, listen) {
    Object.assign(this, { parts, listen });
    this.pressure = new Panel(parts.pressure, [LEFT, 33, RIGHT, 5]);
    this.trend = new Panel(parts.trend, [LEFT, 5, RIGHT, 16]);
    listen(this.pressure, "pressure");
    listen(this.trend, "trend");
  }

  /** Gives each of these channels a row, and hides the rows of all others. */
  arrange(channels) {
    const keys = channels.map(({ key }) => key);
    for (const [key, { row }] of this.#rows) row.hidden = !keys.includes(key);
    keys.forEach((key, place) => {
      if (!this.#rows.has(key)) this.#addRow(key);
      this.#rows.get(key).row.style.order = place + 1;
    });
  }

  draw(state) {
    drawPressure(this.pressure, state);
    for (const channel of state.frame.channels) {
      drawChannel(this.#rows.get(channel.key).panel, state, channel);
    }
    drawTrend(this.trend, state);
  }

  /** Moves the marks over the panels, and writes what each reads at the pointer. */
  mark({ view, beat, span, pointer, readings, about }) {
    const { parts } = this;
    const shown = pointer === null ? null : readings;
    placeMark(parts.beatMark, view, [beat.start_s, beat.stop_s]);
    placeMark(parts.spanMark, view, span);
    placeMark(parts.pointerMark, view, shown && [shown.time_s, shown.time_s]);
    parts.pointer.textContent = shown ? `${timeInWords(shown.time_s, about)} · ${shown.pressure}` : "";
    parts.trendReading.textContent = shown?.trend ?? "";
    for (const [key, { output }] of this.#rows) output.textContent = shown?.channels[key] ?? "";
  }

  #addRow(key) {
    const [canvas, output] = [element("canvas"), element("output")];
    const row = Object.assign(element("div", canvas, output), { className: "lu-row" });
    row.dataset.channel = key;
    canvas.role = "img";
    this.parts.stack.prepend(row);
    const panel = new Panel(canvas, [LEFT, 5, RIGHT, 5]);
    this.#rows.set(key, { row, panel, output });
    this.listen(panel, "channel");
  }
}

function placeMark(mark, [start, stop], ends) {
  mark.hidden = !ends || ends[1] < start || ends[0] > stop;
  if (mark.hidden) return;
  // An end that is out of sight lies just beyond the edge.
  const percent = (time) => Math.min(Math.max((100 * (time - start)) / (stop - start), -2), 102);
  const [left, right] = ends.map(percent);
  Object.assign(mark.style, { left: `${left}%`, width: `${right - left}%` });
}

function timeInWords(time, { fs, clock_s }) {
  const clock = clock_s === null ? "" : `${clockTime(Math.max(time, 0) + clock_s, 1)} · `;
  return `${clock}${time.toFixed(decimals(1 / fs))} s`;
}
