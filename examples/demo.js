// Makes sample data in a temporary folder and runs two jobs over it. It needs no server.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "braidsql";

const COUNTRIES =
  "code,country,region\nFR,France,Europe\nDE,Germany,Europe\nPT,Portugal,Europe\nJP,Japan,Asia\nBR,Brazil,Americas\n";

const folder = mkdtempSync(join(tmpdir(), "braid-demo-"));
const script = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const heading = (text) => console.log(`\n${"=".repeat(100)}\n${text}\n${"=".repeat(100)}`);

const braid = await connect({
  systems: {
    // The URL picks the connector. "Teradata" is only part of the name.
    "Teradata.standin": { url: `sqlite:${join(folder, "standin.db")}` },
    "Hive.warehouse": { url: `file:${join(folder, "warehouse")}` },
  },
});

/** Runs a script's last statement under EXPLAIN ANALYZE, which shows the plan and what each system sent. */
async function analyze(sql) {
  console.log(sql);
  const result = await braid.executeBatch(sql.replace(/^(insert|SELECT) /m, "EXPLAIN ANALYZE $&"));
  for (const notice of result.notices) console.log(`Notice: ${notice}\n`);
  await result.show();
  console.log();
}

try {
  mkdirSync(join(folder, "warehouse/crm"), { recursive: true });
  writeFileSync(join(folder, "warehouse/crm/countries.csv"), COUNTRIES);
  await braid.executeBatch(script("sample-data.sql"));

  heading(
    "Job 1: one remote query, written as Parquet.\nTeradata.standin is a SQLite file, a STAND-IN. No Teradata server is involved.",
  );
  await analyze(script("gimel-job.sql"));
  await (await braid.executeBatch("SELECT * FROM UDC.Hive.warehouse.reports.busy_accounts ORDER BY id")).show();

  heading("Job 2: a join of SQLite, Parquet and CSV.");
  await braid.executeBatch("RESET gimel.jdbc.read.type");
  await analyze(script("three-sources.sql"));
  await (await braid.executeBatch(script("three-sources.sql"))).show();
} finally {
  await braid.close();
  rmSync(folder, { recursive: true });
}
