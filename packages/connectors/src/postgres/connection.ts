import { connect as connectSocket, type Socket } from "node:net";
import type { Dialect } from "@braid/planner";
import pg from "pg";
import type { LoadedColumn, Rows } from "../connector.js";
import type { Connection, ConnectRequest, NativeResult, StreamRequest, TextRow } from "../sql/driver.js";
import { PREPARE_DESCRIBE, PREPARE_SIGNATURES } from "./catalog.js";
import { copyIn } from "./copy-in.js";
import { copyOut } from "./copy-out.js";
import { postgresDialect } from "./dialect.js";

const CANCEL_REQUEST = 80_877_102;
const CANCEL_TIMEOUT_MS = 2000;

export const SESSION_SETTINGS = `SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET client_encoding = 'UTF8'; SET extra_float_digits = 3;
  SET standard_conforming_strings = on`;
const SESSION_SETUP = `${SESSION_SETTINGS}; ${PREPARE_DESCRIBE}; ${PREPARE_SIGNATURES};
  SELECT current_setting('server_version_num'), current_setting('server_encoding'), datcollate, to_jsonb(d) ->> 'datlocprovider'
  FROM pg_database d WHERE datname = current_database()`;

/** What `pg` knows about a session but does not declare. */
interface Internals {
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: { readonly stream: Socket };
}

const AS_TEXT = { getTypeParser: () => String } as pg.CustomTypesConfig;

export class PostgresConnection implements Connection {
  isAlive = true;
  dialect!: Dialect;
  version = 0;
  private running = 0;

  private constructor(
    private readonly client: pg.Client,
    private readonly system: string,
  ) {
    const lose = (): void => {
      this.isAlive = false;
    };
    client.on("error", lose).on("end", lose);
  }

  static async open(
    config: pg.ClientConfig,
    { sessionInit }: ConnectRequest,
    system: string,
  ): Promise<PostgresConnection> {
    const opened = new PostgresConnection(new pg.Client({ ...config, types: AS_TEXT }), system);
    try {
      await opened.client.connect();
      if (sessionInit) await opened.execute(sessionInit);
      const [[version, encoding, collation, provider] = []] = await opened.query(SESSION_SETUP);
      const sortsBytewise = /^(C|POSIX|C\.UTF-?8)$/i.test(collation ?? "") && (provider ?? "c") === "c";
      opened.version = Number(version);
      opened.dialect = postgresDialect({ version: opened.version, encoding: encoding ?? "", sortsBytewise });
      return opened;
    } catch (error) {
      opened.socket.destroy();
      throw error;
    }
  }

  private get socket(): Socket {
    return (this.client as unknown as Internals).connection.stream;
  }

  async query(sql: string): Promise<TextRow[]> {
    return (await this.send(sql)).rows;
  }

  async execute(sql: string): Promise<number> {
    return (await this.send(sql)).rowCount ?? 0;
  }

  async run(sql: string): Promise<NativeResult> {
    const { fields, rows, rowCount } = await this.send(sql);
    return { names: fields.map(({ name }) => name), rows, count: rowCount ?? 0 };
  }

  /** The columns of a query, without running it. */
  async fieldsOf(sql: string): Promise<pg.FieldDef[]> {
    return (await this.send(`SELECT * FROM (${sql}\n) AS t LIMIT 0`)).fields;
  }

  async begin(isolation: string | undefined): Promise<void> {
    await this.send(isolation ? `BEGIN ISOLATION LEVEL ${isolation}` : "BEGIN");
  }

  async end(how: string): Promise<void> {
    await this.send(how);
  }

  stream(request: StreamRequest): Promise<void> {
    return this.track(copyOut(this.client, request, this.system));
  }

  load(table: string, columns: readonly LoadedColumn[], rows: Rows): Promise<number> {
    return this.track(copyIn(this.client, table, columns, rows));
  }

  setIdle(idle: boolean): void {
    if (idle) this.socket.unref();
    else this.socket.ref();
  }

  async close(): Promise<void> {
    const { isAlive } = this;
    this.isAlive = false;
    this.setIdle(false);
    if (isAlive && this.running === 0) return this.client.end();
    // The server notices a closed socket only when it next writes to it.
    if (isAlive) await this.cancel();
    this.socket.destroy();
  }

  private async send(sql: string): Promise<pg.QueryArrayResult<(string | null)[]>> {
    const results = await this.track(this.client.query<(string | null)[]>({ text: sql, rowMode: "array" }));
    return Array.isArray(results) ? results.at(-1) : results;
  }

  /** Work that failed on this side counts as still running, since it may have been abandoned half way. */
  private async track<T>(work: Promise<T>): Promise<T> {
    this.running++;
    try {
      const result = await work;
      this.running--;
      return result;
    } catch (error) {
      if (error instanceof pg.DatabaseError) this.running--;
      if (error instanceof pg.DatabaseError && error.severity === "FATAL") this.isAlive = false;
      throw error;
    }
  }

  private cancel(): Promise<void> {
    const { processID, secretKey } = this.client as unknown as Internals;
    const { host, port } = this.client;
    const request = Buffer.alloc(16);
    for (const [index, word] of [request.length, CANCEL_REQUEST, processID, secretKey].entries())
      request.writeInt32BE(word, 4 * index);
    const socket = host.startsWith("/")
      ? connectSocket(`${host}/.s.PGSQL.${port}`)
      : connectSocket(port, this.socket.remoteAddress ?? host);
    return new Promise((resolve) => {
      socket.setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy());
      socket.on("error", () => undefined).on("close", () => resolve());
      socket.resume().write(request);
    });
  }
}
