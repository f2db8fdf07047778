export const BATCHES_AHEAD = 4;

/** Carries items from producers that push to one consumer that pulls, holding the producers back when it is full. */
export class Channel<T> implements AsyncIterable<T> {
  private readonly items: T[] = [];
  private ending: { readonly error?: unknown } | undefined;
  private wakeConsumer: (() => void) | undefined;
  private wakeProducers: (() => void)[] = [];

  constructor(private readonly capacity: number) {}

  /** Returns a promise if the producer should wait before it pushes again. */
  push(item: T): Promise<void> | undefined {
    if (this.ending) return undefined;
    this.items.push(item);
    this.wakeConsumer?.();
    return this.items.length < this.capacity ? undefined : new Promise((resolve) => this.wakeProducers.push(resolve));
  }

  /** Ends the channel when `producing` does, with its error if it fails. */
  endWith(producing: Promise<unknown>): void {
    const end = (ending: { error?: unknown }): void => {
      this.ending = ending;
      this.wakeConsumer?.();
      this.release();
    };
    producing.then(
      () => end({}),
      (error: unknown) => end({ error }),
    );
  }

  /** Waits until there is an item or an end, and throws the producer's error if that has come. */
  async ready(): Promise<void> {
    while (this.items.length === 0 && !this.ending) {
      await new Promise<void>((resolve) => {
        this.wakeConsumer = resolve;
      });
    }
    if (this.ending && "error" in this.ending) throw this.ending.error;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    for (await this.ready(); this.items.length > 0; await this.ready()) {
      const item = this.items.shift() as T;
      if (this.items.length < this.capacity) this.release();
      yield item;
    }
  }

  private release(): void {
    for (const wake of this.wakeProducers.splice(0)) wake();
  }
}
