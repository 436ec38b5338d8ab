// The viewer: what is in view and selected, and the commands that change it. Python holds the data.

import { drawCycle, drawFall, drawLoops, drawResiduals } from "./closeup.js";
import {
  listenToKeys,
  listenToOverview,
  listenToRelations,
  listenToTimePanel,
} from "./gestures.js";
import { Link, QUESTIONS } from "./link.js";
import { PAGE, showBeat, showRecording, showSpan, showSummary, tickedIn } from "./page.js";
import { Panel } from "./panel.js";
import { beatAtCorner, drawRelations } from "./relations.js";
import { LEFT, RIGHT, Stack } from "./stack.js";
import { decimals } from "./ticks.js";
import { drawOverview } from "./timeline.js";

// Each panel's drawing, its margins (left, top, right, bottom), and the state that it shows.
const PANELS = {
  overview: [drawOverview, [LEFT, 5, RIGHT, 16], ["overview", "view", "span"]],
  cycle: [drawCycle, [LEFT, 5, 6, 16], ["beat"]],
  fall: [drawFall, [48, 5, 6, 5], ["beat"]],
  residuals: [drawResiduals, [48, 5, 6, 16], ["beat"]],
  loops: [drawLoops, [44, 5, 6, 16], ["beat"]],
  relations: [drawRelations, [44, 5, 6, 16], ["summary", "beat"]],
};
// What to say while Python does not answer.
const NOTEBOOK_WORDS = {
  late:
    "Waiting for Python, which may be running a cell. If the kernel was restarted, run the " +
    "cells up to this one again.",
  lost:
    "The kernel is gone, so nothing more can be changed here. Run the cells up to this one " +
    "again: the review goes on from its file, if it has one.",
};
// The actions that change the open recording.
const EDITS = ["decide", "overrule_loop", "name", "mark_occlusion", "undo"];
const TOO_EARLY = "A change was not made, because this recording was still opening. Make it again.";
// The closest zoom shows this many samples.
const MIN_SAMPLES = 8;
// A click reaches a point from this many pixels away.
const REACH = 10;

class Viewer {
  // `view` and `span` are pairs of seconds, and `pointer` a time. Python sends the rest.
  state = { view: [0, 1], span: null, pointer: null, methods: null, channels: null, trend: null };
  parts = {};
  panels = {};
  #isDrawingDue = false;
  #drawnState = {};
  // The condition that was clicked to choose the span, if any.
  #condition = null;
  // The last width that was on screen. Jupyter hides the viewer at times, as for a new theme.
  #width = 1;

