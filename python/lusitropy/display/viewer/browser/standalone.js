// The viewer as a whole page, which `lusitropy review` serves.

import { showViewer } from "./viewer.js";

const COMMAND_WORDS = {
  late: "Working…",
  lost:
    "The review has ended, so nothing more can be changed here. To go on from your saved work, " +
    "run lusitropy review again.",
};

/** Does over HTTP what a widget's model does in a notebook. */
class WebModel {
  #listeners = {};

  on(event, listener) {
    this.#listeners[event] = listener;
  }

  off(event) {
    delete this.#listeners[event];
  }

  async send(request) {
    const bytes = await post(request).catch(() => null);
    if (!bytes) return this.#listeners["comm:close"]?.();
    const end = bytes.indexOf("\n".charCodeAt(0));
    const reply = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    this.#listeners["msg:custom"]?.(reply, [bytes.subarray(end + 1)]);
  }
}

async function post(request) {
  const response = await fetch(location.href, { method: "POST", body: JSON.stringify(request) });
  return response.ok ? new Uint8Array(await response.arrayBuffer()) : null;
}

export function fillPage() {
  const viewer = showViewer(new WebModel(), document.body, COMMAND_WORDS);
  viewer.focus();
  // In the meantime, the command may have been ended, or another window may have made changes.
  addEventListener("focus", () => viewer.ask("refresh"));
  // A click beside the viewer must not take the keys from it.
  document.body.addEventListener("focus", () => viewer.focus());
  document.body.tabIndex = -1;
}
