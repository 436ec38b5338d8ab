// The viewer: what is in view and selected, and the commands that change it. Python holds the data.

import { drawCycle, drawFall, drawLoops, drawResiduals } from "./closeup.js";
import { listenToKeys, listenToOverview, listenToTimePanel } from "./gestures.js";
import { Link } from "./link.js";
import { PAGE, showRecording, showWords } from "./page.js";
import { Panel } from "./panel.js";
import { clockTime, decimals } from "./ticks.js";
import { drawOverview, drawPressure, drawTaus } from "./timeline.js";

// Each panel's drawing, its margins (left, top, right, bottom), and the state that it shows.
const ALONG_TIME = ["frame", "view", "beat", "span"];
const PANELS = {
  overview: [drawOverview, [52, 5, 6, 16], ["overview", "view"]],
  pressure: [drawPressure, [52, 33, 6, 5], ALONG_TIME],
  taus: [drawTaus, [52, 5, 6, 16], ALONG_TIME],
  cycle: [drawCycle, [52, 5, 6, 16], ["beat"]],
  fall: [drawFall, [48, 5, 6, 5], ["beat"]],
  residuals: [drawResiduals, [48, 5, 6, 16], ["beat"]],
  loops: [drawLoops, [44, 5, 6, 16], ["beat"]],
};
// The closest zoom shows this many samples.
const MIN_SAMPLES = 8;
// A click reaches a tau from this many pixels away.
const REACH = 10;

class Viewer {
  // `view` and `span` are pairs of seconds. The rest is as Python last sent it.
  state = { view: [0, 1], span: null, methods: null };
  parts = {};
  panels = {};
  #isDrawingDue = false;
  #drawnState = {};
  // The last width that was on screen. Jupyter hides the viewer at times, as for a new theme.
  #width = 1;

