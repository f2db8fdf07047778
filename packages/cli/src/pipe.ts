import {
  type Braid,
  connect,
  DISPLAY,
  type ExecuteOptions,
  loadArrow,
  type Options,
  type QueryResult,
  type Result,
} from "@braid/executor";
import { BraidError, messageOf, TypedParameter } from "@braid/parser";
import { arrowStream } from "./arrow-stream.js";
import { Destination } from "./destination.js";

/**
 * `braid pipe`: one session, for a parent process. Each frame on standard input and output is a kind of one letter,
 * a 32-bit little-endian length, and that many bytes. A request or reply is any `A` frames, which make up one Arrow IPC
 * stream, and then a `J` frame of JSON. An empty `C` frame cancels the last request.
 */

const HEADER = 5;

type Request = { readonly options?: Options } & (
  | { readonly action: "connect"; readonly config?: string; readonly systems?: Record<string, { url: string }> }
  | { readonly action: "execute"; readonly sql: string; readonly params?: ExecuteOptions["params"] }
  | { readonly action: "register" | "write"; readonly name: string }
);

async function* framesOf(input: AsyncIterable<Buffer>): AsyncGenerator<{ kind: string; body: Buffer }> {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, HEADER];
  for await (const chunk of input) {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) continue;
    let bytes = Buffer.concat(chunks);
    for (;;) {
      needed = HEADER + (bytes.length < HEADER ? 0 : bytes.readUInt32LE(1));
      if (bytes.length < needed) break;
      yield { kind: bytes.toString("latin1", 0, 1), body: bytes.subarray(HEADER, needed) };
      bytes = bytes.subarray(needed);
    }
    [chunks, held] = [[bytes], bytes.length];
  }
}

/** Values that JSON cannot hold come as an object of one key, which starts with a NUL so that it is no parameter's name. */
function revive(_: string, value: unknown): unknown {
  const [[key, text] = []] = typeof value === "object" && value !== null ? Object.entries(value) : [];
  if (key === "\0integer") return BigInt(text);
  if (key === "\0float") return Number(text);
  if (key === "\0typed") return new TypedParameter(String(text[0]), String(text[1]));
  return key === "\0bytes" ? Buffer.from(text, "hex") : value;
}

class Server {
  private braid: Braid | undefined;
  private readonly output = new Destination(undefined);

  async answer(json: Buffer, arrow: Buffer, signal: AbortSignal): Promise<void> {
    let reply: object;
    try {
      const result = await this.perform(JSON.parse(json.toString(), revive) as Request, arrow, signal);
      reply = result ? await this.deliver(result as QueryResult) : {};
    } catch (error) {
      const known = error instanceof BraidError ? error : new BraidError("QUERY_FAILED", messageOf(error));
      const { message, code, system, dataset, line, column } = known;
      reply = { error: { message, code, system, dataset, line, column } };
    }
    await this.send("J", Buffer.from(JSON.stringify(reply)));
  }

  async close(): Promise<void> {
    await this.braid?.close();
  }

  private async perform(request: Request, arrow: Buffer, signal: AbortSignal): Promise<Result | undefined> {
    if (request.action === "connect") {
      this.braid ??= await connect(request);
      return undefined;
    }
    const { braid } = this;
    if (!braid) throw new BraidError("CLOSED", "The first request must be to connect.");
    if (request.action === "execute") return braid.executeBatch(request.sql, { ...request, signal });
    const table = (await loadArrow()).library.tableFromIPC(arrow);
    if (request.action === "write") return braid.dataset.write(request.name, table, request.options, { signal });
    await braid.register(request.name, table, { signal });
    return undefined;
  }

  private async deliver(result: QueryResult): Promise<object> {
    if (result.schema.fields.length > 0)
      for await (const piece of arrowStream(result.schema, result)) await this.send("A", piece);
    const { rowsAffected, notices, stats } = result;
    return { rowsAffected, notices, stats, display: result[DISPLAY]() };
  }

  private async send(kind: string, body: Buffer): Promise<void> {
    const header = Buffer.alloc(HEADER, kind);
    header.writeUInt32LE(body.length, 1);
    await this.output.write(header);
    await this.output.write(body);
  }
}

/** Serves until standard input ends, as it does when the parent dies. */
export async function serve(): Promise<void> {
  const server = new Server();
  const pieces: Buffer[] = [];
  let controller = new AbortController();
  let answering = Promise.resolve();
  for await (const { kind, body } of framesOf(process.stdin)) {
    if (kind === "A") pieces.push(body);
    if (kind === "C") controller.abort();
    if (kind !== "J") continue;
    controller = new AbortController();
    const [arrow, { signal }] = [Buffer.concat(pieces.splice(0)), controller];
    // A reply that cannot be sent has nobody to read it.
    answering = answering.then(() => server.answer(body, arrow, signal)).catch(() => undefined);
  }
  controller.abort();
  await answering;
  await server.close();
}
