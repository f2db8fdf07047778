import pg from "pg";

/** Tests an error's SQLSTATE, or its class. */
function among(...states: string[]): (error: unknown) => boolean {
  return (error) => error instanceof pg.DatabaseError && states.some((state) => error.code?.startsWith(state));
}

export const isComputationError = among(
  // A value that cannot be computed, and a subquery with several rows.
  ...["22", "21000"],
  // A feature, syntax, function or cast that the server lacks.
  ...["0A000", "42601", "42883", "42725", "42804", "42846", "42809", "42P18"],
  // Grouping, windows, references and collations that it does not accept.
  ...["42803", "42P20", "42P10", "42702", "42P21", "42P22"],
  // A statement that is too deep, or has too many columns or arguments.
  ...["54001", "54011", "54023"],
);

/** A missing right, or a standby or session that may only read. */
export const isRefusal = among("42501", "25006");

/** A missing right, a foreign key, and a relation that cannot be locked. */
export const isForbidden = among("42501", "23503", "23001", "42809");

/** The function is barred or missing, the other connection reached another server, or the wait for it was too long. */
export const cannotShareSnapshot = among("42501", "42883", "0A000", "22023", "42704", "55000", "25P03");

export const cannotConnectNow = among("57P03");

export function isConnectionLimit(error: unknown): boolean {
  return among("53300")(error) || (among("08P01")(error) && /no more connections allowed/.test(String(error)));
}
