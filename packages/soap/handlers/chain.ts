import { type Call, type Endpoint, Fault, Key, type Layer, type Operation, type Plugin } from "@castile/kernel";
import type { Port, PortOperation } from "@castile/wsdl";
import { expandedName } from "@castile/xsd/internal";
import { actionOf, Dispatcher, type SoapOperation } from "../server/dispatch.ts";
import { checkRequest, versionMismatch } from "../server/refusals.ts";
import type { MessageLimits } from "../types.ts";
import { SOAP_11, SOAP_12, type SoapVersion, versionOf } from "../version.ts";
import { checkSteps, type PortInfo, type SoapHandler } from "./handler.ts";
import type { Opened } from "./opening.ts";
import { type Chain, runChain, type Side } from "./run.ts";

/** Picks the handlers for a port. It is asked once for each, never for each call. */
export type HandlerResolver = (port: PortInfo) => readonly SoapHandler[];

/** How a chain reads messages. */
export interface HandlerChainOptions {
  /** Roles whose headers the handlers see, beside the final receiver's. */
  roles?: readonly string[];
  /** Give the same as to the service or the client, if you changed those. */
  limits?: MessageLimits;
}

/** An error on its way to the layer that throws it for the kernel to render. */
const toRender = new Key<{ error: unknown }>("a handler's error");

/**
 * A plugin that runs handlers around SOAP calls, in a client, a service or a whole app. Outbound they run in the order
 * given, and inbound in reverse, so the last is nearest to the wire. Where there are none it stays out of the chain.
 */
export function handlerChain(
  handlers: readonly SoapHandler[] | HandlerResolver,
  options: HandlerChainOptions = {},
): Plugin {
  // An app's chain outlives the contracts that are published on it.
  const byPort = new WeakMap<Port, Chain>();
  const byService = new Map<string | undefined, Chain>();
  const chainOf = (operation: Operation | undefined): Chain => {
    const port = portOf(operation);
    let chain = port ? byPort.get(port) : byService.get(operation?.service);
    if (chain) return chain;
    const info = port ? infoOf(port) : { service: operation?.service };
    chain = { port: info, handlers: port?.protocol === "http" ? [] : [...pick(handlers, info)] };
    chain.handlers.forEach(checkSteps);
    if (port) byPort.set(port, chain);
    else byService.set(operation?.service, chain);
    return chain;
  };
  const isUsed = (endpoint: Endpoint): boolean =>
    endpoint.operations.some((operation) => "definition" in operation && chainOf(operation).handlers.length > 0);

  const client: Layer = {
    // Outside retrying, so that handlers run once for a call, and outside signing, so that their headers get signed.
    stage: "admit",
    wrap(next, { operation }) {
      const chain = chainOf(operation);
      if (chain.handlers.length === 0) return next;
      const side: Side = {
        ...options,
        name: "client",
        next,
        chainFor: () => chain,
        recover: rethrow,
        report: logError,
      };
      return (call) => runChain(side, call);
    },
  };
  const server: Layer = {
    stage: "secure",
    wrap(next, { app, endpoint }) {
      if (!app || !endpoint || !isUsed(endpoint)) return next;
      const side: Side = {
        ...options,
        name: "server",
        next,
        chainFor: chainPicker(endpoint, chainOf, typeof handlers === "function"),
        recover(error, call) {
          call.set(toRender, { error });
          return next(call);
        },
        report: (error, call) => void app.report(error, call),
      };
      return (call) => {
        if (call.method !== "POST") return next(call);
        checkRequest(call, endpoint.mount, false);
        return runChain(side, call).catch((error) => {
          const isMismatch = error instanceof Fault && error.code === "version-mismatch";
          throw isMismatch ? versionMismatch(error.message, versionsAt(endpoint)) : error;
        });
      };
    },
  };
  // The kernel renders, masks and logs what a wire layer throws. From in here the result passes the handlers.
  const thrower: Layer = {
    stage: "secure",
    wrap(next, { endpoint }) {
      if (!endpoint || !isUsed(endpoint)) return next;
      return (call) => {
        const pending = call.get(toRender);
        return pending ? rethrow(pending.error) : next(call);
      };
    },
  };
  return { name: "handlers", client: [client], server: [server, thrower] };
}

function pick(handlers: readonly SoapHandler[] | HandlerResolver, port: PortInfo): readonly SoapHandler[] {
  const picked = typeof handlers === "function" ? handlers(port) : handlers;
  if (Array.isArray(picked)) return picked;
  const message = `Cannot start: expected a list of handlers for ${port.port ?? port.service}, got ${typeof picked}`;
  throw new Fault("bad-setup", message, { expose: false });
}

/** Finds a request's port by its version of SOAP or, where several ports share that and the path, by its operation. */
function chainPicker(
  { operations }: Endpoint,
  chainOf: (operation: Operation | undefined) => Chain,
  dependsOnPort: boolean,
): Side["chainFor"] {
  const reversed = new Map(
    operations.map(chainOf).map((chain) => [chain, { ...chain, handlers: chain.handlers.toReversed() }]),
  );
  const byVersion = new Map([SOAP_11, SOAP_12].map((version) => {
    const candidates = operations.filter((operation) => speaks(operation, version));
    const isShared = dependsOnPort && new Set(candidates.map(chainOf)).size > 1;
    const dispatcher = isShared ? new Dispatcher(candidates as SoapOperation[]) : undefined;
    return [version, { first: candidates[0] ?? operations[0], dispatcher }];
  }));
  return ({ message: { outline }, parcel }: Opened, call: Call) => {
    const { first, dispatcher } = byVersion.get(outline.version) ?? {};
    return reversed.get(chainOf(dispatcher?.find(outline, actionOf(call, parcel.action)) ?? first)) as Chain;
  };
}

function versionsAt({ operations }: Endpoint): SoapVersion[] {
  return [SOAP_11, SOAP_12].filter((version) => operations.some((operation) => speaks(operation, version)));
}

function speaks(operation: Operation, version: SoapVersion): boolean {
  const port = portOf(operation);
  return !port || versionOf(port) === version;
}

/** A raw call has no definition, but may be for a port. */
function portOf(operation: Operation & { definition?: PortOperation; port?: Port } | undefined): Port | undefined {
  return operation?.definition?.port ?? operation?.port;
}

function infoOf({ service, name, binding, protocol }: Port): PortInfo {
  return {
    service: service ?? undefined,
    port: name,
    binding: binding && expandedName(binding),
    protocol: protocol === "http" ? undefined : protocol,
  };
}

function rethrow(error: unknown): never {
  throw error;
}

function logError(error: unknown): void {
  console.error("A handler could not clean up:", error);
}
