// Draws the loops of the chosen span, with the ESPVR and the EDPVR through their corners.

import { ticksIn } from "./closeup.js";
import { extent, roomy } from "./ticks.js";
import { ACCENT, REJECTED } from "./timeline.js";

// As in the figures.
const SYSTOLIC = "#D55E00";
const DIASTOLIC = "#0072B2";

export function drawRelations(panel, { summary, beat }) {
  const relations = summary?.relations;
  if (!relations || relations.problem) return panel.begin([0, 1], [0, 1]);
  const { used, dropped, espvr, edpvr, unit } = relations;
  // A dropped loop may lie anywhere, and must not squeeze the others.
  const scaled = used.volume.length ? used : dropped;
  panel.begin(roomy(extent(scaled.volume), 1e-6), roomy(extent(scaled.pressure), 1));
  panel.axes("Pressure (mmHg)", ticksIn(unit, panel));
  panel.clipped(() => {
    const warning = panel.tone(REJECTED);
    panel.line(dropped.volume, dropped.pressure, { colour: warning, alpha: 0.45, dashed: true });
    panel.line(used.volume, used.pressure, { alpha: 0.35 });
    if ([...used.beat, ...dropped.beat].includes(beat.number)) {
      const { volume, pressure } = beat.loops.own;
      panel.line(volume, pressure, { colour: panel.tone(ACCENT), width: 1.5 });
    }
    for (const [curve, colour, volume, pressure] of [
      [espvr, panel.tone(SYSTOLIC), "esv", "pv_esp_mmhg"],
      [edpvr, panel.tone(DIASTOLIC), "edv", "edp_mmhg"],
    ]) {
      panel.line(curve.volume, curve.pressure, { colour, width: 2 });
      panel.dots(used[volume], used[pressure], { colour });
      panel.dots(dropped[volume], dropped[pressure], { colour, size: 3, hollow: true });
    }
  });
}

/** The number of the beat that has a corner within `reach` pixels of a point, if any has. */
export function beatAtCorner(panel, { used, dropped }, x, y, reach) {
  let found = null;
  for (const { beat, esv, pv_esp_mmhg, edv, edp_mmhg } of [used, dropped]) {
    beat.forEach((number, i) => {
      for (const [volume, pressure] of [[esv, pv_esp_mmhg], [edv, edp_mmhg]]) {
        const distance = Math.hypot(panel.x(volume[i]) - x, panel.y(pressure[i]) - y);
        if (distance <= reach) [found, reach] = [number, distance];
      }
    });
  }
  return found;
}
