import { hasPgBouncer, startPgBouncer } from "../pgbouncer.js";
import { rerunWith } from "../reruns.js";

export default async (project) => {
  const pooler = hasPgBouncer() ? await startPgBouncer(process.env.BRAID_TEST_POSTGRES_URL) : undefined;
  rerunWith(project, "pg", pooler && { BRAID_TEST_POSTGRES_URL: pooler.url });
  return pooler?.stop;
};
