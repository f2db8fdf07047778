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

/** Runs `work` with a signal that `onAbort` is to abort once `outer` has. */
export async function following<T>(
  outer: AbortSignal,
  onAbort: (abortIn: (ms: number, reason: unknown) => void) => void,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const listener = (): void =>
    onAbort((ms, reason) => {
      if (ms === 0) controller.abort(reason);
      else timer = setTimeout(() => controller.abort(reason), ms);
    });
  if (outer.aborted) listener();
  else outer.addEventListener("abort", listener);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    outer.removeEventListener("abort", listener);
  }
}

/** Resolves as `promise` does, unless `signal` aborts first. A value that comes too late goes to `discard`. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal, discard: (late: T) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    promise
      .then((value) => (signal.aborted ? discard(value) : resolve(value)), reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Makes a function that gives what an attempt does, or undefined if that fails in the expected way. */
export function excusing(isExpected: (error: unknown) => boolean): <T>(attempt: Promise<T>) => Promise<T | undefined> {
  return (attempt) => attempt.catch((error: unknown) => (isExpected(error) ? undefined : Promise.reject(error)));
}
