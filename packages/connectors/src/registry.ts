import type { Connector, SystemSettings } from "./common/connector.js";
import { invalidUrl } from "./common/urls.js";

type Opener = () => Promise<{ open(settings: SystemSettings, isJdbc: boolean): Connector }>;

/** Connectors by URL scheme. Each loads on first use, so that no command pays for a driver it does not need. */
const CONNECTORS: readonly (readonly [readonly string[], Opener])[] = [
  [["postgres", "postgresql"], () => import("./postgres/index.js")],
  [["mysql", "mariadb"], () => import("./mysql/index.js")],
  [["teradata"], () => import("./teradata/index.js")],
  [["sqlite"], () => import("./sqlite/index.js")],
  [["sc"], () => import("./spark/index.js")],
  [["file"], () => import("./files/index.js")],
];

export async function openConnector(settings: SystemSettings): Promise<Connector> {
  const url = settings.url.replace(/^jdbc:/i, "");
  const scheme = /^([a-z][a-z0-9]*):/i.exec(url)?.[1]?.toLowerCase() ?? "";
  const load = CONNECTORS.find(([schemes]) => schemes.includes(scheme))?.[1];
  if (load) return (await load()).open({ ...settings, url }, url !== settings.url);
  const known = CONNECTORS.map(([schemes]) => `${schemes[0]}:`).join(", ");
  throw invalidUrl(settings, `must start with one of ${known}.`);
}
