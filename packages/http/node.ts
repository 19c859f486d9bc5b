/**
 * Serves an app on Node 20 or later.
 *
 * ```ts
 * import { listen } from "@castile/http/node";
 * import { createApp } from "@castile/kernel";
 *
 * const listener = await listen(await createApp([]), { address: "127.0.0.1:0" });
 * await listener.close();
 * ```
 *
 * It handles no signals: call `close()`, then `app.stop()`, from your own handler.
 *
 * @module
 */
import { once } from "node:events";
import http, { type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { type App, type ArrivingBody, Call, type Reply } from "@castile/kernel";
import {
  BAD_TARGET,
  cutOff,
  endsWithin,
  hostAndPort,
  type Listener,
  listenFault,
  type ListenOptions,
  listenSettings,
  maskedMessage,
  type Origin,
  peerOf,
  requestUrl,
  type ServerTls,
} from "./listener.ts";
import { holdBackSender } from "./secure_socket.ts";
import { Admission, OVERLOADED } from "./server/admission.ts";
import { inPresentContext } from "./server/context.ts";
import { readableOf, writeAll } from "./streams.ts";

export type { Listener, ListenOptions, ServerTls } from "./listener.ts";

/** Starts taking calls for an app. */
export async function listen(app: App, options: ListenOptions = {}): Promise<Listener> {
  const { address, tls, reusePort, drainMs, stallMs, maxCalls } = listenSettings(options);
  const admission = new Admission(maxCalls);
  const timing = {
    // Node would cut off an upload after five minutes, however steadily it comes.
    requestTimeout: 0,
    headersTimeout: Math.ceil(stallMs),
    connectionsCheckingInterval: Math.ceil(stallMs / 2),
  };
  const server = tls ? await secureServer(tls, timing) : http.createServer(timing);
  try {
    await once(server.listen({ ...address, reusePort }), "listening");
  } catch (error) {
    throw listenFault(address, error);
  }
  const { port } = server.address() as AddressInfo;
  const origin: Origin = { scheme: tls ? "https" : "http", host: hostAndPort({ ...address, port }) };

  let closing: Promise<void> | undefined;
  server.on("error", (error) => app.report(error));
  const handle = async (url: string, incoming: IncomingMessage, outgoing: ServerResponse): Promise<Reply> => {
    try {
      return await app.handle(callOf(url, incoming, outgoing));
    } finally {
      admission.leave();
    }
  };
  const answer = async (incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> => {
    outgoing.on("close", () => {
      if (closing) server.closeIdleConnections();
    });
    cutOffIfStalled(incoming, outgoing, stallMs);
    const url = requestUrl(incoming.url ?? "", incoming.headers.host, origin);
    if (url === undefined) return void outgoing.writeHead(400).end(`${BAD_TARGET}\n`);
    try {
      const reply = admission.enter() ? await handle(url, incoming, outgoing) : OVERLOADED;
      if (closing) outgoing.setHeader("connection", "close");
      await send(reply, outgoing);
    } catch (error) {
      const message = maskedMessage(app.report(error));
      if (outgoing.headersSent) outgoing.destroy();
      else outgoing.writeHead(500, "Internal Server Error").end(message);
    }
  };
  server.on("request", inPresentContext(answer));

  const drain = async (): Promise<void> => {
    const closed = new Promise((resolve) => server.close(resolve));
    if (!await endsWithin(drainMs, closed)) server.closeAllConnections();
  };
  return { url: `${origin.scheme}://${origin.host}`, close: () => closing ??= drain() };
}

async function secureServer(tls: ServerTls, options: http.ServerOptions): Promise<Server> {
  const [https, { serverTlsOptions }] = await Promise.all([import("node:https"), import("./pem.ts")]);
  return https.createServer({ ...options, ...serverTlsOptions(tls) }).on("secureConnection", holdBackSender);
}

function cutOffIfStalled(incoming: IncomingMessage, outgoing: ServerResponse, stallMs: number): void {
  outgoing.setTimeout(stallMs, () => {
    // With nothing waiting to be read, or something waiting to be sent, it is the caller who has stalled, not the app.
    const hasStalled = (!incoming.complete && incoming.readableLength === 0) || outgoing.writableLength > 0;
    if (hasStalled) incoming.socket.destroy();
    else outgoing.setTimeout(stallMs);
  });
}

function callOf(url: string, incoming: IncomingMessage, outgoing: ServerResponse): Call {
  const headers = new Headers();
  const { rawHeaders, method } = incoming;
  for (let at = 0; at < rawHeaders.length; at += 2) headers.append(rawHeaders[at], rawHeaders[at + 1]);
  const callerLeft = new AbortController();
  outgoing.on("close", () => outgoing.writableFinished || callerLeft.abort());
  const length = headers.has("transfer-encoding") ? undefined : Number(headers.get("content-length"));
  const body = length === 0 ? undefined : bodyOf(incoming, outgoing, length);
  return new Call({ url, method, headers, body, signal: callerLeft.signal }, peerOf(incoming.socket));
}

function bodyOf(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  length: number | undefined,
): ArrivingBody {
  // What the app leaves unread is thrown away, not cut, so that the caller gets to see the reply.
  const skipRest = (): void => void incoming.removeAllListeners("data").resume();
  outgoing.on("finish", () => incoming.complete || skipRest());
  const stream = readableOf(incoming, { failed: cutOff, cancel: skipRest });
  return { length, stream: () => stream };
}

async function send({ status, headers, body }: Reply, outgoing: ServerResponse): Promise<void> {
  outgoing.statusCode = status;
  for (const [name, value] of Object.entries(headers)) outgoing.setHeader(name, value);
  if (!(body instanceof ReadableStream)) return void outgoing.end(body);
  if (outgoing.req.method === "HEAD") {
    outgoing.end();
    return await body.cancel();
  }
  outgoing.flushHeaders();
  await writeAll(body, outgoing);
}
