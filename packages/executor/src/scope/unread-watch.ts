import type { Options } from "@braid/catalog";

/** Notices a result that whoever asked for it has stopped reading. */
export class UnreadWatch {
  private usual = 0;
  private shortestSet: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private pulls = 0;

  constructor(private readonly onUnread: (seconds: number) => void) {}

  /** The shortest time that is set, for the session or for a dataset that the statement touches, wins. */
  limit(options: Options): void {
    const seconds = options.get("unreadResultTimeout") || Number.POSITIVE_INFINITY;
    if (options.isSet("unreadResultTimeout")) this.shortestSet = Math.min(seconds, this.shortestSet ?? seconds);
    else this.usual = seconds;
  }

  /** Called when the rows leave Braid's hands. A write that is slow to take them is not watched. */
  start(): void {
    const seconds = this.shortestSet ?? this.usual;
    if (seconds === Number.POSITIVE_INFINITY) return;
    this.timer = setTimeout(() => this.pulls === 0 && this.onUnread(seconds), seconds * 1000).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** The same items. Waiting for one counts as reading, and the time starts again when it comes. */
  async *watching<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
    this.pulls++;
    try {
      for await (const item of items) {
        this.pulls--;
        this.timer?.refresh();
        try {
          yield item;
        } finally {
          this.pulls++;
        }
      }
    } finally {
      this.pulls--;
    }
  }
}
