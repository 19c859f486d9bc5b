/**
 * Serves an app on Deno.
 *
 * ```ts
 * import { serve } from "@castile/http/deno";
 * import { createApp } from "@castile/kernel";
 *
 * const listener = await serve(await createApp([]), { address: "127.0.0.1:0" });
 * await listener.close();
 * ```
 *
 * It speaks HTTP/1.1. For HTTP/2, or on a host that offers no sockets, give `app.fetch` to `Deno.serve`.
 *
 * @module
 */
import type { App } from "@castile/kernel";
import { DEFAULT_DRAIN_MS, endsWithin, type Listener, type ListenOptions, listenSettings } from "./listener.ts";
import { plainPort } from "./server/deno.ts";
import { Server } from "./server/server.ts";

export type { Listener, ListenOptions, ServerTls } from "./listener.ts";

/** Starts taking calls for an app. */
export async function listen(app: App, options: ListenOptions = {}): Promise<Listener> {
  const settings = listenSettings(options);
  const { tls, stallMs } = settings;
  const openPort = tls ? (await import("./server/tls_port.ts")).tlsPort(tls, stallMs) : plainPort;
  return await new Server(app, settings).listen(openPort);
}

interface Served {
  readonly app: App;
  readonly listener: Listener;
  readonly drainMs: number;
}

const SIGNALS: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM"];
/** How long the process may go on after its apps have stopped, for its own handlers of the signal. */
const LINGER_MS = 1_000;
/** All that this process serves, since one signal ends them together. */
const served = new Set<Served>();
let isEnding = false;

/**
 * Listens as a program's main job: prints `listening on URL`, and on SIGTERM or SIGINT drains, stops the app and exits
 * with status 0.
 */
export async function serve(app: App, options: ListenOptions = {}): Promise<Listener> {
  const listener = await listen(app, options);
  const entry = { app, listener, drainMs: options.drainMs ?? DEFAULT_DRAIN_MS };
  if (served.size === 0) SIGNALS.forEach((signal) => Deno.addSignalListener(signal, endProcess));
  served.add(entry);
  console.log(`listening on ${listener.url}`);
  return {
    url: listener.url,
    close() {
      const wasLast = served.delete(entry) && served.size === 0;
      if (wasLast) SIGNALS.forEach((signal) => Deno.removeSignalListener(signal, endProcess));
      return listener.close();
    },
  };
}

async function endProcess(): Promise<void> {
  // One Ctrl-C arrives twice under `deno task`, from the terminal and from the task runner.
  if (isEnding) return;
  isEnding = true;
  const entries = [...served];
  await Promise.all(entries.map(({ listener }) => listener.close()));
  const stops = [...new Set(entries.map(({ app }) => app))].map((app) => app.stop());
  const limitMs = Math.max(DEFAULT_DRAIN_MS, ...entries.map(({ drainMs }) => drainMs));
  if (!await endsWithin(limitMs, Promise.all(stops))) {
    console.error(`The app did not stop within ${limitMs} ms`);
    Deno.exit(1);
  }
  Deno.unrefTimer(setTimeout(() => Deno.exit(), LINGER_MS));
}
