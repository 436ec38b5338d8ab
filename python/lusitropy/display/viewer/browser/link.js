// Requests to Python, one at a time. Each carries the view as it is when its turn comes, so a burst
// of scrolling costs one request, and keys act in the order in which they were pressed.

// These only ask about the view, so one that waits does for any later one.
export const QUESTIONS = ["look", "read", "measure"];
// Python answers most requests within a tenth of this.
const PATIENCE_MS = 2000;

export class Link {
  #waiting = [];
  #pending = null;
  #timer = null;

  /**
   * `model` is a widget's, or acts as one. `describe` gives the present view. `onReply` gets each
   * reply, and the request behind it. `onHealth` gets "late", "lost", and then again "well".
   */
  constructor(model, { describe, onReply, onHealth }) {
    Object.assign(this, { model, describe, onReply, onHealth });
    for (const [event, listener] of this.#listeners()) model.on(event, listener);
  }

  get isBusy() {
    return this.#pending !== null;
  }

  close() {
    clearTimeout(this.#timer);
    for (const [event, listener] of this.#listeners()) this.model.off(event, listener);
  }

  ask(action, options = {}) {
    const isAsked = QUESTIONS.includes(action) && this.#waiting.some((r) => r.action === action);
    if (!isAsked) this.#waiting.push({ action, options });
    this.#sendNext();
  }

  /** Drops the waiting requests for these actions, and tells whether there were any. */
  cancel(actions) {
    const count = this.#waiting.length;
    this.#waiting = this.#waiting.filter(({ action }) => !actions.includes(action));
    return this.#waiting.length < count;
  }

  #listeners() {
    return [
      ["msg:custom", this.#receive],
      ["comm:close", this.#lose],
      // Jupyter says this both when the kernel goes and when it is back, so only a reply can tell.
      ["comm_live_update", this.#tryAgain],
    ];
  }

  #sendNext() {
    if (this.isBusy || !this.#waiting.length) return;
    this.#pending = { ...this.#waiting.shift(), id: Math.random(), view: this.describe() };
    this.#timer = setTimeout(() => this.onHealth("late"), PATIENCE_MS);
    try {
      this.model.send(this.#pending);
    } catch {
      this.#lose();
    }
  }

  /** Forgets every request, so that none acts later on something else than the user saw. */
  #lose = () => {
    clearTimeout(this.#timer);
    [this.#pending, this.#waiting] = [null, []];
    this.onHealth("lost");
  };

  #tryAgain = () => {
    this.#lose();
    this.ask("refresh");
  };

  #receive = (reply, buffers) => {
    if (reply.id !== this.#pending?.id) {
      // The same review is also shown elsewhere, and may have been changed there.
      if (reply.others_should) this.ask(reply.others_should);
      return;
    }
    const request = this.#pending;
    this.#pending = null;
    clearTimeout(this.#timer);
    this.onHealth("well");
    const { buffer, byteOffset, byteLength } = buffers[0];
    const numbers = new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));
    this.onReply(withArrays(reply, numbers), request);
    this.#sendNext();
  };
}

/** Puts each array back where Python left its place among the numbers. */
function withArrays(value, numbers) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => withArrays(item, numbers));
  if ("array_at" in value) return numbers.subarray(...value.array_at);
  const entries = Object.entries(value).map(([key, item]) => [key, withArrays(item, numbers)]);
  return Object.fromEntries(entries);
}
