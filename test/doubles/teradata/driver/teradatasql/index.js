// A double of Teradata's Node driver. It refuses what the real one refuses, and loses what the real one loses.
const { join } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { MessageChannel, receiveMessageOnPort, Worker } = require("node:worker_threads");
const { violations } = require("../../restrictions.cjs");

/** The parameters that the tests use, with the values that each takes. */
const PARAMETERS = new Map(
  [
    ["host user password database logmech logdata sslmode sslca error_table_1_suffix", /(?:)/],
    ["dbs_port https_port sessions logon_timeout request_timeout connect_timeout redrive", /^\d+$/],
    ["encryptdata cop sslcrl sslocsp teradata_values", /^(true|false)$/],
    ["tmode", /^(DEFAULT|ANSI|TERA)$/],
  ].flatMap(([keys, values]) => keys.split(" ").map((key) => [key, values])),
);
const ESCAPE =
  /^\{fn (teradata_(?:try_fast(?:load|export)|sessions\(\d+\)|nativesql|get_errors|get_warnings|logon_sequence_number|database_version|driver_version|provide\(transaction_mode\)|parameter\(\d+,[\w (),]+\)))\}/;
/** The types that some sample declares for a parameter. */
const DECLARABLE =
  /^(BYTEINT|SMALLINT|INTEGER|BIGINT|FLOAT|NUMBER|XML|BLOB|(DECIMAL|CHAR|BYTE|VARBYTE)\(\d+\)|PERIOD\([A-Z ]+\)|INTERVAL \w+\(4\)( TO \w+)?)$/;
const TYPE_NAMES = {
  TINYINT: "BYTEINT",
  DOUBLE: "FLOAT",
  HUGEINT: "DECIMAL",
  BLOB: "VARBYTE",
  CASESPECIFIC: "VARCHAR",
};
const LARGEST_REQUEST = 1 << 20;

/** What each fetch leaves behind, for as long as the process lives. */
const leaked = [];

class OperationalError extends Error {}

function failure(text, number) {
  const frames = Array.from(
    { length: 50 },
    (_, line) => ` at gosqldriver/teradatasql.formatError ErrorUtil.go:${line}`,
  );
  const source = number ? `[Teradata Database] [Error ${number}]` : "[Teradata SQL Driver]";
  return new OperationalError(
    [
      `[Version 20.0.55] [Session 0] ${source} ${text}`,
      ...frames,
      ...(number ? [] : ["Caused by connection refused"]),
    ].join("\n"),
  );
}

function bound(value, declared) {
  if (declared && !DECLARABLE.test(declared)) throw failure(`${declared} is no type for teradata_parameter`);
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean" || Array.isArray(value))
    throw new TypeError(`unsupported parameter type ${typeof value}`);
  if (typeof value === "number" && declared && declared !== "FLOAT")
    throw failure(`a number cannot be bound as ${declared}`, 3535);
  return value instanceof Uint8Array ? Buffer.from(value).toString("hex") : String(value);
}

function cell(text, type, exact) {
  if (text === null) return null;
  if (/^(BYTEINT|SMALLINT|INTEGER|FLOAT)$/.test(type) || (type === "DECIMAL" && !exact)) return Number(text);
  if (type === "TIMESTAMP" && !exact) return new Date(`${text}Z`);
  if (type === "TIMESTAMP WITH TIME ZONE") return `${text}:00`;
  // Teradata writes no zero before a decimal point.
  if (type === "DECIMAL") return text.replace(/^(-?)0\./, "$1.");
  return type === "BIGINT" ? BigInt(text) : type === "VARBYTE" ? new Uint8Array(Buffer.from(text, "hex")) : text;
}

class Cursor {
  description = null;
  columntypename = null;
  rowcount = -1n;
  #rows = [];
  #stalls = false;
  #isExport = false;

  constructor(connection) {
    this.connection = connection;
  }

  execute(sql, parameters) {
    this.#take(this.connection.call(this.#request(sql, parameters)));
  }

  async executeAsync(sql, parameters) {
    this.#take(await this.connection.callAsync(this.#request(sql, parameters)));
  }

