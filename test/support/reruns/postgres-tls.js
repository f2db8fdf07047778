import { rerunWith } from "../reruns.js";
import { startTlsPostgres } from "../tls-postgres.js";

export default async (project) => {
  const server = await startTlsPostgres(["hostssl all all 127.0.0.1/32 trust"]);
  rerunWith(project, "pg", { BRAID_TEST_POSTGRES_URL: server.url });
  return server.stop;
};
