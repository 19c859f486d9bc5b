/**
 * The request pipeline. A protocol is an {@link Endpoint}; everything else is a {@link Layer}, and one layer serves
 * every protocol.
 *
 * ```ts
 * import { andThen, createApp, type Plugin } from "@castile/kernel";
 *
 * const poweredBy: Plugin = {
 *   name: "powered-by",
 *   server: [{
 *     stage: "observe",
 *     wrap: (next) => (call) =>
 *       andThen(next(call), (reply) => ({ ...reply, headers: { ...reply.headers, "x-powered-by": "Castile" } })),
 *   }],
 * };
 * const app = await createApp([poweredBy]);
 * ```
 *
 * A handler may answer or throw at once, with no promise: use `await`, or {@link andThen} and {@link orElse}.
 *
 * @module
 */
export { type App, type AppOptions, createApp } from "./app.ts";
export { type ArrivingBody, Body, type BodySource } from "./body.ts";
export { type AfterReply, Call, type CallInit, type Peer } from "./call.ts";
export { clientChain } from "./client.ts";
export { type Clock, systemClock } from "./clock.ts";
export { Fault, type FaultOptions } from "./fault.ts";
export { Key, type Principal, principal } from "./key.ts";
export { andThen, type Maybe, orElse } from "./maybe.ts";
export { fullName, selects } from "./plugin.ts";
export type {
  AddedOperation,
  Endpoint,
  Handler,
  Layer,
  Operation,
  OperationSelector,
  Plugin,
  ServedOperation,
  Stage,
  Stop,
  Target,
} from "./plugin.ts";
export { type Content, fromResponse, type Reply, type ReplyHeaders, toResponse } from "./reply.ts";
export type { ServiceLookup, ServiceProvider } from "./services.ts";
