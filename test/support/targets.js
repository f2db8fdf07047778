// Tables that another tool made, for tests of what a write does to them.
import { failure } from "./world.js";

export const UPSERT = { "gimel.jdbc.insertStrategy": "upsert" };
export const upsertBy = (key) => ({ ...UPSERT, "gimel.jdbc.update.whereColumns": key });
let scenes = 0;

/** Runs `setup` in a system's own client. Everywhere, `#name` stands for a name that no other test has. */
export async function scene(world, system, setup) {
  const prefix = `s${scenes++}_`;
  const native = (sql) => world[system].run(sql.replaceAll("#", prefix).replaceAll("@@db", world.name));
  const braidSql = (sql) => sql.replace(/(?<!\.)#/g, `{${system}}.#`).replaceAll("#", prefix);
  const run = (sql, options = {}) => world.run(braidSql(sql), { options });
  await native(setup);
  return {
    native,
    braidSql,
    run,
    refusal: async (sql, options) => (await failure(run(sql, options))).message,
    /** As the system's own client reads them, sorted. */
    rows: async (table) => (await native(`SELECT * FROM ${table}`)).map((row) => row.map(String).join(" ")).sort(),
  };
}
