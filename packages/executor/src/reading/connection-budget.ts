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
