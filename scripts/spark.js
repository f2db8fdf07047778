// npm run spark -- [--port 15002] [--folder .cache/spark]
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { CACHE } from "../test/support/cache.js";
import { startSpark } from "../test/support/spark.js";

const { values } = parseArgs({
  options: { port: { type: "string", default: "15002" }, folder: { type: "string", default: join(CACHE, "spark") } },
});
const folder = resolve(values.folder);
mkdirSync(folder, { recursive: true });
const spark = await startSpark({ port: Number(values.port), folder });
if (!spark) throw new Error("Spark needs Java 17 or 21, Maven, and Python 3 with venv and pip.");
console.log(
  `Spark is ready, with its tables and log in ${folder}. Ctrl-C stops it.\n\n  SET engine=spark; SET spark.remote=${spark.url};`,
);
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, spark.stop);
