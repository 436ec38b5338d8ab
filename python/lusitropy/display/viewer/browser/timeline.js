// Draws the three panels along time: the overview, the pressure, and each beat's tau.

import { extent, roomy, roundStep, timeTicks } from "./ticks.js";

export const ACCENT = "#0072B2";
const REJECTED = "#D55E00";
const SPAN = "#E69F00";
// The height in pixels of the strip above the pressure, which holds the conditions.
export const STRIP_HEIGHT = 18;
// The least pixels between two times on an axis, two beats' numbers, and two comments.
const TIME_WIDTH = 115;
const NUMBER_WIDTH = 55;
const COMMENT_WIDTH = 12;
// A flat trace is not magnified beyond this range.
const MIN_RANGE_MMHG = 1;
// Nor are steady taus beyond this share of their size, which would make noise look like an effect.
const MIN_TAU_RANGE_SHARE = 0.2;
// As in the figures: Tukey's fence for values that are far out, in interquartile ranges, and the
// multiple of the median that the scale has room for however steady the taus are.
const FAR_OUT = 3;
const ROOM = 2;
export const LANDMARK_STYLES = {
  ed_index: { size: 3, hollow: true },
  dpdt_max_index: { size: 3, hollow: true, points: 1 },
  dpdt_min_index: { size: 3, points: -1 },
};

/** The whole recording: its pressure, one method's tau, and where the other panels are. */
export function drawOverview(panel, state, drawnState) {
  if (state.overview === drawnState.overview) panel.recall();
  else drawWhole(panel, state);
  const colour = panel.tone(ACCENT);
  panel.column(...state.view, { colour, alpha: 0.15 });
  for (const edge of state.view) panel.column(edge, edge, { colour, top: 0 });
}

function drawWhole(panel, { overview, about }) {
  const { whole } = about;
  const { trace, taus } = overview;
  panel.begin(whole, roomy(extent(trace.low, trace.high), MIN_RANGE_MMHG));
  panel.labelBelow(ticksOf(panel, about));
  drawConditions(panel, overview, { top: 0, bottom: panel.top - 1 });
  panel.clipped(() => {
    drawTrace(panel, trace, { alpha: 0.2 });
    drawRejected(panel, overview);
    for (const time of overview.events.time) panel.column(time, time, { alpha: 0.4 });
    panel.yRange = tauRange(taus);
    for (const series of taus) drawTau(panel, series, 1.3);
  });
  const title = taus.length ? taus[0].title : "";
  panel.text(title, 0, (panel.top + panel.bottom) / 2, { room: panel.left - 4, alpha: 0.75 });
  panel.remember();
}

/** The pressure with its landmarks, under the conditions and the beats' numbers. */
export function drawPressure(panel, state) {
  const { frame, about, view } = state;
  const { trace } = frame;
  const range = extent(trace.low, trace.high);
  panel.begin(view, roomy(range, MIN_RANGE_MMHG));
  panel.axes("Pressure (mmHg)", ticksOf(panel, about), false);
  panel.box(panel.left, 0, panel.right, STRIP_HEIGHT, { alpha: 0.06 });
  if (!frame.conditions.length && !state.span) {
    const hint = "Drag along this strip to choose a span";
    panel.text(hint, panel.left + 5, STRIP_HEIGHT / 2, { alpha: 0.55 });
  }
  drawConditions(panel, frame, { top: 0, bottom: STRIP_HEIGHT, named: true });
  drawChosen(panel, state, 0);
  panel.clipped(() => {
    drawRejected(panel, frame);
    // Where beats are crowded, full ink would be a slab.
    const isCrowded = !frame.numbers.time.length || frame.numbers.time.length > panel.width / 4;
    drawTrace(panel, trace, { alpha: isCrowded ? 0.4 : 0.8, dotted: true });
    for (const [name, marks] of Object.entries(frame.landmarks)) {
      panel.dots(marks.time, marks.pressure, LANDMARK_STYLES[name]);
    }
    drawNumbers(panel, frame.numbers);
    drawComments(panel, frame.events);
  }, STRIP_HEIGHT);
  if (!range) panel.note("No samples here: the recording has a gap");
}

/** Each beat's tau. Those of rejected beats are hollow, and their reasons stand beside them. */
export function drawTaus(panel, state) {
  const { frame, about, view } = state;
  const { taus, rejected } = frame;
  panel.begin(view, tauRange(taus));
  panel.axes("Tau (ms)", ticksOf(panel, about));
  drawChosen(panel, state, panel.top);
  panel.clipped(() => {
    drawRejected(panel, frame);
    rejected.reasons.forEach((reason, i) => {
      const style = { upright: true, align: "right", colour: panel.tone(REJECTED) };
      panel.text(reason, panel.x(rejected.start[i]) + 8, panel.top + 3, style);
    });
    for (const series of taus) {
      drawTau(panel, series, series.time.length > panel.width / 6 ? 1.5 : 2.8);
    }
  });
  if (!taus.length) panel.note("Tick a method below to see its tau");
  else if (!extent(...taus.map((series) => series.high))) panel.note("No tau here");
}

