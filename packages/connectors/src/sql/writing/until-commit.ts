export const IN_DOUBT = "so it holds either all of the rows or none";

/** How long a cancellation waits for a commit, and what it then fails with. */
interface Grace {
  readonly waitMs: number;
  readonly reason: Error;
}

/**
 * Gives `work` a signal that follows `outer` until it calls `onCommit`. From then on, cancelling could only hide how it
 * ended, so it is put off for the `grace`, or for good.
 */
export async function untilCommit<T>(
  outer: AbortSignal,
  work: (signal: AbortSignal, onCommit: () => void) => Promise<T>,
  grace?: Grace,
): Promise<T> {
  const controller = new AbortController();
  let isCommitting = false;
  let timer: NodeJS.Timeout | undefined;
  const forward = (): void => {
    if (!isCommitting) controller.abort(outer.reason);
    else if (grace) timer = setTimeout(() => controller.abort(grace.reason), grace.waitMs);
  };
  outer.throwIfAborted();
  outer.addEventListener("abort", forward);
  try {
    return await work(controller.signal, () => {
      controller.signal.throwIfAborted();
      isCommitting = true;
    });
  } finally {
    outer.removeEventListener("abort", forward);
    clearTimeout(timer);
  }
}
