import type { Socket } from "node:net";
import type { Dialect } from "@braid/planner";
import mysql from "mysql2";
import type { LoadedColumn, Rows, WriteRequest } from "../connector.js";
import type { Connection, ConnectRequest, NativeResult, StreamRequest, TextRow } from "../sql/driver.js";
import { mySqlDialect } from "./dialect.js";
import { insertStatements } from "./insert.js";
import { LARGEST_PACKET, ResultSetReader } from "./result-set.js";
import { NATIVE_SETUP, type Server, serverOf, sessionSetup } from "./server.js";

const QUERY_COMMAND = Buffer.from([3]);
const KILL_TIMEOUT_MS = 2000;

/** What `mysql2` has but does not declare. Every byte from the server goes to `packetParser`. */
interface Internals {
  readonly stream: Socket;
  packetParser: { execute(chunk: Buffer): void };
  write(bytes: Buffer): void;
}

function connect(config: mysql.ConnectionOptions): Promise<mysql.Connection> {
  return new Promise((resolve, reject) => {
    const client = mysql.createConnection(config);
    client.on("error", reject).connect((error) => (error ? reject(error) : resolve(client)));
  });
}

export class MySqlConnection implements Connection {
  isAlive = true;
  server!: Server;
  dialect!: Dialect;
  private running = 0;
  private failStream: ((error: Error) => void) | undefined;

  private constructor(
    private readonly client: mysql.Connection,
    private readonly config: mysql.ConnectionOptions,
    private readonly system: string,
  ) {
    const lose = (error?: Error): void => {
      this.isAlive = false;
      this.failStream?.(error ?? new Error("the connection was closed"));
    };
    client.on("error", lose).on("end", lose);
  }

  static async open(
    config: mysql.ConnectionOptions,
    { sessionInit, native }: ConnectRequest,
    system: string,
  ): Promise<MySqlConnection> {
    const opened = new MySqlConnection(await connect(config), config, system);
    try {
      opened.server = serverOf((await opened.query("SELECT VERSION()"))[0]?.[0] ?? "");
      opened.dialect = mySqlDialect(opened.server);
      if (sessionInit) await opened.execute(sessionInit);
      await opened.execute(native ? NATIVE_SETUP : sessionSetup(opened.server));
      return opened;
    } catch (error) {
      opened.client.destroy();
      throw error;
    }
  }

  private get internals(): Internals {
    return this.client as unknown as Internals;
  }

  query(sql: string): Promise<TextRow[]> {
    return this.send<TextRow[]>(sql);
  }

  async execute(sql: string): Promise<number> {
    return (await this.send<mysql.ResultSetHeader>(sql)).affectedRows ?? 0;
  }

  async run(sql: string): Promise<NativeResult> {
    const fields: mysql.FieldPacket[] = [];
    const result = await this.send<TextRow[] | mysql.ResultSetHeader>(sql, fields);
    if (!Array.isArray(result)) return { names: [], rows: [], count: result.affectedRows };
    // A procedure answers with a list of results.
    const isNested = Array.isArray(fields[0]);
    const rows = isNested ? (result[0] as unknown as TextRow[]) : result;
    return { names: (isNested ? fields.slice(0, 1).flat() : fields).map(({ name }) => name), rows, count: rows.length };
  }

  /** The columns of a query, without running it. */
  fieldsOf(sql: string): Promise<mysql.FieldPacket[]> {
    return new Promise((resolve, reject) => {
      this.client.prepare(sql, (error, statement) => {
        if (error) return reject(error);
        this.client.unprepare(sql);
        return resolve((statement as unknown as { columns: mysql.FieldPacket[] }).columns);
      });
    });
  }

  async begin(isolation: string | undefined): Promise<void> {
    if (isolation) await this.send(`SET TRANSACTION ISOLATION LEVEL ${isolation}`);
    await this.send("START TRANSACTION");
  }

