// The viewer's elements, and the words in them. What users wrote is only ever set as text.

export const PAGE = `
<div data-part="health" role="alert"></div>
<div class="lu-bar">
  <span class="lu-group" data-part="study" hidden>
    <button data-command="previousRecording" title="Previous recording ([)">‹</button>
    <select data-part="recordings" aria-label="Recording"></select>
    <button data-command="nextRecording" title="Next recording (])">›</button>
  </span>
  <b data-part="title"></b>
  <span data-part="count"></span>
  <span class="lu-group lu-end">
    <details data-part="channelMenu"><summary>Channels</summary><div data-part="channels"></div></details>
    <label>Trend <select data-part="measures"></select></label>
  </span>
  <span class="lu-group" data-part="savers" hidden></span>
</div>
<div class="lu-bar">
  <span class="lu-group">
    <button data-command="previousRejected" title="Previous rejected beat (P)">‹ Rejected</button>
    <button data-command="previous" title="Previous beat (←)">‹</button>
    <input data-part="number" type="number" min="0" aria-label="Beat" title="Go to a beat">
    <button data-command="next" title="Next beat (→)">›</button>
    <button data-command="nextRejected" title="Next rejected beat (N)">Rejected ›</button>
  </span>
  <span class="lu-group">
    <button data-command="exclude" title="Exclude the beat, and its loop (X)">Exclude</button>
    <button data-command="restore" title="Accept the beat (R)">Restore</button>
    <button data-command="overruleLoop" title="Overrule the verdict on its loop alone (L)" hidden></button>
    <button data-command="undo" title="Undo (U)">Undo</button>
  </span>
  <span class="lu-group lu-end">
    <button data-command="zoomOut" title="Zoom out (-)">−</button>
    <button data-command="zoomIn" title="Zoom in (+)">+</button>
    <button data-command="zoomToChosen" title="Zoom to the span, or the beat (B)">Close in</button>
    <button data-command="showAll" title="Show the whole recording (A)">All</button>
  </span>
</div>
<canvas data-part="overview" role="img" aria-label="The whole recording"></canvas>
<div class="lu-stack" data-part="stack">
  <div class="lu-row lu-pressure">
    <canvas data-part="pressure" role="img" aria-label="Pressure"></canvas>
    <output data-part="pointer"></output>
  </div>
  <div class="lu-row lu-trend">
    <canvas data-part="trend" role="img" aria-label="The trend of a measure"></canvas>
    <output data-part="trendReading"></output>
  </div>
  <div class="lu-marks">
    <div data-part="beatMark" hidden></div>
    <div data-part="spanMark" hidden></div>
    <div data-part="pointerMark" hidden></div>
  </div>
</div>
<div class="lu-bar">
  <span data-part="verdict"></span>
  <span class="lu-end" data-part="loopVerdict"></span>
</div>
<div class="lu-closeup" data-part="closeup">
  <canvas data-part="cycle" role="img" aria-label="The selected beat"></canvas>
  <div class="lu-fits">
    <canvas data-part="fall" role="img" aria-label="Its fall, windows and fits"></canvas>
    <canvas data-part="residuals" role="img" aria-label="Their residuals"></canvas>
  </div>
  <canvas data-part="loops" role="img" aria-label="Its pressure-volume loop" hidden></canvas>
  <div data-part="methods"></div>
</div>
<div class="lu-span" data-part="spanPanel" hidden>
  <div class="lu-bar">
    <b data-part="span"></b>
    <span class="lu-group">
      <input data-part="name" placeholder="Condition" aria-label="Condition">
      <button data-command="nameSpan" title="Make the span this condition (Enter)">Name</button>
      <button data-command="unnameSpan" title="Take the span out of any condition">Unname</button>
    </span>
    <span class="lu-group">
      <button data-command="excludeSpan" title="Exclude its beats and loops">Exclude span</button>
      <button data-command="restoreSpan" title="Accept all its beats">Restore span</button>
    </span>
    <span class="lu-group">
      <button data-command="keepOcclusion" title="Use these beats, in place of any that were found"></button>
      <button data-command="dropOcclusion" title="Take this occlusion out">Not an occlusion</button>
    </span>
    <button class="lu-end" data-command="dropSpan" title="Choose no span (Esc)">✕</button>
  </div>
  <div class="lu-summary">
    <div><div data-part="spanCount"></div><table data-part="medians"></table></div>
    <canvas data-part="relations" role="img" aria-label="Its loops, ESPVR and EDPVR"></canvas>
    <div data-part="fit"><table data-part="figures"></table><div data-part="notes"></div></div>
  </div>
</div>
<div data-part="message" role="alert"></div>
<div class="lu-bar">
  <span data-part="saved"></span>
  <code data-part="code"></code>
  <span class="lu-end" data-part="keys"></span>
</div>
<details data-part="warnings" hidden><summary></summary><ul></ul></details>`;

const BEAT_KEYS = "← → beat · N P rejected · X exclude · R restore · U undo · Shift-drag span";
const SPAN_KEYS = "Type a name, and Enter · Drag an end to move it · Esc back to the beat";
const SPREAD_MEANING = "± is the spread over choices of the first and last beat, not a standard error.";

