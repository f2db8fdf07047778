/** Errors by number. One that is not listed, such as a limit or an abort, ends the statement. */

const OF_VALUES = [
  ...[1264, 1365, 1441, 1690, 1916], // out of range, which is also how a guard gives up
  ...[1292, 1300, 1366, 1367, 1411, 1525, 1917, 1918, 1977, 3854], // cannot be converted
  ...[3698, 3699], // too long for a regular expression of the dialect's own
  1242, // a scalar subquery has several rows
];
const OF_SQL = [
  ...[1064, 1235, 1305, 1582], // not in this server's SQL
  ...[1054, 1055, 1056, 1111, 1137, 1140, 1247, 1463, 3593, 3594], // not in this place
  ...[1253, 1267, 1270, 1271, 3988, 3995], // character sets and collations
  ...[1059, 1116, 1117, 1118, 1425, 1426, 1436, 1473], // too many tables, columns, digits or levels
  ...[1139, 3685, 3686, 3688], // regular expressions
];
const REFUSALS = [
  ...[1044, 1142, 1143, 1227], // no right
  1046, // no default database to make a table in
  ...[1290, 1792, 1836], // read-only
  ...[1173, 1786, 1787, 3161, 3748, 3750], // the server's rules for new tables
];
const CONNECTION_LIMITS = [1040, 1203, 1226];

function isAmong(numbers: readonly number[]): (error: unknown) => boolean {
  return (error) => error instanceof Error && "errno" in error && numbers.includes(Number(error.errno));
}

export const isComputationError = isAmong([...OF_VALUES, ...OF_SQL]);
export const isTooBigSelect = isAmong([1104]);
/** A foreign key points at the table. */
export const isReferenced = isAmong([1217, 1451, 3730]);
export const isRefusal = isAmong(REFUSALS);

/** 1226 is also the error for a quota by the hour, which waiting for a connection does not help with. */
export function isConnectionLimit(error: unknown): boolean {
  return isAmong(CONNECTION_LIMITS)(error) && !/_per_hour|max_questions|max_updates/.test(String(error));
}
