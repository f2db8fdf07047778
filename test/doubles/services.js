// Loopback doubles of the UDC service and of WebHDFS's two read calls.
import { once } from "node:events";
import { createServer } from "node:http";

/** `answers` maps a path to its JSON, `files` maps an HDFS path to its text. A path that ends in `slow` is never answered. */
export async function startServices({ answers = {}, files = {} }) {
  const requests = [];
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    const path = decodeURIComponent(pathname);
    requests.push(path);
    const file = files[path.replace("/webhdfs/v1", "")];
    if (path.endsWith("slow")) return undefined;
    if (file === undefined)
      return response.writeHead(path in answers ? 200 : 404).end(JSON.stringify(answers[path] ?? {}));
    if (searchParams.get("op") === "GETFILESTATUS")
      return response.end(JSON.stringify({ FileStatus: { permission: "600" } }));
    // The NameNode sends a reader on to a DataNode.
    return searchParams.has("offset")
      ? response.end(file)
      : response.writeHead(307, { location: `${url}${request.url}&offset=0` }).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}`;
  return {
    requests,
    options: {
      "rest.service.method": "http",
      "rest.service.host": "127.0.0.1",
      "rest.service.port": port,
      "webhdfs.url": url,
    },
    close: () => server.close().closeAllConnections(),
  };
}

export function systemAttributes(properties) {
  return Object.entries(properties).map(([key, value]) => ({
    storageDsAttributeKeyName: key,
    storageSystemAttributeValue: value,
  }));
}
