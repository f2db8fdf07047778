/** How long a system that was short of connections is taken to stay so. */
const SHORTAGE_MS = 60_000;

const shortages = new WeakMap<object, { readonly most: number; readonly until: number }>();

/** Returns how many connections a read is to take from now on. One is left for other work. */
export function noteShortage(system: object, available: number): number {
  const most = Math.max(1, available - 1);
  shortages.set(system, { most, until: performance.now() + SHORTAGE_MS });
  return most;
}

export function mostConnections(system: object): number {
  const shortage = shortages.get(system);
  return shortage && shortage.until > performance.now() ? shortage.most : Number.POSITIVE_INFINITY;
}

/** Keeps the connections that one statement has open to a system within `numPartitions`. */
export class ConnectionBudget {
  private readonly spent = new Map<object, number>();
  private waiting: (() => void)[] = [];

  async spend<T>(system: object, count: number, ceiling: number, work: () => Promise<T>): Promise<T> {
    const inUse = (): number => this.spent.get(system) ?? 0;
    while (inUse() > 0 && inUse() + count > ceiling) await new Promise<void>((resolve) => this.waiting.push(resolve));
    this.spent.set(system, inUse() + count);
    try {
      return await work();
    } finally {
      this.spent.set(system, inUse() - count);
      for (const wake of this.waiting.splice(0)) wake();
    }
  }
}
