// A thread that holds the socket, so that the driver's double can block as the real driver does.
const { connect } = require("node:net");
const { createInterface } = require("node:readline");
const { workerData } = require("node:worker_threads");

const { port, channel, flag } = workerData;
const open = () => connect({ host: "127.0.0.1", port, noDelay: true });
const socket = open();
let [isLost, isWaiting] = [false, false];

function reply(message) {
  if (!isWaiting) return;
  isWaiting = false;
  channel.postMessage(message);
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
}

function lose() {
  isLost = true;
  reply({ lost: true });
}

socket.on("error", lose).on("close", lose);
createInterface({ input: socket })
  .on("error", lose)
  .on("line", (line) => (line.endsWith("}") ? reply(JSON.parse(line)) : lose()));
channel.on("message", (message) => {
  if (message.kind === "cancel")
    return open()
      .on("error", () => undefined)
      .end(`${JSON.stringify(message)}\n`);
  isWaiting = true;
  return isLost ? lose() : socket.write(`${JSON.stringify(message)}\n`);
});
