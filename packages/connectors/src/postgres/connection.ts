import type { Dialect } from "@braid/planner";
import type pg from "pg";
import type { LoadedColumn, Rows } from "../common/connector.js";
import type { NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import type { CatalogConnection, Template } from "./catalog.js";
import { Load } from "./copy-in.js";
import { copyOut } from "./copy-out.js";
import { postgresDialect } from "./dialect.js";
import { type Facts, learnFacts, TIME_LIMIT_SQL } from "./facts.js";
import type { Destination } from "./logon/destination.js";
import { type Admitted, jdbcAccess } from "./logon/log-on.js";
import { Session } from "./session.js";
import { ownSettings, transactionSettings, urlSettings } from "./settings.js";
import { Wire } from "./wire.js";

const SESSION_SETTINGS = ownSettings("SET");

export class PostgresConnection implements CatalogConnection {
  readonly dialect: Dialect;
  readonly version: number;
  readonly isPooled: boolean;
  private readonly session: Session;
  /** The name under which each template that has been used is prepared, once it is. */
  private readonly prepared = new Map<Template, string | undefined>();
  private preparations = 0;
  private isReading = false;
  private timeLimitMs: number;

  private constructor(
    private readonly wire: Wire,
    readonly destination: Destination,
    readonly facts: Facts,
    { sessionInit, native }: ConnectRequest,
  ) {
    this.version = facts.version;
    this.dialect = postgresDialect(facts);
    this.isPooled = facts.isPooled;
    this.timeLimitMs = facts.timeLimitMs;
    const pooled = this.isPooled
      ? { settings: transactionSettings(destination.keywords), init: sessionInit, native }
      : undefined;
    this.session = new Session(wire, pooled);
  }

  static async open(
    admitted: Admitted,
    destination: Destination,
    request: ConnectRequest,
  ): Promise<PostgresConnection> {
    const { sessionInit, signal } = request;
    const wire = new Wire(admitted);
    const stop = (): unknown => wire.close();
    signal?.addEventListener("abort", stop);
    try {
      const opened = new PostgresConnection(wire, destination, await learnFacts(wire), request);
      const setup = [urlSettings(destination.keywords, "SET").join("; "), sessionInit, sessionInit && SESSION_SETTINGS];
      if (!opened.isPooled) for (const sql of setup) if (sql) await wire.exchange(sql);
      if (setup.some(Boolean)) opened.timeLimitMs = Number(await opened.query(`SELECT ${TIME_LIMIT_SQL}`));
      return opened;
    } catch (error) {
      admitted.socket.destroy();
      throw error;
    } finally {
      signal?.removeEventListener("abort", stop);
    }
  }

  get logonMs(): number {
    return this.wire.admitted.logonMs;
  }

  get isAlive(): boolean {
    return this.wire.isAlive;
  }

  /** Spark's options for reaching the same server as the same user, over a link that is as well protected. */
  get jdbc(): Record<string, string | undefined> {
    return jdbcAccess(this.wire.admitted, this.destination);
  }

  /**
   * The SQL that runs a template, which must be sent next. Planning a catalog query takes longer than running it,
   * so from its second use on it is prepared, unless the session is a pooler's.
   */
  filled(template: Template, ...values: string[]): string {
    const { prepared } = this;
    const known = prepared.get(template);
    if (known) return `EXECUTE ${known}(${values.join(", ")})`;
    const name = prepared.has(template) && !this.isPooled ? `braid_${++this.preparations}` : undefined;
    prepared.set(template, name);
    if (!name) return template(...values);
    const parameters = values.map((_, index) => `$${index + 1}`);
    return `PREPARE ${name} AS ${template(...parameters)}; ${this.filled(template, ...values)}`;
  }

  async query(sql: string): Promise<TextRow[]> {
    try {
      return (await this.session.send(sql)).rows;
    } catch (error) {
      // It may have failed before or after a PREPARE.
      this.prepared.clear();
      throw error;
    }
  }

  async execute(sql: string): Promise<number> {
    return (await this.session.send(sql)).rowCount ?? 0;
  }

  async run(sql: string): Promise<NativeResult> {
    const { fields, rows, rowCount } = await this.session.run(sql);
    return { names: fields.map(({ name }) => name), rows, count: rowCount ?? 0 };
  }

  /** The columns of a query, without running it. */
  async fieldsOf(sql: string): Promise<pg.FieldDef[]> {
    return (await this.session.send(`SELECT * FROM (${sql}\n) AS t LIMIT 0`)).fields;
  }

  async begin(isolation: string | undefined): Promise<void> {
    await this.session.send(isolation ? `BEGIN ISOLATION LEVEL ${isolation}` : "BEGIN");
  }

  /** Starts a transaction that the server ends as soon as it has sent the next stream, however slowly that is read. */
  beginReading(sql: string): Promise<TextRow[]> {
    this.isReading = true;
    return this.query(sql);
  }

  end(how: string): Promise<void> {
    this.isReading = false;
    return this.session.end(how);
  }

  async stream(request: StreamRequest): Promise<void> {
    const { timeLimitMs, destination } = this;
    const frame = await this.session.frame(request.sql, this.isReading);
    await this.wire.track((client) => copyOut(client, request, { system: destination.system, frame, timeLimitMs }));
  }

  load(table: string, columns: readonly LoadedColumn[], rows: Rows): Promise<number> {
    return this.session.transaction(() => this.wire.track((client) => new Load(client, table, columns).run(rows)));
  }

  setIdle(idle: boolean): void {
    const { socket } = this.wire.admitted;
    if (idle) socket.unref();
    else socket.ref();
  }

  close(): Promise<void> {
    return this.wire.close();
  }
}