/** Fills in what belongs to a recording: its name, warnings, methods, channels and measures. */
export function showRecording(parts, { about, methods, channels, trend }) {
  const { names, place, warnings } = about;
  parts.title.textContent = names.length ? "" : about.name;
  parts.study.hidden = !names.length;
  parts.recordings.replaceChildren(...names.map((name) => new Option(name)));
  parts.recordings.selectedIndex = place;
  parts.warnings.hidden = !warnings.length;
  parts.warnings.firstChild.textContent = `Warnings (${warnings.length})`;
  parts.warnings.lastChild.replaceChildren(...warnings.map((text) => element("li", text)));
  const methodRows = about.methods.map(({ name, title, colour }) => {
    const box = checkbox(name, methods);
    box.style.accentColor = colour;
    return element("label", box, element("span", title), element("output"));
  });
  parts.methods.replaceChildren(...methodRows);
  const channelRows = about.channels.map(({ key, title, note }) =>
    element("label", checkbox(key, channels), element("span", title), element("output", note)),
  );
  parts.channels.replaceChildren(...channelRows);
  const measures = [["", "Tau by the ticked methods"], ...about.measures];
  parts.measures.replaceChildren(...measures.map(([name, label]) => new Option(label, name)));
  parts.measures.value = trend ?? "";
  const savers = about.savers.map((value) =>
    Object.assign(element("button", `Save ${value}`), { value }),
  );
  parts.savers.replaceChildren(...savers);
  parts.savers.hidden = !savers.length;
}

/** Fills in what changes with the selected beat and the decisions. */
export function showBeat(parts, { beat, edits }) {
  const { loops, decisions } = beat;
  if (!parts.number.matches(":focus")) parts.number.value = beat.number;
  setText(parts.verdict, beat.verdict);
  parts.verdict.title = beat.verdict;
  parts.verdict.classList.toggle("lu-rejected", !beat.accepted);
  setText(parts.loopVerdict, loops?.verdict ?? "");
  parts.loopVerdict.title = loops?.meaning ?? "";
  parts.loopVerdict.classList.toggle("lu-rejected", !!loops?.reason);
  setText(parts.overruleLoop, loops?.reason ? "Restore loop" : "Exclude loop");
  parts.loops.hidden = parts.overruleLoop.hidden = !loops;
  parts.methods.querySelectorAll("output").forEach((cell, i) => setText(cell, beat.taus[i]));
  setText(parts.count, edits.count);
  setText(parts.saved, edits.saved);
  setText(parts.code, edits.code);
  // A button that is disabled outright would drop the focus, and the keys with it.
  parts.exclude.ariaDisabled = !decisions.includes("excluded");
  parts.restore.ariaDisabled = !decisions.includes("restored");
  parts.undo.ariaDisabled = !edits.can_undo;
}

/** Shows the span's panel in place of the beat's, or the other way round. */
export function showSpan(parts, { span, beat, edits }) {
  parts.closeup.hidden = !!span;
  parts.spanPanel.hidden = !span;
  setText(parts.keys, span ? SPAN_KEYS : BEAT_KEYS);
  // Beside the span's own buttons, these must say what they act on.
  setText(parts.exclude, span ? "Exclude beat" : "Exclude");
  setText(parts.restore, span ? "Restore beat" : "Restore");
  if (!span) return;
  const [start, stop] = span;
  setText(parts.span, `${start} to ${stop} s`);
  parts.relations.hidden = parts.fit.hidden = !beat.loops;
  const { spans, are_chosen } = edits.occlusions;
  const isKept = are_chosen && spans.some((run) => run[0] === start && run[1] === stop);
  setText(parts.keepOcclusion, isKept ? "Kept as occlusion ✓" : "Keep as occlusion");
  parts.keepOcclusion.ariaDisabled = isKept;
  // To drop one of several that were found would drop them all, since none would be chosen.
  const overlapped = spans.filter((run) => run[0] < stop && run[1] > start).length;
  parts.dropOcclusion.hidden = !overlapped || (!are_chosen && overlapped < spans.length);
}

/** Fills in the span's count, its medians and its relations. */
export function showSummary(parts, { summary }) {
  const { count, medians = [], relations } = summary ?? {};
  setText(parts.spanCount, count ? `${count}. Their medians:` : "");
  parts.medians.replaceChildren(...medians.map(tableRow));
  const figures = (relations?.figures ?? []).map(({ title, value, unit, status, meaning }) => {
    const row = Object.assign(tableRow([title, value, unit, status]), { title: meaning });
    row.lastChild.classList.toggle("lu-rejected", status !== "ok");
    return row;
  });
  parts.figures.replaceChildren(...figures);
  const notes = figures.length ? [...relations.notes, SPREAD_MEANING] : [relations?.problem ?? ""];
  parts.notes.replaceChildren(...notes.map((note) => element("div", note)));
}

/** The names of the ticked boxes in a part. */
export function tickedIn(part) {
  return Array.from(part.querySelectorAll(":checked"), (box) => box.name);
}

export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function setText(part, text) {
  // Setting the same text again would end a selection that is about to be copied.
  if (part.textContent !== text) part.textContent = text;
}

function checkbox(name, ticked) {
  return Object.assign(element("input"), { type: "checkbox", name, checked: ticked.includes(name) });
}

function tableRow(cells) {
  return element("tr", ...cells.map((cell) => element("td", cell)));
}