  #commands = {
    previous: () => this.#step(-1, false),
    next: () => this.#step(1, false),
    previousRejected: () => this.#step(-1, true),
    nextRejected: () => this.#step(1, true),
    exclude: () => this.ask("decide", { decision: "excluded", span: null }),
    restore: () => this.ask("decide", { decision: "restored", span: null }),
    overruleLoop: () => this.ask("overrule_loop"),
    excludeSpan: () => this.#editSpan("decide", { decision: "excluded" }),
    restoreSpan: () => this.#editSpan("decide", { decision: "restored" }),
    nameSpan: () => this.#nameSpan(),
    unnameSpan: () => this.#editSpan("name", { name: null }),
    keepOcclusion: () => this.ask("mark_occlusion", { is_one: true, span: this.state.span }),
    dropOcclusion: () => this.#editSpan("mark_occlusion", { is_one: false }),
    undo: () => this.ask("undo"),
    zoomIn: () => this.zoom(0.5),
    zoomOut: () => this.zoom(2),
    zoomToChosen: () => (this.state.span ? this.show(this.state.span) : this.ask("close_in")),
    showAll: () => this.show(this.state.about.whole),
    pageBack: () => this.pan(-0.9),
    pageOn: () => this.pan(0.9),
    dropSpan: () => this.#chooseSpan(null),
    previousRecording: () => this.ask("turn", { by: -1 }),
    nextRecording: () => this.ask("turn", { by: 1 }),
  };

  constructor(model, root, words) {
    this.root = root;
    root.innerHTML = PAGE;
    for (const part of root.querySelectorAll("[data-part], [data-command]")) {
      this.parts[part.dataset.part ?? part.dataset.command] ??= part;
    }
    for (const [name, [, margins]] of Object.entries(PANELS)) {
      this.panels[name] = new Panel(this.parts[name], margins);
    }
    this.link = new Link(model, {
      describe: () => this.#describe(),
      onReply: (reply, request) => this.#take(reply, request),
      onHealth: (health) => {
        if (health === root.dataset.health) return;
        root.dataset.health = health;
        this.parts.health.textContent = words[health] ?? "";
        this.#drawSoon();
      },
    });
    this.#listen();
  }

  get isOpen() {
    return "edits" in this.state;
  }

  close() {
    this.resizes.disconnect();
    this.themes.disconnect();
    this.link.close();
  }

  run(command) {
    if (this.isOpen) this.#commands[command]();
  }

  /** Takes the keys: for the span's name if one is chosen, or else as commands. */
  focus() {
    this.parts.channelMenu.open = false;
    (this.state.span ? this.parts.name : this.root).focus({ preventScroll: true });
  }

  ask(action, options) {
    this.root.ariaBusy = true;
    this.link.ask(action, options);
  }

  /** Shows this span, or the nearest that the recording has. */
  show([start, stop]) {
    const { whole, fs } = this.state.about;
    const length = clamp(stop - start, [MIN_SAMPLES / fs, whole[1] - whole[0]]);
    const first = clamp((start + stop - length) / 2, [whole[0], whole[1] - length]);
    this.state.view = [first, first + length];
    // A single move is drawn once, with its reply. A longer gesture does not wait for replies.
    if (this.link.isBusy) this.#drawSoon();
    this.ask("look");
  }

  /** Widens the view by a factor, around a time: by default the selected beat, if it is in view. */
  zoom(factor, anchor) {
    const { view, beat, about } = this.state;
    const [start, stop] = view;
    anchor ??= start < beat.fall_s && beat.fall_s < stop ? beat.fall_s : (start + stop) / 2;
    const allowed = Math.max(factor, MIN_SAMPLES / about.fs / (stop - start));
    this.show(view.map((edge) => anchor + allowed * (edge - anchor)));
  }

  /** Moves a view by a share of its length. */
  pan(share, [start, stop] = this.state.view) {
    this.show([start, stop].map((edge) => edge + share * (stop - start)));
  }

  centre(time) {
    const [start, stop] = this.state.view;
    this.show([time - (stop - start) / 2, time + (stop - start) / 2]);
  }

  /** Selects the beat at a time, or the one that is nearest to a point in a trend. */
  pick(time_s, point) {
    const { span } = this.state;
    if (span && (time_s < span[0] || time_s > span[1])) this.#chooseSpan(null);
    if (!point) return this.ask("pick", { time_s });
    const { panel, y, isOverview = false } = point;
    const { trend } = isOverview ? this.state.overview : this.state.frame;
    const near = {
      value: panel.yAt(y),
      range: panel.yRange,
      reach: [panel.xAt(REACH) - panel.xAt(0), panel.yAt(0) - panel.yAt(REACH)],
      series: trend.length,
      is_crowded: trend.some((series) => !series.is_beats),
    };
    this.ask("pick", { time_s, near, centred: isOverview });
  }

  /** Selects the beat that has a corner at this pixel of the span's loops. */
  pickCorner(x, y) {
    const relations = this.state.summary?.relations;
    if (!relations?.used) return;
    const number = beatAtCorner(this.panels.relations, relations, x, y, REACH);
    if (number !== null) this.ask("go_to", { number });
  }

  dragSpan(from, to) {
    this.#chooseSpan([this.#roundTime(from), this.#roundTime(to)]);
  }

  moveEnd(staying, to) {
    this.#chooseSpan([staying, this.#roundTime(to)], this.#condition, this.parts.name.value);
  }

  chooseConditionAt(time) {
    const found = this.state.frame.conditions.find((c) => c.start_s <= time && time <= c.stop_s);
    this.#chooseSpan(found ? [found.start_s, found.stop_s] : null, found);
    if (found) this.parts.name.select();
  }

  /** Chooses the occlusion at a time, and tells whether there is one. */
  chooseOcclusionAt(time) {
    const found = this.state.edits.occlusions.spans.find((run) => run[0] <= time && time <= run[1]);
    if (found) this.#chooseSpan(found);
    return !!found;
  }

  /** Reads the signals at a time, or with null no longer. */
  point(time) {
    if (!this.isOpen || time === this.state.pointer) return;
    this.state.pointer = time;
    if (time !== null) return this.ask("read");
    this.state.readings = null;
    this.#drawSoon();
  }

  /** A time within the recording, as round as a pixel allows. */
  #roundTime(time) {
    const { view, about } = this.state;
    const places = decimals((view[1] - view[0]) / this.#width);
    return clamp(Number(time.toFixed(places)), about.whole);
  }

  /** Chooses the span between two times, or with null none. */
  #chooseSpan(ends, condition = null, name = condition?.name ?? "") {
    this.#condition = condition;
    this.state.span = ends && [...ends].sort((a, b) => a - b);
    this.parts.name.value = name;
    if (ends) this.ask("measure");
    else this.state.summary = null;
    // The name's box must be there before the next key comes.
    showSpan(this.parts, this.state);
    this.focus();
    this.#drawSoon();
  }

  #step(by, rejected) {
    if (this.state.span) this.#chooseSpan(null);
    this.ask("step", { by, rejected });
  }

  #nameSpan() {
    const name = this.parts.name.value.trim();
    if (!name) return this.focus();
    // Under its old name the condition moves. Under a new one, the rest of it stays as it is.
    const old = this.#condition;
    const old_span = old?.name === name ? [old.start_s, old.stop_s] : null;
    this.#editSpan("name", { name, old_span });
  }

  #editSpan(action, options) {
    const { span } = this.state;
    // The second click of a double one finds no span any more.
    if (!span) return;
    this.#chooseSpan(null);
    this.ask(action, { ...options, span });
  }

  #describe() {
    const { view, about, beat, methods, channels, trend, span, pointer } = this.state;
    return {
      start_s: view[0],
      stop_s: view[1],
      columns: Math.round(this.#width * devicePixelRatio),
      place: about?.place ?? null,
      beat: beat?.number ?? null,
      methods,
      channels,
      trend,
      span,
      pointer_s: pointer,
    };
  }

  #take({ message, ...news }, request) {
    // An edit that still waits was made on the picture of another recording.
    const hasTurned = news.about && news.about.place !== this.state.about?.place;
    if (hasTurned && this.link.cancel(EDITS)) message ??= TOO_EARLY;
    const isUnasked = request.action === "refresh" || QUESTIONS.includes(request.action);
    if (message || !isUnasked) this.parts.message.textContent = message ?? "";
    Object.assign(this.state, news);
    if (news.about) this.state.readings = null;
    if (news.about && this.state.span) this.#chooseSpan(null);
    // The reply may be about a span that has been dropped since.
    if (!this.state.span) this.state.summary = null;
    // A recording that would not open must not stay chosen in the list.
    if (news.about || request.action === "turn") showRecording(this.parts, this.state);
    this.#drawSoon();
  }

  #drawSoon() {
    if (this.#isDrawingDue) return;
    this.#isDrawingDue = true;
    requestAnimationFrame(() => {
      this.#isDrawingDue = false;
      this.root.ariaBusy = this.link.isBusy;
      if (this.isOpen && this.root.clientWidth) this.#draw();
    });
  }

  #draw() {
    const { parts, state, stack } = this;
    const hasChanged = (...keys) => keys.some((key) => state[key] !== this.#drawnState[key]);
    // The words come first, since they settle the size of the panels.
    if (hasChanged("beat", "edits")) showBeat(parts, state);
    if (hasChanged("span", "edits")) showSpan(parts, state);
    if (hasChanged("summary")) showSummary(parts, state);
    if (hasChanged("frame")) stack.arrange(state.frame.channels);
    stack.mark(state);
    if (hasChanged("frame", "view")) stack.draw(state);
    for (const [name, [draw, , shown]] of Object.entries(PANELS)) {
      if (!hasChanged(...shown) || !parts[name].clientWidth) continue;
      draw(this.panels[name], state, this.#drawnState);
    }
    this.#drawnState = { ...state };
    [this.root.dataset.start, this.root.dataset.stop] = state.view;
  }

  #redraw() {
    this.#drawnState = {};
    this.#drawSoon();
  }

  #listen() {
    const { root, parts, panels } = this;
    // This also makes the first request, as soon as the viewer has a width.
    this.resizes = new ResizeObserver(() => {
      if (!root.clientWidth) return;
      const { width } = this.stack.pressure;
      if (width === this.#width) return this.#redraw();
      this.#width = width;
      this.ask("refresh");
    });
    this.stack = new Stack(parts, (panel, kind) => listenToTimePanel(panel, this, kind));
    for (const canvas of root.querySelectorAll("canvas")) this.resizes.observe(canvas);
    listenToKeys(this);
    listenToOverview(panels.overview, this);
    listenToRelations(panels.relations, this);
    for (const button of root.querySelectorAll("[data-command]")) {
      button.addEventListener("click", ({ detail: isByMouse }) => {
        this.run(button.dataset.command);
        // Or else the Enter that is meant for a name would press this button again.
        if (isByMouse) this.focus();
      });
    }
    parts.savers.addEventListener("click", ({ target }) => {
      if (target.value) this.ask("save", { what: target.value });
    });
    parts.number.addEventListener("change", () => {
      if (parts.number.value) this.ask("go_to", { number: Math.round(parts.number.valueAsNumber) });
      this.focus();
    });
    parts.recordings.addEventListener("change", () => {
      this.ask("turn", { to: parts.recordings.selectedIndex });
      this.focus();
    });
    parts.measures.addEventListener("change", () => {
      this.state.trend = parts.measures.value || null;
      this.ask("refresh");
      this.focus();
    });
    for (const name of ["methods", "channels"]) {
      parts[name].addEventListener("change", () => {
        this.state[name] = tickedIn(parts[name]);
        this.ask("refresh");
      });
    }
    // The style sheet turns a change of theme into a transition.
    root.addEventListener("transitionend", () => this.#redraw());
    // JupyterLab hides the viewer meanwhile, which may skip that, but it names its theme here.
    this.themes = new MutationObserver(() => this.#redraw());
    this.themes.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  }
}

function clamp(value, [least, most]) {
  return Math.min(Math.max(value, least), most);
}

/** Puts a viewer into an element. `words` are for when Python is "late" or "lost". */
export function showViewer(model, parent, words) {
  const root = parent.appendChild(document.createElement("div"));
  // The last two keep MathJax from users' dollar signs.
  root.className = "lu-viewer tex2jax_ignore mathjax_ignore";
  root.tabIndex = 0;
  // Keys that are pressed in here are not JupyterLab's, where X would cut the cell.
  root.dataset.lmSuppressShortcuts = "true";
  return new Viewer(model, root, words);
}

export default {
  render({ model, el }) {
    const viewer = showViewer(model, el, NOTEBOOK_WORDS);
    return () => viewer.close();
  },
};
