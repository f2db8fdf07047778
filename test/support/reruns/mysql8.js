import { MYSQL8_REMEDY, startMySql8 } from "../mysql8.js";
import { rerunWith } from "../reruns.js";
import { reportMissing } from "../servers.js";

export default async (project) => {
  const named = process.env.BRAID_TEST_MYSQL8_URL;
  const server = named ? { url: named } : await startMySql8({ "innodb-flush-log-at-trx-commit": 0, "sync-binlog": 0 });
  if (!server) reportMissing("MySQL 8", MYSQL8_REMEDY);
  rerunWith(project, "my", server && { BRAID_TEST_MYSQL_URL: server.url });
  return server?.stop;
};
