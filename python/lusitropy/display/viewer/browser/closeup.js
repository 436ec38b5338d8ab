// Draws the selected beat: its cycle, the fits to its fall, their residuals, and its loop.
// Times are in ms from dP/dt min.

import { extent, numberTicks, roomy, roundStep } from "./ticks.js";
import { ACCENT, LANDMARK_STYLES } from "./timeline.js";

// The pixels from one method's window to the next.
const WINDOW_SPACING = 4;
// Smaller residuals than this are not magnified: no catheter resolves them.
const MIN_RESIDUAL_MMHG = 0.01;
// The least pixels between the marks of an axis.
const TICK_WIDTH = 55;

/** The pressure as recorded (pale) and as measured, with its landmarks. */
export function drawCycle(panel, { beat: { cycle, landmarks } }) {
  const range = extent(cycle.time);
  panel.begin(range, roomy(extent(cycle.raw, cycle.pressure), 1));
  panel.axes("Pressure (mmHg)", ticksIn("ms", panel));
  panel.clipped(() => {
    panel.line(cycle.time, cycle.raw, { alpha: 0.3, width: 3 });
    panel.line(cycle.time, cycle.pressure);
    for (const [name, marks] of Object.entries(landmarks)) {
      panel.dots(marks.time, marks.pressure, { ...LANDMARK_STYLES[name], size: 3.5 });
    }
  });
}

/** The samples of the fall under each method's curve, with a bar over each one's window. */
export function drawFall(panel, { beat: { fall, fits, edp } }) {
  const range = extent(fall.time);
  panel.begin(range, roomy(extent(fall.pressure), 1));
  panel.axes("Fit (mmHg)", ticksIn("ms", panel), false);
  panel.clipped(() => {
    if (edp !== null) {
      panel.line(range, [edp, edp], { alpha: 0.5, dashed: true });
      panel.text("EDP", panel.left + 3, panel.y(edp) - 7, { alpha: 0.75 });
    }
    fits.forEach(({ time, curve, colour, dashed }, i) => {
      const top = panel.top + WINDOW_SPACING * i;
      const style = { colour: panel.tone(colour), dashed, width: 2 };
      if (time.length) panel.column(time[0], time.at(-1), { ...style, top, bottom: top + 2 });
      panel.line(time, curve, style);
    });
    panel.line(fall.time, fall.pressure, { alpha: 0.7, dotted: true });
  });
}

/** The measured pressure less each curve. */
export function drawResiduals(panel, { beat: { fall, fits } }) {
  const range = extent(fall.time);
  const found = extent(...fits.map((fit) => fit.residual));
  const most = roundStep(Math.max(...(found ?? [1]).map(Math.abs), MIN_RESIDUAL_MMHG));
  panel.begin(range, [-most, most]);
  panel.axes("Residual", ticksIn("ms", panel));
  for (const { time, residual, colour, dashed } of fits) {
    panel.line(time, residual, { colour: panel.tone(colour), dashed, width: 1.5 });
  }
  if (!found) panel.note("No curve was fitted");
}

/** Pressure against volume in the selected beat, over the loops of its neighbours. */
export function drawLoops(panel, { beat: { loops } }) {
  const { own, neighbours, unit, reason } = loops;
  const volumes = extent(own.volume, neighbours.volume);
  const range = roomy(volumes, 1e-6);
  panel.begin(range, roomy(extent(own.pressure, neighbours.pressure), 1));
  panel.axes("Pressure (mmHg)", ticksIn(unit, panel));
  panel.line(neighbours.volume, neighbours.pressure, { alpha: 0.25 });
  panel.line(own.volume, own.pressure, { colour: panel.tone(ACCENT), width: 2, dashed: !!reason });
  if (!volumes) panel.note("No volume here");
  else if (reason) panel.note(`Loop rejected (${reason})`);
}

/** The marks of the x axis, of which the last has the unit. */
export function ticksIn(unit, panel) {
  const ticks = numberTicks(panel.xRange, Math.max(panel.width / TICK_WIDTH, 4));
  if (ticks.length) ticks.at(-1)[1] += ` ${unit}`;
  return ticks;
}