function ticksOf(panel, about) {
  return timeTicks(panel.xRange, panel.width / TIME_WIDTH, about.clock_s);
}

function drawTrace(panel, { time, low, high, is_samples }, style) {
  if (is_samples) panel.line(time, high, style);
  else panel.band(time, low, high, style);
}

/** A series has a value per beat, or per column the range and the mean of the accepted ones. */
function drawTau(panel, series, size) {
  const { time, low, high, accepted, dashed } = series;
  const colour = panel.tone(series.colour);
  if (series.is_beats) {
    const rejected = high.map((tau, i) => (Number.isNaN(accepted[i]) ? tau : NaN));
    if (size > 2) panel.line(time, accepted, { colour, dashed, alpha: 0.5 });
    panel.dots(time, accepted, { colour, size });
    panel.dots(time, rejected, { colour, size, hollow: true, alpha: 0.7 });
  } else {
    panel.band(time, low, high, { colour, alpha: 0.35 });
    panel.band(time, accepted, accepted, { colour });
  }
  const [floor, ceiling] = panel.yRange;
  const above = high.map((tau) => (tau > ceiling ? panel.yAt(panel.top + 4) : NaN));
  const below = low.map((tau) => (tau < floor ? panel.yAt(panel.bottom - 4) : NaN));
  panel.dots(time, above, { colour, size: 3, points: 1 });
  panel.dots(time, below, { colour, size: 3, points: -1 });
}

/** A scale for the accepted taus, which an outlier cannot flatten. */
function tauRange(taus) {
  const limits = taus.flatMap((series) => {
    const usual = extent(series.accepted) ? series.accepted : series.high;
    const sorted = usual.filter(Number.isFinite).sort();
    if (!sorted.length) return [];
    const quantile = (share) => sorted[Math.floor(share * sorted.length)];
    const [lower, median, upper] = [0.25, 0.5, 0.75].map(quantile);
    const ceiling = Math.max(upper + FAR_OUT * (upper - lower), ROOM * median);
    const shown = series.is_beats ? [usual] : [series.low, series.high];
    return extent(...shown.map((values) => values.filter((tau) => tau <= ceiling)));
  });
  return roomy(extent(limits), MIN_TAU_RANGE_SHARE * Math.max(0.1, ...limits));
}

/** Where beats are crowded, the mark at the foot grows with the share that is rejected. */
function drawRejected(panel, { rejected: { start, stop, share } }) {
  const colour = panel.tone(REJECTED);
  share.forEach((part, i) => {
    panel.column(start[i], stop[i], { colour, alpha: 0.15 * part });
    panel.column(start[i], stop[i], { colour, top: panel.bottom - 2 - 2 * Math.sqrt(part) });
  });
}

function drawConditions(panel, { conditions }, { top, bottom, named }) {
  for (const { name, colour, start_s, stop_s } of conditions) {
    panel.column(start_s, stop_s, { colour, alpha: named ? 0.4 : 0.9, top, bottom });
    const left = Math.max(panel.x(start_s), panel.left) + 5;
    const room = Math.min(panel.x(stop_s), panel.right) - left;
    if (named) panel.text(name, left, (top + bottom) / 2, { room });
  }
}

/** Tints the selected beat, and the span that was dragged over. */
function drawChosen(panel, { beat, span }, top) {
  const colour = panel.tone(ACCENT);
  panel.column(beat.start_s, beat.stop_s, { colour, alpha: 0.13 });
  for (const edge of [beat.start_s, beat.stop_s]) panel.column(edge, edge, { colour });
  if (!span) return;
  panel.column(...span, { colour: SPAN, alpha: 0.2, top });
  for (const edge of span) panel.column(edge, edge, { colour: SPAN, top });
}

function drawNumbers(panel, { time, number }) {
  const every = roundStep(Math.max((number.length * NUMBER_WIDTH) / panel.width, 1));
  number.forEach((beat, i) => {
    const [x, half] = [panel.x(time[i]), panel.pen.measureText(beat).width / 2];
    // A number that the edge cut short would read as another.
    if (beat % every || x - half < panel.left || x + half > panel.right) return;
    panel.text(String(beat), x, STRIP_HEIGHT + 8, { align: "center", alpha: 0.75 });
  });
}

function drawComments(panel, { time, text }) {
  const style = { upright: true, align: "right", halo: true, room: panel.bottom - panel.top - 6 };
  time.forEach((at, i) => {
    panel.line([at, at], panel.yRange, { dashed: true, alpha: 0.7 });
    if (panel.x(time[i + 1]) - panel.x(at) < COMMENT_WIDTH) return;
    panel.text(text[i], panel.x(at) + 8, panel.top + 3, style);
  });
}
