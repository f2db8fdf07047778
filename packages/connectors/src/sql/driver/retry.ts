import { setTimeout as sleep } from "node:timers/promises";

const WAITS_MS = [100, 400, 1600];

/** Tries `work` a few more times while it fails in a way that left nothing behind. */
export async function retrying<T>(isTransient: (error: unknown) => boolean, work: () => Promise<T>): Promise<T> {
  for (const wait of WAITS_MS) {
    try {
      return await work();
    } catch (error) {
      if (!isTransient(error)) throw error;
      await sleep(wait);
    }
  }
  return work();
}
