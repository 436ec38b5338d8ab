// What the mouse and the keys do.

import { LANE_HEIGHT, STRIP_HEIGHT } from "./timeline.js";

// A press that moves fewer pixels than this is a click.
const MIN_DRAG = 4;
// An end of the span can be taken hold of from this many pixels away.
const GRIP = 6;
// A notch of the wheel is about 100 pixels, and zooms by about a third.
const ZOOM_PER_PIXEL = 0.003;
// Some browsers count the wheel in lines, three to a notch.
const LINE_PIXELS = 33;

const KEYS = {
  ArrowLeft: "previous",
  ArrowRight: "next",
  p: "previousRejected",
  n: "nextRejected",
  x: "exclude",
  r: "restore",
  l: "overruleLoop",
  u: "undo",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
  b: "zoomToChosen",
  a: "showAll",
  PageUp: "pageBack",
  PageDown: "pageOn",
  Escape: "dropSpan",
  "[": "previousRecording",
  "]": "nextRecording",
};

export function listenToKeys(viewer) {
  viewer.root.addEventListener("keydown", (event) => {
    const { target, ctrlKey, metaKey, altKey } = event;
    const isCharacter = event.key.length === 1;
    const key = isCharacter ? event.key.toLowerCase() : event.key;
    const hasControl = (ctrlKey || metaKey) && !altKey;
    const isInField = target.matches("select, input:not([type=checkbox])");
    // While a span is chosen, whatever is typed is its name, and no letter is a command.
    if (viewer.state.span && isCharacter && key !== " " && !hasControl && !isInField) {
      return viewer.focus();
    }
    let command = hasControl ? key === "z" && "undo" : KEYS[key];
    if (isInField && !["Escape", "PageUp", "PageDown"].includes(key)) command = null;
    // JupyterLab keeps Enter from doing what it would, so that is done here.
    if (key === "Enter" && target.matches("button, summary")) target.click();
    else if (key === "Enter" && target === viewer.parts.number) viewer.focus();
    else if (key === "Enter" && viewer.state.span && !event.isComposing) viewer.run("nameSpan");
    else if (command) viewer.run(command);
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}

/** A drag pans. With Shift or along the strip it chooses a span, and on an end it moves that end. */
export function listenToTimePanel(panel, viewer, kind) {
  const { canvas } = panel;
  const inStrip = ({ y }) => kind === "pressure" && y < STRIP_HEIGHT;
  const inLane = ({ y }) => kind === "pressure" && y < STRIP_HEIGHT + LANE_HEIGHT;
  /** The end of a span that stays, if the other is within reach of a pixel. */
  const endOpposite = (span, x) => {
    if (!span) return null;
    const [toStart, toStop] = span.map((end) => Math.abs(panel.x(end) - x));
    return Math.min(toStart, toStop) > GRIP ? null : span[toStart < toStop ? 1 : 0];
  };
  listenToWheel(panel, viewer, (time) => time);
  listenToPointer(panel, viewer, {
    drag(press, x) {
      const staying = endOpposite(press.span, press.x);
      if (staying !== null) viewer.moveEnd(staying, panel.xAt(x));
      else if (press.shiftKey || inLane(press)) viewer.dragSpan(press.time, panel.xAt(x));
      else viewer.pan((press.x - x) / panel.width, press.view);
    },
    click(press) {
      if (inStrip(press)) viewer.chooseConditionAt(press.time);
      else if (inLane(press) && viewer.chooseOcclusionAt(press.time)) return;
      else viewer.pick(press.time, kind === "trend" ? { panel, y: press.y } : null);
    },
  });
  canvas.addEventListener("dblclick", () => viewer.run("zoomToChosen"));
  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y, buttons }) => {
    viewer.point(buttons || x < panel.left || x > panel.right ? null : panel.xAt(x));
    const isOnEnd = endOpposite(viewer.state.span, x) !== null;
    canvas.style.cursor = isOnEnd ? "ew-resize" : inStrip({ y }) ? "col-resize" : "";
  });
  canvas.addEventListener("pointerleave", () => viewer.point(null));
}

/** In the span's loops: a click on a corner selects its beat. */
export function listenToRelations(panel, viewer) {
  listenToPointer(panel, viewer, { drag() {}, click: ({ x, y }) => viewer.pickCorner(x, y) });
}

/** In the overview: drag moves the view, and a click goes to the nearest point of the trend. */
export function listenToOverview(panel, viewer) {
  listenToWheel(panel, viewer, () => undefined);
  listenToPointer(panel, viewer, {
    drag(press, x) {
      if (press.shiftKey) viewer.dragSpan(press.time, panel.xAt(x));
      else viewer.centre(panel.xAt(x));
    },
    click: (press) => viewer.pick(press.time, { panel, y: press.y, isOverview: true }),
  });
}

function listenToWheel(panel, viewer, anchorOf) {
  const onWheel = (event) => {
    if (!viewer.isOpen) return;
    event.preventDefault();
    const pixels = event.deltaMode ? LINE_PIXELS : 1;
    const [across, down] = [pixels * event.deltaX, pixels * event.deltaY];
    const isSideways = event.shiftKey || Math.abs(across) > Math.abs(down);
    if (isSideways) viewer.pan((across || down) / panel.width);
    else viewer.zoom(Math.exp(down * ZOOM_PER_PIXEL), anchorOf(panel.xAt(event.offsetX)));
  };
  panel.canvas.addEventListener("wheel", onWheel, { passive: false });
}

function listenToPointer(panel, viewer, { drag, click }) {
  const { canvas } = panel;
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    const { button, pointerId, offsetX: x, offsetY: y, shiftKey } = event;
    if (button !== 0 || !viewer.isOpen) return;
    canvas.setPointerCapture(pointerId);
    viewer.focus();
    const { view, span } = viewer.state;
    press = { x, y, shiftKey, time: panel.xAt(x), view, span, hasMoved: false };
  });
  // Jupyter would take the focus, and with Shift it would select cells.
  canvas.addEventListener("mousedown", (event) => {
    event.preventDefault();
    event.stopPropagation();
  });
  canvas.addEventListener("pointermove", ({ offsetX: x }) => {
    if (press && (press.hasMoved ||= Math.abs(x - press.x) >= MIN_DRAG)) drag(press, x);
  });
  canvas.addEventListener("pointerup", () => {
    if (press && !press.hasMoved) click(press);
    press = null;
  });
  canvas.addEventListener("pointercancel", () => (press = null));
}
