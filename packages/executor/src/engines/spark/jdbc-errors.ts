import { type Jdbc, SourceGaveUp, type SqlSystem } from "@braid/connectors";
import { BraidError } from "@braid/parser";

const UNREACHABLE =
  /connection (to \S+ )?(attempt failed|refused)|socket fail|could not connect|UnknownHost|authentication failed|access denied for user|FAILED_JDBC\.CONNECTION/i;
const FROM_A_DRIVER = /SQL\w*Exception|FAILED_JDBC|BatchUpdateException|^ERROR: |^\(conn=\d+\)/;
/** Spark passes on a driver's words without their SQLSTATE, so a failed computation is known by those. */
const FAILED_COMPUTATIONS = [
  /SQLDataException|\[SQLState 2[12]\d{3}\]/,
  /ERROR: (division by zero|[^\n"]{0,40}(out of range|overflow|underflow)|invalid (input|byte sequence|regular expression|escape|value)|value too long|cannot (cast|convert|take)|more than one row returned|negative substring|LIKE pattern|syntax error|(function|operator) [^\n]*(does not exist|is not unique)|could not determine which collation|FULL JOIN is only)/,
  /\(conn=\d+\) ([\w ]+ value is out of range|Out of range value|Division by 0|(Truncated i|I)ncorrect \w+ value|Data (truncated|too long)|Subquery returns more than|Illegal mix of collations|You have an error in your SQL syntax|This version of \w+ doesn't yet support)/,
];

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
  if (systems.length === 0 || !FROM_A_DRIVER.test(message)) return undefined;
  const Failure = FAILED_COMPUTATIONS.some((pattern) => pattern.test(message)) ? SourceGaveUp : BraidError;
  return new Failure("SOURCE_FAILED", `${system}: ${message}`, { system });
}
