/** A caller that writes its own bytes, and an app that says what it was asked. */
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { until } from "./servers.ts";

/** `heard` is all that has come, with a character for each byte. */
export async function dial(url, { ca, ...options } = {}) {
  const address = { host: "127.0.0.1", port: Number(new URL(url).port), noDelay: true, ...options };
  const socket = ca ? tls.connect({ ...address, ca }) : net.connect(address);
  const caller = {
    socket,
    heard: "",
    isClosed: false,
    say: (text) => new Promise((resolve) => socket.write(Buffer.from(text, "latin1"), resolve)),
    hears: (pattern) => until(() => pattern.test(caller.heard), `${pattern}`),
    /** All that it has heard once the server has hung up. */
    closed: () => until(() => caller.isClosed, "the connection to close").then(() => caller.heard),
    [Symbol.dispose]: () => socket.destroy(),
  };
  socket.on("data", (data) => caller.heard += data.toString("latin1")).on("error", () => {});
  socket.on("close", () => caller.isClosed = true);
  await once(socket, ca ? "secureConnect" : "connect");
  return caller;
}

/** Enough of an app for a listener, which answers with `handle`. What it is asked to log is in `logged`. */
export function appOf(handle) {
  const logged = [];
  return { handle, logged, report: (error) => String(logged.push(error)) };
}

export const reply = (body, headers = {}, status = 200) => ({ status, headers, body });

/** Answers with the request's body, or with the fault that kept it from being read. */
export async function echo(call) {
  try {
    return reply(await call.body.bytes());
  } catch (fault) {
    return reply(fault.message, {}, fault.status);
  }
}

export function statusesIn(text) {
  return [...text.matchAll(/HTTP\/1\.1 (\d{3}) /g)].map(([, status]) => Number(status));
}

/** Writes until the other end takes no more, and gives how many megabytes went: 100 if it was never held back. */
export async function megabytesTaken(sink) {
  const megabyte = new Uint8Array(1_000_000);
  for (let sent = 0; sent < 100; sent++) {
    if (sink.write(megabyte)) continue;
    const isDrained = await once(sink, "drain", { signal: AbortSignal.timeout(300) }).catch(() => false);
    if (!isDrained) return sent;
  }
  return 100;
}
