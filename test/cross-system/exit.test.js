// However a link goes silent, a statement that is stopped ends, and its process exits by itself.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { BRAID, until } from "../support/cli.js";
import { startSilentLink } from "../support/silent-link.js";
import { servers, useWorld } from "../support/world.js";

const SERVERS = servers();
const world = useWorld({ beforeAll, afterAll }, async (made) => {
  for (const system of SERVERS) {
    await made.run(`CREATE TABLE {${system}}.big AS SELECT i, repeat('x', 200) AS pad FROM range(20000) t(i)`);
    await made[system].run("CREATE TABLE target (i int PRIMARY KEY)");
  }
});

const READ = "SELECT * FROM $.big";
/** What runs, where its link goes silent, and what it says apart from why it was stopped. */
const MOMENTS = {
  "at logon": [READ, () => true],
  "while the session is set up": [READ, (chunk) => /VERSION\(\)|server_version_num/.test(chunk)],
  "in mid-result": [READ, (_, bytes) => bytes > 1_000_000],
  "while rows are loaded": ["CREATE TABLE $.copied AS FROM range(500000)", (_, bytes) => bytes > 200_000],
  "during COMMIT": ["INSERT INTO $.target VALUES (1)", commitAfterRows, /either all of the rows or none/],
};

function commitAfterRows(chunk) {
  this.hasRows ||= /INSERT INTO|FROM STDIN/.test(chunk);
  return this.hasRows && /COMMIT\0?$/.test(chunk);
}

/** A program that runs `sql`, does `onMessage` when it gets a line, and prints how the statement ended. */
function program(config, sql, onMessage, options = {}) {
  const source = `import { connect } from "braidsql";
    const braid = await connect(${JSON.stringify(config)});
    const controller = new AbortController();
    ${onMessage && `process.stdin.on("data", () => ${onMessage});`}
    const running = braid.executeBatch(${JSON.stringify(sql)}, { signal: controller.signal, options: ${JSON.stringify(options)} });
    await running.then((result) => result.toArrow()).catch((error) => console.error(error.message));`;
  return ["--input-type=module", "-e", source];
}

function commandLine(config, sql) {
  const file = join(world.folder, `${crypto.randomUUID()}.yaml`);
  writeFileSync(file, JSON.stringify(config));
  return [BRAID, "--config", file, "--format", "csv", "-c", sql];
}

const sendLine = (child) => child.stdin.end("\n");
const STOPS = {
  "a cancel": [(config, sql) => program(config, sql, "controller.abort()"), sendLine, /cancelled/],
  "close()": [(config, sql) => program(config, sql, "braid.close()"), sendLine, /closed/],
  "a timeout": [(config, sql) => program(config, sql, "", { queryTimeout: 4 }), () => undefined, /queryTimeout/],
  SIGTERM: [commandLine, (child) => child.kill("SIGTERM"), /cancelled/],
};

/** Gives how the child ended. One that hangs is killed, and so ends by a signal. */
function start(args) {
  const child = spawn(process.execPath, args, { timeout: 25_000, killSignal: "SIGKILL" });
  const ended = Promise.all([text(child.stderr), once(child, "exit")]);
  return { child, ended: ended.then(([stderr, [code, signal]]) => ({ stderr, code, signal })) };
}

/** The link must be able to read the statements. */
const inPlainText = (system) => `${world[system].url}${system === "my" ? "?sslMode=DISABLED" : ""}`;
const configOf = (system, { url }) => ({ systems: { [world[system].system]: { url } } });

describe.concurrent.each(SERVERS)("%s", (system) => {
  // All four end in one abort of the statement, so each moment gets one of them, and a result gets each.
  test.each([
    ["at logon", "a timeout"],
    ["while the session is set up", "a cancel"],
    ...Object.keys(STOPS).map((stop) => ["in mid-result", stop]),
    ["while rows are loaded", "close()"],
    ["during COMMIT", "SIGTERM"],
  ])("silent %s, then %s", async (moment, stopName) => {
    const [template, isLast, message] = MOMENTS[moment];
    const [argumentsFor, stop, reason] = STOPS[stopName];
    const link = await startSilentLink(inPlainText(system), isLast.bind({}));
    const sql = world.sql(template.replace("$.", `{${system}}.`));
    const { child, ended } = start(argumentsFor(configOf(system, link), sql));
    child.stdout.resume();
    await until(() => link.isSilent || child.exitCode !== null, "the link is silent");
    stop(child);
    const outcome = await ended;
    await link.close();
    expect(outcome).toEqual({
      stderr: expect.stringMatching(message ?? reason),
      code: stopName === "SIGTERM" ? 130 : 0,
      signal: null,
    });
  });

  test("close() does not wait for an idle connection's goodbye", async () => {
    const link = await startSilentLink(inPlainText(system));
    const sql = world.sql(`SELECT count(*) FROM {${system}}.big`);
    const args = program(configOf(system, link), sql, 'braid.close().then(() => console.error("closed"))');
    const { child, ended } = start(args.with(2, `${args[2]} console.log("read");`));
    await once(child.stdout, "data");
    link.isSilent = true;
    sendLine(child);
    expect(await ended).toEqual({ stderr: "closed\n", code: 0, signal: null });
    await link.close();
  });
});

test("SIGTERM ends a command whose output nobody takes", async () => {
  const { child, ended } = start(commandLine({}, "SELECT repeat('x', 1000) FROM range(1000000)"));
  await once(child.stdout, "readable");
  child.kill("SIGTERM");
  expect(await ended).toEqual({ stderr: "Error: The statement was cancelled.\n", code: 130, signal: null });
});
