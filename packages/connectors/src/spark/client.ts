import { randomUUID } from "node:crypto";
import { userInfo } from "node:os";
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError } from "@grpc/grpc-js";
import type { SparkAddress } from "./address.js";
import { type Failure, SparkError } from "./errors.js";
import {
  decodeErrorChain,
  decodeResponse,
  encoderOf,
  errorIdIn,
  INTERRUPT_ALL,
  type Method,
  type Plan,
  pathOf,
  type Response,
  type StringMap,
} from "./protocol.js";

const LOGON_MS = 60_000;
const FAREWELL_MS = 5000;

/** One session on a Spark Connect server. */
export class SparkClient {
  private readonly client: Client;
  private readonly metadata = new Metadata();
  private readonly identity: object;
  private readonly running = new Set<ClientReadableStream<Response>>();

  constructor({ target, usesTls, isLoopback, userId, headers }: SparkAddress) {
    this.client = new Client(target, usesTls ? credentials.createSsl() : credentials.createInsecure(), {
      "grpc.max_receive_message_length": -1,
      "grpc.max_metadata_size": 1 << 20,
      "grpc.enable_http_proxy": Number(!isLoopback),
      "grpc.use_local_subchannel_pool": 1,
    });
    for (const [key, value] of Object.entries(headers)) this.metadata.set(key, value);
    this.identity = { sessionId: randomUUID(), user: { userId: userId ?? userInfo().username } };
  }

  async configure(settings: StringMap): Promise<void> {
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    await this.call("Config", { operation: { set: { pairs } } }, LOGON_MS);
  }

  execute(plan: Plan): AsyncGenerator<Response> {
    return this.responses("ExecutePlan", { plan });
  }

  /** The server carries such an operation through even if this process dies. It ends each stream after a while. */
  async executeDetached(plan: Plan): Promise<void> {
    const operationId = randomUUID();
    let responses = this.responses("ExecutePlan", {
      plan,
      operationId,
      options: [{ reattaching: { reattachable: true } }],
    });
    for (let last: Response | undefined; ; ) {
      for await (const response of responses) last = response;
      if (last?.complete) return;
      responses = this.responses("ReattachExecute", { operationId, lastResponseId: last?.responseId });
    }
  }

  /** Stops what the session is running, and drops its views. */
  async close(isReachable: boolean): Promise<void> {
    if (isReachable && this.running.size > 0)
      await this.call("Interrupt", { kind: INTERRUPT_ALL }, FAREWELL_MS).catch(() => undefined);
    for (const stream of this.running) stream.cancel();
    if (isReachable) await this.call("ReleaseSession", {}, FAREWELL_MS).catch(() => undefined);
    this.client.close();
  }

  private call(method: Method, request: object, patienceMs: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const [message, options] = [{ ...this.identity, ...request }, { deadline: Date.now() + patienceMs }];
      this.client.makeUnaryRequest(
        pathOf(method),
        encoderOf(method),
        (bytes) => bytes,
        message,
        this.metadata,
        options,
        (error, bytes) => (error ? reject(new SparkError(error)) : resolve(bytes as Buffer)),
      );
    });
  }

  private async *responses(method: Method, request: object): AsyncGenerator<Response> {
    const message = { ...this.identity, ...request };
    const stream = this.client.makeServerStreamRequest(
      pathOf(method),
      encoderOf(method),
      decodeResponse,
      message,
      this.metadata,
    );
    this.running.add(stream.on("error", () => undefined));
    try {
      yield* stream;
    } catch (error) {
      throw new SparkError(await this.withCause(error as ServiceError));
    } finally {
      this.running.delete(stream);
      stream.cancel();
    }
  }

  /** When two stages fail at once, Spark says only that, and keeps the cause until it is asked. */
  private async withCause(error: ServiceError): Promise<Failure> {
    const [status] = error.details?.startsWith("Multiple failures")
      ? error.metadata.get("grpc-status-details-bin")
      : [];
    if (!(status instanceof Buffer)) return error;
    const chain = await this.call("FetchErrorDetails", { errorId: errorIdIn(status) }, FAREWELL_MS).then(
      decodeErrorChain,
      () => [],
    );
    return { code: error.code, details: chain[1] ?? error.details };
  }
}
