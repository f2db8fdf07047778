import { BraidError, type ErrorCode, messageOf } from "@braid/parser";

export interface HttpRequest {
  readonly url: URL;
  readonly seconds: number;
  readonly signal: AbortSignal;
  readonly code: ErrorCode;
  /** The service, for errors. The URL is never shown whole, since it can hold a token. */
  readonly service: string;
}

/** The body of a GET, or undefined for a 404. */
export async function httpGet({ url, seconds, signal, code, service }: HttpRequest): Promise<Uint8Array | undefined> {
  const timeout = AbortSignal.timeout(Math.ceil(seconds * 1000));
  try {
    const response = await fetch(url, { signal: AbortSignal.any([signal, timeout]) });
    const body = new Uint8Array(await response.arrayBuffer());
    if (response.ok || response.status === 404) return response.ok ? body : undefined;
    throw new Error(`it answered with status ${response.status}`);
  } catch (error) {
    signal.throwIfAborted();
    const reason = timeout.aborted
      ? `it did not answer within ${seconds} s`
      : messageOf((error as Error).cause ?? error);
    throw new BraidError(code, `Cannot use ${service} at ${url.host}: ${reason}.`);
  }
}
