import type { Socket } from "node:net";
import { type ChannelCredentials, Client, type ClientReadableStream, credentials, Metadata } from "@grpc/grpc-js";
import type { SparkAddress } from "./address.js";
import { decodeResponse, encoderOf, type Method, pathOf, type Response } from "./protocol.js";

/** Closing a channel waits for its peer, and never ends a handshake, so its sockets must be at hand to destroy. */
function noting(sockets: Set<Socket>, plain: ChannelCredentials): ChannelCredentials {
  const create = plain._createSecureConnector.bind(plain);
  plain._createSecureConnector = (...given) => {
    const connector = create(...given);
    const connect = connector.connect.bind(connector);
    connector.connect = (socket) => {
      sockets.add(socket.once("close", () => sockets.delete(socket)));
      return connect(socket);
    };
    return connector;
  };
  return plain;
}

/** A gRPC channel to a cluster. One that has failed is closed, and another takes its place. */
export class Link {
  private readonly client: Client;
  private readonly metadata = new Metadata();
  private readonly sockets = new Set<Socket>();

  constructor({ target, usesTls, isLoopback, headers }: SparkAddress) {
    const security = usesTls ? credentials.createSsl() : credentials.createInsecure();
    this.client = new Client(target, noting(this.sockets, security), {
      "grpc.max_receive_message_length": -1,
      "grpc.max_metadata_size": 1 << 20,
      "grpc.enable_http_proxy": Number(!isLoopback),
      "grpc.use_local_subchannel_pool": 1,
      "grpc.keepalive_time_ms": 60_000,
      "grpc.keepalive_timeout_ms": 20_000,
    });
    for (const [key, value] of Object.entries(headers)) this.metadata.set(key, value);
  }

  /** Rejects with gRPC's own error. */
  call(method: Method, request: object, patienceMs: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.client.makeUnaryRequest(
        pathOf(method),
        encoderOf(method),
        (bytes) => bytes,
        request,
        this.metadata,
        { deadline: Date.now() + patienceMs },
        (error, bytes) => (error ? reject(error) : resolve(bytes as Buffer)),
      );
    });
  }

  stream(method: Method, request: object): ClientReadableStream<Response> {
    return this.client.makeServerStreamRequest(
      pathOf(method),
      encoderOf(method),
      decodeResponse,
      request,
      this.metadata,
    );
  }

  /** Fails every call that is under way. */
  close(): void {
    this.client.close();
    for (const socket of this.sockets) socket.destroy();
  }
}
