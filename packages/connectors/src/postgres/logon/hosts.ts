import { messageOf } from "@braid/parser";
import type { ConnectRequest } from "../../sql/driver/driver.js";
import { cannotConnectNow } from "../errors.js";
import type { Destination, Host } from "./destination.js";
import { Unreachable, withDeadline } from "./link.js";
import { type Admitted, admit } from "./log-on.js";

function inRandomOrder<T>(items: readonly T[]): T[] {
  return items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}

interface Standing {
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
}

function suits(wanted: string, { isStandby, isReadOnly }: Standing): boolean {
  if (wanted.startsWith("read")) return isReadOnly === (wanted === "read-only");
  return wanted === "any" || isStandby === wanted.endsWith("standby");
}

/** Logs on to a system's hosts. */
export class Hosts {
  private order: readonly Host[];

  constructor(private readonly destination: Destination) {
    const { hosts, choices } = destination;
    this.order = choices.load_balance_hosts === "random" ? inRandomOrder(hosts) : hosts;
  }

  /** `start` makes a session of a client. The first that is as `target_session_attrs` wants it is kept. */
  async logOn<T extends { readonly facts: Standing; close(): Promise<void> }>(
    { logon, signal }: ConnectRequest,
    start: (admitted: Admitted) => Promise<T>,
  ): Promise<T> {
    const { destination, order } = this;
    const wanted = destination.choices.target_session_attrs;
    const problems = new Map<Host, unknown>();
    for (const attributes of wanted.startsWith("prefer") ? [wanted, "any"] : [wanted]) {
      for (const host of order) {
        try {
          const session = await withDeadline(destination.timeoutMs, signal, (deadline) =>
            admit(host, destination, logon, deadline),
          ).then(start);
          if (suits(attributes, session.facts)) {
            // Connections that share a snapshot must reach one server, so the host that worked goes first from now on.
            this.order = [host, ...order.filter((other) => other !== host)];
            return session;
          }
          await session.close();
          problems.set(host, new Error(`the server is not ${wanted}, as target_session_attrs asks`));
        } catch (error) {
          const isDown = error instanceof Unreachable || cannotConnectNow(error);
          if (!isDown && !host.isGuess) throw error;
          problems.set(host, error);
        }
      }
    }
    if (problems.size === 1) throw [...problems.values()][0];
    throw new Error([...problems].map(([{ name, port }, error]) => `${name}:${port}: ${messageOf(error)}`).join("; "));
  }
}
