import protobuf from "protobufjs";

/** The part of Spark Connect that Braid speaks. A field that is left out is skipped when a message is decoded. */
const { root } = protobuf.parse(`syntax = "proto3";
  message User { string userId = 1; }
  message Sql { string query = 1; }
  message LocalRelation { bytes data = 1; }
  message DataSource { string format = 1; map<string, string> options = 3; }
  message Read { DataSource dataSource = 2; }
  message Relation { Read read = 2; Sql sql = 10; LocalRelation localRelation = 11; }
  message Write { Relation input = 1; string source = 2; int32 mode = 5; map<string, string> options = 9; }
  message CreateView { Relation input = 1; string name = 2; bool replace = 4; }
  message Command { Write write = 2; CreateView createView = 3; }
  message Plan { Relation root = 1; Command command = 2; }
  message Reattaching { bool reattachable = 1; }
  message RequestOption { Reattaching reattaching = 1; }
  message Pair { string key = 1; string value = 2; }
  message Pairs { repeated Pair pairs = 1; }
  message Keys { repeated string keys = 1; }
  message ConfigOperation { Pairs set = 1; Keys get = 4; }
  message Empty {}
  message Until { string responseId = 1; }

  message ExecutePlan { string sessionId = 1; User user = 2; Plan plan = 3; repeated RequestOption options = 5; string operationId = 6; string clientType = 4; string serverSession = 8; }
  message ReattachExecute { string sessionId = 1; User user = 2; string operationId = 3; string lastResponseId = 5; string serverSession = 6; }
  message ReleaseExecute { string sessionId = 1; User user = 2; string operationId = 3; Empty all = 5; Until until = 6; string serverSession = 7; }
  message Config { string sessionId = 1; User user = 2; ConfigOperation operation = 3; string serverSession = 8; }
  message ReleaseSession { string sessionId = 1; User user = 2; }
  message FetchErrorDetails { string sessionId = 1; User user = 2; string errorId = 3; }

  message ArrowBatch { bytes data = 2; }
  message Stage { int64 tasks = 2; int64 completedTasks = 3; }
  message Progress { repeated Stage stages = 1; }
  message Response { ArrowBatch arrowBatch = 2; string responseId = 13; Empty complete = 14; string serverSession = 15; Progress progress = 18; }
  message Configured { repeated Pair pairs = 2; string serverSession = 4; }

  message ErrorInfo { map<string, string> metadata = 3; }
  message Detail { ErrorInfo info = 2; }
  message Status { repeated Detail details = 3; }
  message Throwable { string message = 2; }
  message ErrorChain { repeated Throwable errors = 2; }
`);

export const APPEND_MODE = 1;

export type Method =
  "ExecutePlan" | "ReattachExecute" | "Config" | "ReleaseExecute" | "ReleaseSession" | "FetchErrorDetails";
export type StringMap = Readonly<Record<string, string>>;

export type Relation =
  | { readonly sql: { readonly query: string } }
  | { readonly localRelation: { readonly data: Uint8Array } }
  | { readonly read: { readonly dataSource: { readonly format: string; readonly options: StringMap } } };

export type Command =
  | {
      readonly write: {
        readonly input: Relation;
        readonly source: string;
        readonly mode: number;
        readonly options: StringMap;
      };
    }
  | { readonly createView: { readonly input: Relation; readonly name: string; readonly replace: boolean } };

export type Plan = { readonly root: Relation } | { readonly command: Command };

export interface Response {
  /** A whole Arrow IPC stream. */
  readonly arrowBatch?: { readonly data: Uint8Array };
  readonly responseId?: string;
  readonly serverSession?: string;
  readonly complete?: object;
  readonly progress?: { readonly stages?: readonly { readonly tasks?: number; readonly completedTasks?: number }[] };
}

export function pathOf(method: Method): string {
  return `/spark.connect.SparkConnectService/${method}`;
}

export function encoderOf(method: Method): (request: object) => Buffer {
  return (request) => Buffer.from(root.lookupType(method).encode(request).finish());
}

function decode<Message>(name: string, bytes: Buffer): Message {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { longs: Number }) as Message;
}

export function decodeResponse(bytes: Buffer): Response {
  return decode("Response", bytes);
}

export interface Configured {
  readonly pairs?: readonly { readonly key: string; readonly value?: string }[];
  readonly serverSession?: string;
}

export function decodeConfigured(bytes: Buffer): Configured {
  return decode("Configured", bytes);
}

/** From the `google.rpc.Status` that comes with a failure. */
export function errorIdIn(status: Buffer): string | undefined {
  return decode<{ details?: { info?: { metadata?: StringMap } }[] }>("Status", status).details?.[0]?.info?.metadata
    ?.errorId;
}

/** An error's message, and then those of its causes. */
export function decodeErrorChain(bytes: Buffer): string[] {
  return (decode<{ errors?: { message?: string }[] }>("ErrorChain", bytes).errors ?? []).map(
    ({ message }) => message ?? "",
  );
}
