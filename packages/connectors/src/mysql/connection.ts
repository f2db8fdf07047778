import type { Dialect } from "@braid/planner";
import type mysql from "mysql2";
import type { LoadedColumn, Rows, WriteRequest } from "../common/connector.js";
import type { Connection, NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import type { Address } from "./address.js";
import { mySqlDialect } from "./dialect.js";
import { isTooBigSelect } from "./errors.js";
import { insertStatements } from "./insert.js";
import { type Client, logOff, logOn } from "./logon.js";
import { LARGEST_PACKET, ResultSetReader, ServerError } from "./result-set.js";
import { NATIVE_SETUP, type Server, serverOf, sessionSetup } from "./server.js";

const QUERY_COMMAND = Buffer.from([3]);
const KILL_TIMEOUT_MS = 2000;
/** Tells apart the servers behind one address, each of which numbers its own sessions. */
const IDENTITY = "CONCAT(@@hostname, ':', @@port)";

export class MySqlConnection implements Connection {
  isAlive = true;
  server!: Server;
  dialect!: Dialect;
  private identity: string | null | undefined;
  private running = 0;
  private onlyReads = false;
  /** Fails what is waiting for the server. */
  private readonly waiting = new Set<(error: Error) => void>();

  private constructor(
    readonly client: Client,
    readonly address: Address,
    private readonly system: string,
  ) {
    client.on("error", (error) => this.lose(error)).on("end", () => this.lose());
    // Once there is TLS the driver does not listen for this itself.
    client.stream.on("end", () => this.lose()).on("close", () => this.lose());
  }

  static open(
    address: Address,
    { sessionInit, native, signal }: ConnectRequest,
    system: string,
  ): Promise<MySqlConnection> {
    return logOn(address, signal, async (client) => {
      const opened = new MySqlConnection(client, address, system);
      const [[version, identity] = []] = await opened.query(`SELECT VERSION(), ${IDENTITY}`);
      opened.server = serverOf(version ?? "");
      opened.dialect = mySqlDialect(opened.server);
      opened.identity = identity;
      if (sessionInit) await opened.execute(sessionInit);
      await opened.execute(native ? NATIVE_SETUP : sessionSetup(opened.server));
      return opened;
    });
  }

  async query(sql: string): Promise<TextRow[]> {
    try {
      return await this.send<TextRow[]>(sql);
    } catch (error) {
      // `max_join_size` is meant for users' tables, but the catalog's views trip it too.
      if (!isTooBigSelect(error) || !sql.includes("information_schema.")) throw error;
      await this.send("SET sql_big_selects = 1");
      return this.send<TextRow[]>(sql).finally(() => this.send("SET sql_big_selects = 0"));
    }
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
    return this.answer((resolve, reject) => {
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

  /** Starts a transaction that only reads, and sees the data as it is now. */
  async beginSnapshot(): Promise<void> {
    this.onlyReads = true;
    await this.send("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
  }

  async end(how: string): Promise<void> {
    const { onlyReads } = this;
    this.onlyReads = false;
    // The server may drop a session as idle once it has sent its rows, which are good all the same.
    await this.send(how).catch((error: unknown) => (onlyReads ? this.close() : Promise.reject(error)));
  }

  async stream(request: StreamRequest): Promise<void> {
    const { client } = this;
    const { packetParser, stream } = client;
    const reader = new ResultSetReader(request, this.system);
    // Work that failed on this side counts as still running, since the server has not heard of it.
    this.running++;
    const finish = (): void => {
      client.packetParser = packetParser;
      this.running--;
    };
    await this.answer<void>((resolve, reject) => {
      const execute = (chunk: Buffer): void => {
        try {
          request.onBytes(chunk.length);
          reader.push(chunk);
          const waiting = reader.isDone ? undefined : reader.rows.takeBackPressure();
          if (waiting) stream.pause();
          waiting?.then(() => stream.resume(), reject);
          if (reader.isDone) resolve();
        } catch (error) {
          if (error instanceof ServerError) finish();
          else client.packetParser = { execute: () => undefined };
          reject(error);
        }
      };
      client.packetParser = { execute };
      this.writeCommand(Buffer.concat([QUERY_COMMAND, Buffer.from(request.sql)]));
    });
    finish();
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
    for await (const statement of insertStatements(this, table, columns, rows, batchSize)) {
      await inserting;
      inserting = insert(statement);
      inserting.catch(() => undefined);
    }
    await inserting;
    return count;
  }

  setIdle(idle: boolean): void {
    if (idle) this.client.stream.unref();
    else this.client.stream.ref();
  }

  async close(): Promise<void> {
    const { isAlive, running, client } = this;
    this.lose();
    if (isAlive && running === 0) return logOff(client);
    client.destroy();
    client.stream.destroy();
    if (isAlive) await this.kill().catch(() => undefined);
  }

  private lose(error = new Error("the connection was closed")): void {
    this.isAlive = false;
    for (const fail of this.waiting) fail(error);
  }

  /** Settles as `ask` decides, or when the connection is lost. */
  private async answer<T>(ask: (resolve: (value: T) => void, reject: (error: unknown) => void) => void): Promise<T> {
    if (!this.isAlive) throw new Error("the connection was closed");
    let fail: (error: Error) => void = () => undefined;
    this.running++;
    try {
      return await new Promise<T>((resolve, reject) => {
        fail = reject;
        this.waiting.add(fail);
        ask(resolve, reject);
      });
    } finally {
      this.waiting.delete(fail);
      this.running--;
    }
  }

  private send<Result>(sql: string, fields?: mysql.FieldPacket[]): Promise<Result> {
    return this.answer((resolve, reject) => {
      const options = { sql, rowsAsArray: true, typeCast: (field: mysql.TypeCastField) => field.string("utf8") };
      this.client.query(options, (error, result, described) => {
        fields?.push(...(described ?? []));
        if (error?.fatal) this.isAlive = false;
        return error ? reject(error) : resolve(result as Result);
      });
    });
  }

  private writeCommand(payload: Buffer): void {
    for (let start = 0, sequence = 0; start <= payload.length; start += LARGEST_PACKET, sequence++) {
      const piece = payload.subarray(start, start + LARGEST_PACKET);
      const header = Buffer.alloc(4);
      header.writeUInt32LE(piece.length + (sequence % 256) * 2 ** 24);
      this.client.write(Buffer.concat([header, piece]));
    }
  }

  /** The server notices a closed socket only when it next writes to it, so another session ends this one. */
  private kill(): Promise<void> {
    return logOn(this.address, AbortSignal.timeout(KILL_TIMEOUT_MS), async (client) => {
      const killer = new MySqlConnection(client, this.address, this.system);
      const [[identity] = []] = await killer.query(`SELECT ${IDENTITY}`);
      if (identity === this.identity) await killer.execute(`KILL ${this.client.threadId}`).catch(() => undefined);
      await killer.close();
    });
  }
}
