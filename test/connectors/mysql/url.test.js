// What a URL's parameters come to, on a server that offers no TLS.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { open } from "../../../packages/connectors/src/mysql/index.ts";
import { startSilentLink } from "../../support/silent-link.js";
import { failure, useWorld } from "../../support/world.js";

describe("MySQL's URL", () => {
  const world = useWorld({ beforeAll, afterAll }, (made) => made.my.run("CREATE TABLE t (i int)"), { servers: ["my"] });
  const read = (query, url = world.my.url) =>
    world.inSession((run) => run("FROM {my}.t"), { [world.my.system]: { url: `${url}?${query}` } });

  test.each([
    "",
    "sslMode=PREFERRED",
    "useSSL=false&verifyServerCertificate=true",
    "connect-timeout=9",
    "enabledTLSProtocols=TLSv1.2",
  ])("?%s connects", async (query) => expect((await read(query)).notices).toEqual([]));

  test.each([
    "sslmode=require",
    "SSL=1",
    "useSSL=true",
    "requireSSL=true",
    "ssl=true&sslMode=DISABLED",
    "useSSL=true&trustServerCertificate=true",
  ])("?%s never gives plain text", (query) =>
    expect(read(query)).rejects.toThrow("asks for TLS, and the server does not offer it"),
  );

  test.each([
    ["sslMod=REQUIRED", /sslMod.*Did you mean sslMode/],
    ["tls=true", /parameter tls/],
    ["sslaccept=strict", /parameter sslaccept/],
    ["sslMode=on", /one of DISABLED, PREFERRED/],
    ["ssl=maybe", /ssl must be one of true/],
    ["sslMode=DISABLED&ssl-mode=REQUIRED", /two values for sslMode/],
    ["sslCa=missing.pem", /sslCa that cannot be read/],
    ["connectTimeout=soon", /whole number/],
  ])("?%s is refused", async (query, message) => {
    expect(await failure(read(query))).toMatchObject({
      code: "INVALID_CONFIG",
      message: expect.stringMatching(message),
    });
  });

  test("any other parameter gets a notice", async () => {
    expect((await read("serverTimezone=UTC")).notices).toEqual([
      expect.stringMatching(/serverTimezone.* does not use/),
    ]);
  });

  test("connectTimeout ends a logon that gets no answer", async () => {
    const link = await startSilentLink(world.my.url, () => true);
    await expect(read("connectTimeout=100", link.url)).rejects.toThrow("no answer within 100 ms");
    await link.close();
  });

  test("Spark's executors get the mode that Braid's own connection has", async () => {
    const settings = { system: "MySQL.m", baseDirectory: ".", logon: async () => ({}), disabledRules: [] };
    const system = open({ ...settings, url: `${world.my.url}?get-server-public-key` });
    const options = await system.jdbcOptions(new AbortController().signal);
    expect(options).toMatchObject({ sslMode: "disable", allowPublicKeyRetrieval: "true" });
    await system.close();
  });
});
