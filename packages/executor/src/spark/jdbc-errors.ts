import { type Jdbc, SourceGaveUp, type SqlSystem } from "@braid/connectors";
import { BraidError } from "@braid/parser";

const UNREACHABLE =
  /connection (to \S+ )?(attempt failed|refused)|socket fail|could not connect|UnknownHost|authentication failed|access denied for user|FAILED_JDBC\.CONNECTION/i;
const FROM_A_DRIVER = /SQL\w*Exception|FAILED_JDBC|BatchUpdateException|^ERROR: |^\(conn=\d+\)/;

/** What a cluster's message says about one of the systems that its executors reach, if anything. */
export function jdbcError(message: string, systems: readonly SqlSystem[]): BraidError | undefined {
  const system = systems.map((each) => each.system).join(" or ");
  const lacking = systems.find(
    ({ driver }) => /ClassNotFound|^[\w.]+$/.test(message) && message.includes((driver.jdbc as Jdbc).driverClass),
  );
  if (lacking) {
    const { driverClass, artifact } = lacking.driver.jdbc as Jdbc;
    const remedy = `Start it with the jar of ${artifact} on the class path of its driver and executors.`;
    return new BraidError(
      "CONNECTION_FAILED",
      `The Spark cluster lacks the JDBC driver ${driverClass}, which ${lacking.system} needs. ${remedy}`,
      { system: lacking.system },
    );
  }
  if (systems.length > 0 && UNREACHABLE.test(message)) {
    const remedy = "If the cluster knows it by another address, give that as its spark.jdbc.url.";
    return new BraidError("CONNECTION_FAILED", `The Spark cluster cannot connect to ${system}: ${message} ${remedy}`, {
      system,
    });
  }
  return systems.length > 0 && FROM_A_DRIVER.test(message)
    ? new SourceGaveUp("SOURCE_FAILED", `${system}: ${message}`, { system })
    : undefined;
}
