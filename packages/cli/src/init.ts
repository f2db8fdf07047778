import { writeFile } from "node:fs/promises";
import { report } from "./report.js";

const CONFIG = `# Braid's systems. A dataset's name is UDC.<Storage>.<system>.<database>.<table>.
# The URL picks the connector. \${NAME} stands for an environment variable, which keeps passwords out of this file.
# Relative paths start here. To try every system, run: braid check
systems:
  # Each folder here is a database: data/sales.csv is UDC.Files.local.data.sales.
  # Parquet, TSV, JSON Lines and Arrow files work too.
  Files.local: { url: "file:." }

  # The database in a name is the schema: UDC.Postgres.app.public.orders.
  # Postgres.app: { url: "postgres://me:\${PGPASSWORD}@localhost:5432/app" }

  # UDC.MySQL.shop.shop.items
  # MySQL.shop: { url: "mysql://me:\${MYSQL_PWD}@localhost:3306/shop" }

  # UDC.SQLite.local.main.notes
  # SQLite.local: { url: "sqlite:./local.db" }

  # Needs the package teradatasql. Any option can be given to a system, as here.
  # Teradata.warehouse: { url: "teradata://me:\${TD_PASSWORD}@td.example.com", options: { numPartitions: 8 } }

  # The metastore of a Spark cluster: UDC.Hive.cluster.default.events.
  # Hive.cluster: { url: "sc://localhost:15002" }
`;

/** `braid init`. It never replaces a config. */
export async function init(path = "braid.yaml"): Promise<void> {
  try {
    await writeFile(path, CONFIG, { flag: "wx", mode: 0o600 });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "EEXIST"
      ? new Error(`${path} already exists, and was left as it is.`)
      : error;
  }
  report(`Wrote ${path}. Name your systems in it, then run braid.`);
}
