import { connect } from "braidsql";

const braid = await connect(JSON.parse(process.argv[2]));
const { rowsAffected, stats } = await braid.executeBatch(process.argv[3]);
await braid.close();
console.log(
  JSON.stringify({ rowsAffected, seconds: stats.elapsedMs / 1000, megabytes: process.resourceUsage().maxRSS / 1024 }),
);
