/**
 * A reverse proxy, as an endpoint that the same plugins guard as SOAP and REST.
 *
 * ```ts
 * import { createApp } from "@castile/kernel";
 * import { proxy } from "@castile/proxy";
 *
 * const app = await createApp([proxy({ path: "/orders", to: ["http://127.0.0.1:3001", "http://127.0.0.1:3002"] })]);
 * await app.stop();
 * ```
 *
 * A POST that may have reached a backend is never sent to another, unless its operation is listed as `idempotent`.
 * {@link Forwarder} and {@link ServerGroup} send single requests, with no pipeline.
 *
 * @module
 */
export { Backend, type BackendOptions } from "./backend.ts";
export type { Balance } from "./group/balance.ts";
export type { HealthCheck } from "./group/health.ts";
export type { Server, ServerStatus } from "./group/member.ts";
export { ServerGroup, type ServerGroupOptions } from "./group/server_group.ts";
export { bodyToForward, type ForwardingOptions, headersToForward } from "./incoming.ts";
export { proxy, type ProxyOptions, type ReverseProxy } from "./proxy.ts";
export { Forwarder } from "./send/forwarder.ts";
export type { BackendReply, BackendRequest, BackendTls, ConnectionOptions } from "./send/types.ts";
export { joinPath, splitUrl, type UrlParts } from "./url.ts";
