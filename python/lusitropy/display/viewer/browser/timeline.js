// Draws the panels along time: the overview, the pressure, other channels, and a measure's trend.

import { extent, roomy, roundStep, timeTicks } from "./ticks.js";

export const ACCENT = "#0072B2";
export const REJECTED = "#D55E00";
const SPAN = "#E69F00";
const OCCLUSION = "#882255";
// The height in pixels of the strip above the pressure, which holds the conditions.
export const STRIP_HEIGHT = 18;
// Below the strip is a lane for the occlusions, if there are any, and a line for the beats' numbers.
export const LANE_HEIGHT = 14;
const NUMBERS_HEIGHT = 15;
// The least pixels between two times on an axis, two beats' numbers, and two comments.
const TIME_WIDTH = 115;
const NUMBER_WIDTH = 55;
const COMMENT_WIDTH = 12;
// A flat trace is not magnified beyond this range.
const MIN_RANGE_MMHG = 1;
// Nor is a channel, whatever its unit, beyond this share of its size.
const MIN_CHANNEL_RANGE_SHARE = 0.01;
// Nor is a steady measure beyond this share of their size, which would make noise look like an effect.
const MIN_TREND_RANGE_SHARE = 0.2;
// As in the figures: Tukey's fence for values that are far out, in interquartile ranges, and the
// share of the median that the scale has room for on either side, however steady the values are.
const FAR_OUT = 3;
const ROOM = 1;
export const LANDMARK_STYLES = {
  ed_index: { size: 3, hollow: true },
  dpdt_max_index: { size: 3, hollow: true, points: 1 },
  dpdt_min_index: { size: 3, points: -1 },
};

/** The whole recording: its pressure, one measure's trend, and where the other panels are. */
export function drawOverview(panel, state, drawnState) {
  if (state.overview === drawnState.overview) panel.recall();
  else drawWhole(panel, state);
  if (state.span) panel.column(...state.span, { colour: SPAN, alpha: 0.35 });
  const colour = panel.tone(ACCENT);
  panel.column(...state.view, { colour, alpha: 0.15 });
  for (const edge of state.view) panel.column(edge, edge, { colour, top: 0 });
}

function drawWhole(panel, { overview, about, edits }) {
  const { whole } = about;
  const { trace, trend } = overview;
  panel.begin(whole, roomy(extent(trace.low, trace.high), MIN_RANGE_MMHG));
  panel.labelBelow(ticksOf(panel, about));
  drawConditions(panel, overview, { top: 0, bottom: panel.top - 1 });
  panel.clipped(() => {
    drawTrace(panel, trace, { alpha: 0.2 });
    drawRejected(panel, overview.rejected);
    for (const run of edits.occlusions.spans) {
      panel.column(...run, { colour: panel.tone(OCCLUSION), bottom: panel.top + 3 });
    }
    for (const time of overview.events.time) panel.column(time, time, { alpha: 0.4 });
    panel.yRange = trendRange(trend);
    for (const series of trend) drawSeries(panel, series, 1.3);
  });
  const title = trend.length ? trend[0].title : "";
  panel.text(title, 0, (panel.top + panel.bottom) / 2, { room: panel.left - 4, alpha: 0.75 });
  panel.remember();
}

/** The pressure with its landmarks, under the conditions, the occlusions and the beats' numbers. */
export function drawPressure(panel, state) {
  const { frame, about, view, edits } = state;
  const { trace } = frame;
  const range = extent(trace.low, trace.high);
  const head = STRIP_HEIGHT + (edits.occlusions.spans.length ? LANE_HEIGHT : 0);
  panel.margins[1] = head + NUMBERS_HEIGHT;
  panel.begin(view, roomy(range, MIN_RANGE_MMHG));
  panel.axes("Pressure (mmHg)", ticksOf(panel, about), false);
  panel.box(panel.left, 0, panel.right, STRIP_HEIGHT, { alpha: 0.06 });
  if (!frame.conditions.length) {
    const hint = "Drag along this strip to choose a span";
    panel.text(hint, panel.left + 5, STRIP_HEIGHT / 2, { alpha: 0.55 });
  }
  drawConditions(panel, frame, { top: 0, bottom: STRIP_HEIGHT, named: true });
  drawOcclusions(panel, edits.occlusions);
  panel.clipped(() => {
    drawRejected(panel, frame.rejected);
    drawTrace(panel, trace, traceStyle(panel, frame));
    for (const [name, marks] of Object.entries(frame.landmarks)) {
      panel.dots(marks.time, marks.pressure, LANDMARK_STYLES[name]);
    }
    drawNumbers(panel, frame.numbers);
    drawComments(panel, frame.events);
  }, head);
  if (!range) panel.note("No samples here: the recording has a gap");
}

/** Another channel. The volume is tinted where its loops are rejected, and others where beats are. */
export function drawChannel(panel, { frame, about, view }, trace) {
  const { title, unit } = about.channels.find(({ key }) => key === trace.key);
  const range = extent(trace.low, trace.high);
  panel.canvas.ariaLabel = title;
  panel.begin(view, roomy(range, leastRange(range, MIN_CHANNEL_RANGE_SHARE)));
  panel.axes(withUnit(title, unit), ticksOf(panel, about), false);
  panel.clipped(() => {
    drawRejected(panel, (trace.key === "volume" && frame.rejected_loops) || frame.rejected);
    drawTrace(panel, trace, traceStyle(panel, frame));
  });
  if (!range) panel.note("No samples here");
}

