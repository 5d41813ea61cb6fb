// Keeps what is on the page fresh, and knows when it is not.

import { timeOfDay } from "./format.js";

const BEAT_MS = 1000;
const LATE_MS = 3000;
const feeds = new Set();

/** Loads data again and again for as long as `element` is on the page. */
export class Feed {
  #isLoading = false;
  #isDue = true;
  #askedAt = 0;
  #loadedAt = 0;
  #failure = "";

  /** `show(feed)` runs after each load, and on each beat while the data is stale. */
  constructor(element, load, show, everySeconds = 1) {
    Object.assign(this, { element, load, show, everyMs: everySeconds * 1000, data: undefined });
    feeds.add(this);
  }

  /** Why the data cannot be trusted, or nothing. */
  get staleness() {
    const isLate = this.#isLoading && Date.now() - this.#askedAt > LATE_MS;
    const isOld = this.#loadedAt && Date.now() - this.#loadedAt > this.everyMs + 2 * LATE_MS;
    const cause = this.#failure || ((isLate || isOld) && "the market has not answered yet");
    if (!cause) return "";
    if (!this.#loadedAt) return `No data: ${cause}.`;
    return `Stale since ${timeOfDay(this.#loadedAt)}: ${cause}.`;
  }

  async beat({ atOnce }) {
    this.#isDue ||= atOnce || Date.now() - this.#askedAt > this.everyMs - BEAT_MS / 2;
    if (this.staleness) this.show(this);
    if (this.#isLoading || !this.#isDue) return;
    [this.#isLoading, this.#isDue, this.#askedAt] = [true, false, Date.now()];
    try {
      this.data = await this.load();
      [this.#loadedAt, this.#failure] = [Date.now(), ""];
    } catch (error) {
      this.#failure = error.message;
    }
    this.#isLoading = false;
    this.show(this);
  }
}

/** After a command or a choice there is no need to wait for the next beat. */
export function refresh(atOnce = true) {
  for (const feed of feeds) {
    if (feed.element.isConnected) feed.beat({ atOnce });
    else feeds.delete(feed);
  }
}

setInterval(() => document.hidden || refresh(false), BEAT_MS);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