  async end(how: string): Promise<void> {
    await this.send(how);
  }

  async stream(request: StreamRequest): Promise<void> {
    const { internals } = this;
    const { packetParser, stream } = internals;
    const reader = new ResultSetReader(request, this.system);
    this.running++;
    await new Promise<void>((resolve, reject) => {
      this.failStream = reject;
      const execute = (chunk: Buffer): void => {
        try {
          request.onBytes(chunk.length);
          reader.push(chunk);
          const waiting = reader.isDone ? undefined : reader.rows.takeBackPressure();
          if (waiting) stream.pause();
          waiting?.then(() => stream.resume(), reject);
          if (reader.isDone) resolve();
        } catch (error) {
          internals.packetParser = { execute: () => undefined };
          reject(error);
        }
      };
      internals.packetParser = { execute };
      this.writeCommand(Buffer.concat([QUERY_COMMAND, Buffer.from(request.sql)]));
    });
    internals.packetParser = packetParser;
    this.running--;
    await reader.rows.finish();
  }

  async load(
    table: string,
    columns: readonly LoadedColumn[],
    rows: Rows,
    { batchSize }: WriteRequest,
  ): Promise<number> {
    let count = 0;
    let inserting: Promise<void> | undefined;
    const insert = async (statement: Buffer): Promise<void> => {
      const result = await this.send<mysql.ResultSetHeader>(statement.toString());
      // Even in strict mode, a value that was rounded or lost its trailing blanks is only a note.
      if (result.warningStatus > 0)
        throw new Error((await this.query("SHOW WARNINGS"))[0]?.[2] ?? "the server changed a value");
      count += result.affectedRows;
    };
    // The next statement is made while the server runs the last.
    for await (const statement of insertStatements(table, columns, rows, batchSize)) {
      await inserting;
      inserting = insert(statement);
      inserting.catch(() => undefined);
    }
    await inserting;
    return count;
  }

  setIdle(idle: boolean): void {
    if (idle) this.internals.stream.unref();
    else this.internals.stream.ref();
  }

  async close(): Promise<void> {
    const { isAlive } = this;
    this.isAlive = false;
    this.setIdle(false);
    if (isAlive && this.running === 0) return new Promise((resolve) => this.client.end(() => resolve()));
    this.failStream?.(new Error("the connection was closed"));
    if (isAlive) await this.kill().catch(() => undefined);
    this.client.destroy();
    this.internals.stream.destroy();
  }

  private async send<Result>(sql: string, fields?: mysql.FieldPacket[]): Promise<Result> {
    this.running++;
    try {
      return await new Promise<Result>((resolve, reject) => {
        const options = { sql, rowsAsArray: true, typeCast: (field: mysql.TypeCastField) => field.string("utf8") };
        this.client.query(options, (error, result, described) => {
          fields?.push(...(described ?? []));
          if (error?.fatal) this.isAlive = false;
          return error ? reject(error) : resolve(result as Result);
        });
      });
    } finally {
      this.running--;
    }
  }

  private writeCommand(payload: Buffer): void {
    for (let start = 0, sequence = 0; start <= payload.length; start += LARGEST_PACKET, sequence++) {
      const piece = payload.subarray(start, start + LARGEST_PACKET);
      const header = Buffer.alloc(4);
      header.writeUInt32LE(piece.length + (sequence % 256) * 2 ** 24);
      this.internals.write(Buffer.concat([header, piece]));
    }
  }

  /** The server notices a closed socket only when it next writes to it, so another session ends this one. */
  private async kill(): Promise<void> {
    const killer = await connect({ ...this.config, connectTimeout: KILL_TIMEOUT_MS });
    await new Promise((resolve) =>
      killer.query({ sql: `KILL ${this.client.threadId}`, timeout: KILL_TIMEOUT_MS }, resolve),
    );
    await new Promise((resolve) => killer.end(resolve));
  }
}
