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
  message ConfigOperation { Pairs set = 1; }

  message ExecutePlan { string sessionId = 1; User user = 2; Plan plan = 3; repeated RequestOption options = 5; string operationId = 6; }
  message ReattachExecute { string sessionId = 1; User user = 2; string operationId = 3; string lastResponseId = 5; }
  message Config { string sessionId = 1; User user = 2; ConfigOperation operation = 3; }
  message Interrupt { string sessionId = 1; User user = 2; int32 kind = 4; }
  message ReleaseSession { string sessionId = 1; User user = 2; }

  message ArrowBatch { bytes data = 2; }
  message Stage { int64 tasks = 2; int64 completedTasks = 3; }
  message Progress { repeated Stage stages = 1; }
  message Empty {}
  message Response { ArrowBatch arrowBatch = 2; string responseId = 13; Empty complete = 14; Progress progress = 18; }
`);

export const APPEND_MODE = 1;
export const INTERRUPT_ALL = 1;

export type Method = "ExecutePlan" | "ReattachExecute" | "Config" | "Interrupt" | "ReleaseSession";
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
  readonly complete?: object;
  readonly progress?: { readonly stages?: readonly { readonly tasks?: number; readonly completedTasks?: number }[] };
}

export function pathOf(method: Method): string {
  return `/spark.connect.SparkConnectService/${method}`;
}

export function encoderOf(method: Method): (request: object) => Buffer {
  return (request) => Buffer.from(root.lookupType(method).encode(request).finish());
}

export function decodeResponse(bytes: Buffer): Response {
  const type = root.lookupType("Response");
  return type.toObject(type.decode(bytes), { longs: Number });
}