  #commands = {
    previous: () => this.#step(-1, false),
    next: () => this.#step(1, false),
    previousRejected: () => this.#step(-1, true),
    nextRejected: () => this.#step(1, true),
    exclude: () => this.#edit("decide", { accepted: false }),
    restore: () => this.#edit("decide", { accepted: true }),
    nameSpan: () => this.#nameSpan(),
    unnameSpan: () => this.#edit("name", { name: null }),
    undo: () => this.ask("undo"),
    zoomIn: () => this.zoom(0.5),
    zoomOut: () => this.zoom(2),
    zoomToChosen: () => (this.state.span ? this.show(this.state.span) : this.ask("close_in")),
    showAll: () => this.show(this.state.about.whole),
    pageBack: () => this.pan(-0.9),
    pageOn: () => this.pan(0.9),
    dropSpan: () => {
      this.chooseSpan(null);
      this.focus();
    },
    previousRecording: () => this.ask("turn", { by: -1 }),
    nextRecording: () => this.ask("turn", { by: 1 }),
  };

  constructor(model, root) {
    this.root = root;
    root.innerHTML = PAGE;
    for (const part of root.querySelectorAll("[data-part], [data-command]")) {
      this.parts[part.dataset.part ?? part.dataset.command] ??= part;
    }
    for (const [name, [, margins]] of Object.entries(PANELS)) {
      this.panels[name] = new Panel(this.parts[name], margins);
    }
    this.parts.message.textContent = "Waiting for Python. If no cell runs, run this one again.";
    this.link = new Link(model, () => this.#describe(), (...pair) => this.#take(...pair));
    this.#listen();
  }

  get isOpen() {
    return "about" in this.state;
  }

  close() {
    this.resizes.disconnect();
    this.link.close();
  }

  run(command) {
    if (this.isOpen) this.#commands[command]();
  }

  focus() {
    this.root.focus({ preventScroll: true });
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

  /** Selects the beat at a time, or the one whose tau is nearest to a point in a panel of taus. */
  pick(time_s, point) {
    this.chooseSpan(null);
    if (!point) return this.ask("pick", { time_s });
    const { panel, y, isOverview = false } = point;
    const { taus } = isOverview ? this.state.overview : this.state.frame;
    const near = {
      tau_ms: panel.yAt(y),
      range_ms: panel.yRange,
      reach: [panel.xAt(REACH) - panel.xAt(0), panel.yAt(0) - panel.yAt(REACH)],
      methods: taus.map((series) => series.name),
      is_crowded: taus.some((series) => !series.is_beats),
    };
    this.ask("pick", { time_s, near, centred: isOverview });
  }

  /** Chooses a span, with its ends as round as a pixel allows, or with null none. */
  chooseSpan(ends) {
    const { view, about } = this.state;
    const places = decimals((view[1] - view[0]) / this.panels.pressure.width);
    const rounded = (time) => Number(clamp(time, about.whole).toFixed(places));
    this.state.span = ends && ends.map(rounded).sort((a, b) => a - b);
    this.parts.name.value = "";
    this.#drawSoon();
  }

  chooseConditionAt(time) {
    const found = this.state.frame.conditions.find((c) => c.start_s <= time && time <= c.stop_s);
    this.state.span = found ? [found.start_s, found.stop_s] : null;
    this.parts.name.value = found?.name ?? "";
    this.#drawSoon();
  }

  showPointer(time, value, unit) {
    if (!this.isOpen) return;
    const { fs, clock_s } = this.state.about;
    const clock = clock_s === null ? "" : `${clockTime(Math.max(time, 0) + clock_s, 1)} · `;
    const words = `${clock}${time.toFixed(decimals(1 / fs))} s · ${value.toFixed(1)} ${unit}`;
    this.parts.pointer.textContent = words;
  }

  #step(by, rejected) {
    this.chooseSpan(null);
    this.ask("step", { by, rejected });
  }

  #nameSpan() {
    const name = this.parts.name.value.trim();
    if (name) this.#edit("name", { name });
    else this.parts.name.focus();
  }

  #edit(action, options) {
    this.ask(action, { ...options, span: this.state.span });
    this.#commands.dropSpan();
  }

  #describe() {
    const { view, methods, beat } = this.state;
    const columns = Math.round(this.#width * devicePixelRatio);
    return { start_s: view[0], stop_s: view[1], columns, methods, beat: beat?.number ?? null };
  }

  #take({ message, ...news }, request) {
    if (request.action !== "look" || message) this.parts.message.textContent = message ?? "";
    Object.assign(this.state, news);
    if (news.about) this.state.span = null;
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
      if (!this.isOpen || !this.root.clientWidth) return;
      showWords(this.parts, this.state);
      for (const [name, [draw, , shown]] of Object.entries(PANELS)) {
        const hasChanged = shown.some((key) => this.state[key] !== this.#drawnState[key]);
        if (!hasChanged || this.parts[name].hidden) continue;
        draw(this.panels[name], this.state, this.#drawnState);
      }
      this.#drawnState = { ...this.state };
      [this.root.dataset.start, this.root.dataset.stop] = this.state.view;
    });
  }

  #listen() {
    const { root, parts, panels } = this;
    listenToKeys(this);
    listenToOverview(panels.overview, this);
    listenToTimePanel(panels.pressure, this, { hasStrip: true });
    listenToTimePanel(panels.taus, this, { hasStrip: false });
    for (const button of root.querySelectorAll("[data-command]")) {
      button.addEventListener("click", () => this.run(button.dataset.command));
    }
    parts.number.addEventListener("change", () => {
      if (parts.number.value) this.ask("go_to", { number: Math.round(parts.number.valueAsNumber) });
      this.focus();
    });
    parts.recordings.addEventListener("change", () => {
      this.ask("turn", { to: parts.recordings.selectedIndex });
      this.focus();
    });
    parts.methods.addEventListener("change", () => {
      const ticked = parts.methods.querySelectorAll(":checked");
      this.state.methods = Array.from(ticked, (box) => box.name);
      this.ask("refresh");
    });
    // The style sheet turns a change of theme into a transition.
    root.addEventListener("transitionend", () => {
      this.#drawnState = {};
      this.#drawSoon();
    });
    // This also makes the first request, as soon as the viewer has a width.
    this.resizes = new ResizeObserver(() => {
      if (!root.clientWidth) return;
      this.#width = panels.pressure.width;
      this.ask("refresh");
    });
    this.resizes.observe(parts.pressure);
  }
}

function clamp(value, [least, most]) {
  return Math.min(Math.max(value, least), most);
}

export default {
  render({ model, el }) {
    const root = el.appendChild(document.createElement("div"));
    // The last two keep MathJax from users' dollar signs.
    root.className = "lu-viewer tex2jax_ignore mathjax_ignore";
    root.tabIndex = 0;
    // Keys that are pressed in here are not JupyterLab's, where X would cut the cell.
    root.dataset.lmSuppressShortcuts = "true";
    const viewer = new Viewer(model, root);
    return () => viewer.close();
  },
};
