/**
 * The HTTP client transport, and plugins that go with it. The listeners are in `@castile/http/deno` and
 * `@castile/http/node`.
 *
 * ```ts
 * import { httpTransport, retry } from "@castile/http";
 * import { clientChain } from "@castile/kernel";
 *
 * const transport = httpTransport({ timeoutMs: 5_000, auth: { scheme: "bearer", token: "s3cret" } });
 * const getOrder = clientChain(transport, [retry()], { name: "GetOrder", idempotent: true });
 * ```
 *
 * Every status is a reply, and only a failure to get one is a fault. Read or cancel a streamed reply: until then it
 * holds its connection.
 *
 * @module
 */
export type { TransportFailure } from "./client/faults.ts";
export { callTimeoutMs, finalUrl, type PartialReply, partialReply } from "./client/options.ts";
export type { Auth, ClientTls, HttpProxyOptions, TransportOptions } from "./client/options.ts";
export { type HttpTransport, httpTransport } from "./client/transport.ts";
export { compression, type CompressionOptions, decompressRequest } from "./plugins/compression.ts";
export { type CallStats, type ClientMetrics, clientMetrics } from "./plugins/metrics.ts";
export { retry, type RetryOptions } from "./plugins/retry.ts";
