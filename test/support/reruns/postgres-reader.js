// Braid logs on as a role that has one connection, may only read, and is cut off if it dawdles.
import { randomBytes } from "node:crypto";
import pg from "pg";
import { rerunWith } from "../reruns.js";

export default async (project) => {
  const role = `reader_${randomBytes(5).toString("hex")}`;
  const admin = new pg.Client(process.env.BRAID_TEST_POSTGRES_URL);
  await admin.connect();
  await admin.query(`CREATE ROLE ${role} LOGIN CONNECTION LIMIT 1 IN ROLE pg_read_all_data;
    ALTER ROLE ${role} SET default_transaction_read_only = on;
    ALTER ROLE ${role} SET idle_in_transaction_session_timeout = '1s';
    ALTER ROLE ${role} SET statement_timeout = '20s'`);
  rerunWith(project, "pg", { BRAID_TEST_POSTGRES_ROLE: role });
  return async () => {
    await admin.query(`DROP ROLE ${role}`);
    await admin.end();
  };
};
