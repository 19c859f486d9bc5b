/** Plain sockets through Deno's own API, which costs a third less than Node's on Deno. */
import { systemClock } from "@castile/kernel";
import type { Arrivals, OpenPort } from "./socket.ts";

/** After a failure to accept, such as having no file descriptor left. */
const PAUSE_MS = 1_000;
/** Linux cuts this to its own limit. */
const BACKLOG = 4_096;

export const plainPort: OpenPort = ({ host, port, reusePort }, arrivals) =>
  Promise.try(() => {
    const listener = Deno.listen({ hostname: host, port, reusePort, tcpBacklog: BACKLOG });
    const closed = new AbortController();
    const accepting = acceptAll(listener, arrivals, closed.signal);
    return {
      number: listener.addr.port,
      close() {
        closed.abort();
        listener.close();
        // The port stays open until the wait for a caller has failed.
        return accepting;
      },
    };
  });

async function acceptAll(listener: Deno.TcpListener, arrivals: Arrivals, closed: AbortSignal): Promise<void> {
  while (!closed.aborted) {
    try {
      hand(await listener.accept(), arrivals);
    } catch (error) {
      if (closed.aborted || isOfOneCaller(error)) continue;
      arrivals.report(error);
      await systemClock.sleep(PAUSE_MS, closed).catch(() => {});
    }
  }
}

function hand(socket: Deno.TcpConn, arrivals: Arrivals): void {
  try {
    socket.setNoDelay(true);
  } catch {
    // macOS refuses this once the caller has gone.
    return socket.close();
  }
  arrivals.accept(socket, { address: socket.remoteAddr.hostname });
}

/** A caller who resets its connection before it is accepted must not hold up the others. */
function isOfOneCaller(error: unknown): boolean {
  const { ConnectionAborted, ConnectionReset, NotConnected } = Deno.errors;
  return [ConnectionAborted, ConnectionReset, NotConnected].some((kind) => error instanceof kind);
}
