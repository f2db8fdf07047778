// A real Spark Connect server on loopback, with two executor processes and a Hive metastore in Derby.
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "braidsql";
import { jarOf } from "./cache.js";
import { freePort } from "./servers.js";
import { isInstalled, JDBC_DRIVERS, pythonFor } from "./tools.js";

function settingsFor(port, folder, token) {
  const classPath = JDBC_DRIVERS.map(jarOf).join(":");
  // The JVMs get a time zone of their own, so that anything that depends on it gives itself away.
  // With the quick compiler alone, the code cache is too small for the classes that Spark generates.
  const javaOptions =
    "-XX:+UseSerialGC -Xms768m -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=400m -Duser.timezone=America/Sao_Paulo";
  return {
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.connect.progress.reportInterval": "500ms",
    ...(token && { "spark.connect.authenticate.token": token }),
    "spark.driver.host": "127.0.0.1",
    "spark.driver.memory": "2g",
    "spark.executor.memory": "1g",
    "spark.driver.extraClassPath": classPath,
    "spark.executor.extraClassPath": classPath,
    "spark.driver.extraJavaOptions": javaOptions,
    "spark.executor.extraJavaOptions": javaOptions,
    "spark.sql.catalogImplementation": "hive",
    // Derby loses a connection whenever Spark interrupts a statement, and the metastore would hang after eight.
    "spark.hadoop.datanucleus.connectionPool.maxActive": 1000,
    "spark.sql.warehouse.dir": join(folder, "warehouse"),
    "spark.sql.shuffle.partitions": 2,
    "spark.sql.artifact.isolation.enabled": false,
    "spark.task.maxFailures": 2,
    "spark.local.dir": join(folder, "local"),
    "spark.ui.enabled": false,
  };
}

/** After how many seconds a test's cluster ends a stream, cancels a job that no client follows, and forgets a session. */
export const TIMEOUTS = { stream: 3, detached: 6, session: 20 };

function testSettings(folder) {
  mkdirSync(join(folder, "events"), { recursive: true });
  return {
    "spark.connect.execute.reattachable.senderMaxStreamDuration": `${TIMEOUTS.stream}s`,
    "spark.connect.execute.manager.detachedTimeout": `${TIMEOUTS.detached}s`,
    "spark.connect.execute.manager.maintenanceInterval": "1s",
    "spark.connect.session.manager.defaultSessionTimeout": `${TIMEOUTS.session}s`,
    "spark.connect.session.manager.maintenanceInterval": "1s",
    "spark.log.level": "WARN",
    "spark.eventLog.enabled": true,
    "spark.eventLog.dir": join(folder, "events"),
    "spark.eventLog.compress": false,
    // Defaults that some clusters have, and that would change what a write stores.
    "spark.sql.sources.partitionOverwriteMode": "dynamic",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MILLIS",
  };
}

/** Undefined if Spark cannot be installed. It keeps its metastore, tables and log in `folder`. */
export async function startSpark({ port, folder, token, isForTests = false }) {
  if (!isInstalled("Spark")) return undefined;
  const home = execFileSync(pythonFor("spark"), ["-c", "import pyspark; print(pyspark.__path__[0])"], {
    encoding: "utf8",
  }).trim();
  const settings = Object.entries({
    ...settingsFor(port, folder, token),
    ...(isForTests && testSettings(folder)),
  }).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);
  const log = join(folder, "spark.log");
  const output = openSync(log, "w");
  const child = spawn(
    join(home, "bin/spark-submit"),
    [
      "--master",
      "local-cluster[2,1,1024]",
      "--class",
      "org.apache.spark.sql.connect.service.SparkConnectServer",
      ...settings,
    ],
    {
      cwd: folder,
      detached: true,
      stdio: ["ignore", output, output],
      env: {
        ...process.env,
        SPARK_HOME: home,
        SPARK_SCALA_VERSION: "2.13",
        SPARK_LOCAL_IP: "127.0.0.1",
        SPARK_LOCAL_HOSTNAME: "127.0.0.1",
        SPARK_WORKER_DIR: join(folder, "work"),
      },
    },
  );
  const exited = once(child, "exit");
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const kill = () => isRunning() && process.kill(-child.pid, "SIGTERM");
  process.once("exit", kill);
  const url = `sc://127.0.0.1:${port}${token ? `/;token=${token}` : ""}`;
  const braid = await connect({ systems: { "Hive.starting": { url } } });
  for (let attempt = 0; ; attempt++) {
    const failure = await braid.executeBatch("SHOW DATABASES").then(
      () => undefined,
      (error) => error,
    );
    if (!failure) break;
    if (attempt > 600 || !isRunning())
      throw new Error(`Spark did not start: ${failure.message}\n${readFileSync(log, "utf8").slice(-3000)}`);
    await sleep(500);
  }
  await braid.close();
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };
  return { url, stop };
}

/** A cluster in a temporary folder, behind a token, unless `BRAID_TEST_SPARK_URL` names one. */
export async function temporarySpark() {
  if (process.env.BRAID_TEST_SPARK_URL) return { url: process.env.BRAID_TEST_SPARK_URL, stop: () => undefined };
  const folder = mkdtempSync(join(tmpdir(), "test-spark-"));
  const { url, stop } = await startSpark({ port: await freePort(), folder, token: randomUUID(), isForTests: true });
  return { url, stop: () => stop().then(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 })) };
}
