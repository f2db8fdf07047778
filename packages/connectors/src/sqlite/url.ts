import type { SystemSettings } from "../common/connector.js";
import { choiceOf, invalidConfig, pathAndParameters } from "../common/urls.js";

export interface SqliteFile {
  readonly path: string;
  /** As in SQLite's own URIs: read, read and write, or also create. */
  readonly mode: "ro" | "rw" | "rwc";
}

export function sqliteFile(settings: SystemSettings): SqliteFile {
  const url = settings.url.replace(/^sqlite:file:/i, "sqlite:");
  const { path, parameters } = pathAndParameters({ ...settings, url }, ["mode", "immutable", "open_mode"]);
  const mode = choiceOf("mode", parameters.get("mode") ?? "rwc", ["ro", "rw", "rwc", "memory"], settings);
  if (path.endsWith(":memory:") || mode === "memory")
    throw invalidConfig(
      settings,
      `${settings.system} must be a file: each connection would get its own :memory: database.`,
    );
  // The JDBC driver takes SQLite's open flags, of which the lowest is read-only.
  const isReadOnly =
    /^(1|true|yes|on)$/i.test(parameters.get("immutable") ?? "") || Number(parameters.get("open_mode")) % 2 === 1;
  return { path, mode: isReadOnly ? "ro" : mode };
}