  fetchmany(count = 1) {
    if (this.#stalls) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    const rows = this.#rows.splice(0, count);
    leaked.push(Buffer.from(rows.join()));
    return rows.map((row) => row.map((text, index) => cell(text, this.columntypename[index], this.connection.exact)));
  }

  close() {
    if (this.#isExport) this.connection.call({ kind: "end export" });
    this.#isExport = false;
  }

  #request(text, parameters = []) {
    this.close();
    const escapes = [];
    let sql = text;
    for (let found = ESCAPE.exec(sql); found; found = ESCAPE.exec(sql)) {
      escapes.push(found[1]);
      sql = sql.slice(found[0].length);
    }
    const [problem] = violations(sql);
    if (problem) throw failure(`Syntax error: ${problem}`, 3706);
    const declared = (index) =>
      escapes.find((each) => each.startsWith(`teradata_parameter(${index + 1},`))?.replace(/^[^,]*,|\)$/g, "");
    const rows = (Array.isArray(parameters[0]) ? parameters : parameters.length > 0 ? [parameters] : []).map((row) =>
      row.map((value, index) => bound(value, declared(index))),
    );
    const isLarge = Buffer.byteLength(sql + rows.join()) > LARGEST_REQUEST;
    return { kind: "request", sql, rows, escapes, isLarge, autocommit: this.connection.autocommit };
  }

  #take({ columns, rows = [], count, stalls, isExport }) {
    const sizes = (type) =>
      (/\((\d+),(\d+)\)/.exec(type)?.slice(1) ?? (type === "HUGEINT" ? [38, 0] : [0, /^TIME/.test(type) ? 6 : 0])).map(
        BigInt,
      );
    this.description = columns?.map(([name, type]) => [name, "string", null, 200n, ...sizes(type), true]) ?? null;
    this.columntypename = columns?.map(([, type]) => TYPE_NAMES[type] ?? type.replace(/\(.*/, "")) ?? null;
    this.rowcount = BigInt(count ?? rows.length);
    [this.#rows, this.#stalls, this.#isExport] = [rows, stalls, isExport];
  }
}

class Connection {
  autocommit = true;
  #flag = new Int32Array(new SharedArrayBuffer(4));
  #isBusy = false;

  constructor({ dbs_port: port = "1025", teradata_values: values }) {
    const { port1, port2 } = new MessageChannel();
    this.exact = values === "false";
    this.channel = port1;
    this.link = new Worker(join(__dirname, "link.cjs"), {
      workerData: { port: Number(port), channel: port2, flag: this.#flag },
      transferList: [port2],
      execArgv: [],
    });
    this.link.unref();
  }

  #send(message) {
    if (this.#isBusy)
      throw new Error("[Error 801] An asynchronous operation is already in progress on this connection");
    Atomics.store(this.#flag, 0, 0);
    this.channel.postMessage(message);
  }

  #receive() {
    const reply = receiveMessageOnPort(this.channel).message;
    if (reply.lost) throw failure(this.session ? "Failure receiving message header" : "Failed to connect to 127.0.0.1");
    if (reply.error) throw failure(reply.error, reply.number);
    return reply;
  }

  call(message) {
    this.#send(message);
    // The wake-up for an earlier reply, which `callAsync` saw by polling, can arrive during this wait.
    while (Atomics.load(this.#flag, 0) === 0) Atomics.wait(this.#flag, 0, 0);
    return this.#receive();
  }

  async callAsync(message) {
    this.#send(message);
    this.#isBusy = true;
    while (Atomics.load(this.#flag, 0) === 0) await sleep(1);
    this.#isBusy = false;
    return this.#receive();
  }

  cursor() {
    return new Cursor(this);
  }

  nativeSQL(sql) {
    const cursor = this.cursor();
    cursor.execute(`{fn teradata_nativesql}${sql}`);
    return cursor.fetchmany()[0][0];
  }

  commit() {
    this.call({ kind: "COMMIT" });
  }

  rollback() {
    this.call({ kind: "ROLLBACK" });
  }

  cancel() {
    if (this.#isBusy) this.channel.postMessage({ kind: "cancel", session: this.session });
  }

  close() {
    this.link.terminate();
  }
}

exports.connectAsync = async (parameters) => {
  for (const [key, value] of Object.entries(parameters)) {
    if (typeof value !== "string" || !PARAMETERS.get(key)?.test(value))
      throw failure(`Unable to parse JSON connection parameters: ${key}`);
  }
  if (parameters.host !== "127.0.0.1") throw failure("The double connects only to loopback");
  const connection = new Connection(parameters);
  try {
    connection.session = (await connection.callAsync({ kind: "logon", parameters, pid: process.pid })).session;
    return connection;
  } catch (error) {
    connection.close();
    error.message = `[ERR-1-1] ${error.message}`;
    throw error;
  }
};