/** A measure of each beat. Rejected values are hollow, and their reasons stand beside them. */
export function drawTrend(panel, { frame, about, view, trend: measure }) {
  const { trend } = frame;
  const rejected = (trend[0]?.is_of_loop && frame.rejected_loops) || frame.rejected;
  panel.begin(view, trendRange(trend));
  const name = measure && trend.length ? withUnit(trend[0].title, trend[0].unit) : "Tau (ms)";
  panel.axes(name, ticksOf(panel, about));
  panel.clipped(() => {
    drawRejected(panel, rejected);
    rejected.reasons.forEach((reason, i) => {
      const style = { upright: true, align: "right", colour: panel.tone(REJECTED) };
      const room = panel.bottom - panel.top - 6;
      panel.text(reason, panel.x(rejected.start[i]) + 8, panel.top + 2, { ...style, room });
    });
    for (const series of trend) {
      drawSeries(panel, series, series.time.length > panel.width / 6 ? 1.5 : 2.8);
    }
  });
  if (!trend.length) panel.note("Tick a method below to see its tau");
  else if (!extent(...trend.map((series) => series.high))) panel.note("No value here");
}

function withUnit(title, unit) {
  return unit ? `${title} (${unit})` : title;
}

/** Where beats are crowded, full ink would be a slab. */
function traceStyle(panel, { numbers }) {
  const isCrowded = !numbers.time.length || numbers.time.length > panel.width / 4;
  return { alpha: isCrowded ? 0.4 : 0.8, dotted: true };
}

function ticksOf(panel, about) {
  return timeTicks(panel.xRange, panel.width / TIME_WIDTH, about.clock_s);
}

function drawTrace(panel, { time, low, high, is_samples }, style) {
  if (is_samples) panel.line(time, high, style);
  else panel.band(time, low, high, style);
}

/** A series has a value per beat, or per column the range and the mean of the accepted ones. */
function drawSeries(panel, series, size) {
  const { time, low, high, accepted, dashed } = series;
  const colour = panel.tone(series.colour);
  if (series.is_beats) {
    const rejected = high.map((value, i) => (Number.isNaN(accepted[i]) ? value : NaN));
    if (size > 2) panel.line(time, accepted, { colour, dashed, alpha: 0.5 });
    panel.dots(time, accepted, { colour, size });
    panel.dots(time, rejected, { colour, size, hollow: true, alpha: 0.7 });
  } else {
    panel.band(time, low, high, { colour, alpha: 0.35 });
    panel.band(time, accepted, accepted, { colour });
  }
  const [floor, ceiling] = panel.yRange;
  const above = high.map((value) => (value > ceiling ? panel.yAt(panel.top + 4) : NaN));
  const below = low.map((value) => (value < floor ? panel.yAt(panel.bottom - 4) : NaN));
  panel.dots(time, above, { colour, size: 3, points: 1 });
  panel.dots(time, below, { colour, size: 3, points: -1 });
}

/** A scale for the accepted values, which an outlier cannot flatten. */
function trendRange(trend) {
  const limits = trend.flatMap((series) => {
    const usual = extent(series.accepted) ? series.accepted : series.high;
    const sorted = usual.filter(Number.isFinite).sort();
    if (!sorted.length) return [];
    const quantile = (share) => sorted[Math.floor(share * sorted.length)];
    const [lower, median, upper] = [0.25, 0.5, 0.75].map(quantile);
    const [fence, room] = [FAR_OUT * (upper - lower), ROOM * Math.abs(median)];
    const floor = Math.min(lower - fence, median - room);
    const ceiling = Math.max(upper + fence, median + room);
    const shown = series.is_beats ? [usual] : [series.low, series.high];
    const isNear = (value) => floor <= value && value <= ceiling;
    return extent(...shown.map((values) => values.filter(isNear))) ?? [];
  });
  const range = extent(limits);
  return roomy(range, leastRange(range, MIN_TREND_RANGE_SHARE));
}

/** A share of the size of some values, or 1 if they are all zero or missing. */
function leastRange(range, share) {
  return share * Math.max(...(range ?? [0]).map(Math.abs)) || 1;
}

/** Where beats are crowded, the mark at the foot grows with the share that is rejected. */
function drawRejected(panel, { start, stop, share }) {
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

function drawOcclusions(panel, { spans, are_chosen }) {
  const [top, bottom] = [STRIP_HEIGHT + 1, STRIP_HEIGHT + LANE_HEIGHT];
  const words = are_chosen ? "Occlusion, as you chose it" : "Occlusion, as found: click to see it";
  for (const [start, stop] of spans) {
    const style = { colour: panel.tone(OCCLUSION), alpha: are_chosen ? 0.4 : 0.18, top, bottom };
    panel.column(start, stop, style);
    const left = Math.max(panel.x(start), panel.left) + 5;
    const room = Math.min(panel.x(stop), panel.right) - left;
    panel.text(words, left, (top + bottom) / 2 + 1, { room });
  }
}

function drawNumbers(panel, { time, number }) {
  const every = roundStep(Math.max((number.length * NUMBER_WIDTH) / panel.width, 1));
  number.forEach((beat, i) => {
    const [x, half] = [panel.x(time[i]), panel.pen.measureText(beat).width / 2];
    // A number that the edge cut short would read as another.
    if (beat % every || x - half < panel.left || x + half > panel.right) return;
    panel.text(String(beat), x, panel.top - 7, { align: "center", alpha: 0.75 });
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
