import { type Endpoint, Fault, type Plugin, selects } from "@castile/kernel";
import { type Contract, type Port, type PortOperation, publishWsdl } from "@castile/wsdl";
import { didYouMean } from "@castile/xsd/internal";
import type { OperationMap, UntypedOperations } from "../types.ts";
import type { Handlers } from "./context.ts";
import type { SoapOperation } from "./dispatch.ts";
import { contextOf, SoapEndpoint } from "./endpoint.ts";
import { isBegunByServer } from "./mirror.ts";
import type { ServiceOptions } from "./options.ts";

/** A plugin that serves a contract. Its endpoints can also be mounted on an app that is running. */
export interface SoapService extends Plugin {
  readonly endpoints: readonly Endpoint[];
}

/**
 * Serves a contract. A request that breaks it gets a client fault and never reaches a handler, and a result that breaks
 * it never reaches the caller. An operation with no handler answers with a fault.
 */
export function soapService<Operations extends OperationMap<Operations> = UntypedOperations>(
  contract: Contract,
  handlers: Handlers<Operations>,
  options: ServiceOptions = {},
): SoapService {
  const places = placesOf(contract, options);
  checkSetup(places.flatMap(({ definitions }) => definitions), handlers, options);
  const endpoints = places.map(({ mount, definitions, plugins }) => {
    const operations = definitions.map((definition) => serve(definition, handlers as Handlers, options));
    return new SoapEndpoint(mount, operations, plugins, contract.schemas, options);
  });
  checkIdempotent(endpoints, options);
  const [port] = portsOf(contract, options);
  return { name: `soap ${port.service ?? port.name}`, endpoints };
}

/** A path at which some of a contract's ports are served. */
interface Place {
  readonly mount: string;
  readonly definitions: readonly PortOperation[];
  /** The service's own, and the one that publishes the contract. */
  readonly plugins: readonly Plugin[];
}

export function placesOf(contract: Contract, options: ServiceOptions): Place[] {
  const ports = portsOf(contract, options);
  const pathsOf = (port: Port): readonly string[] => {
    const { path = port.path } = options;
    return (typeof path === "string" ? [path] : path(port)).map((each) => each.replace(/(.)\/+$/, "$1"));
  };
  const pathOf = (port: Port, reached: string): string | undefined =>
    !ports.includes(port) ? undefined : pathsOf(port).includes(reached) ? reached : pathsOf(port)[0];
  const publishing = options.publish === false ? [] : [publishWsdl(contract, { pathOf, publicUrl: options.publicUrl })];

  return [...new Set(ports.flatMap(pathsOf))].map((mount) => ({
    mount,
    definitions: ports.filter((port) => pathsOf(port).includes(mount)).flatMap((port) => port.operations),
    plugins: [...options.plugins ?? [], ...publishing],
  }));
}

function portsOf(contract: Contract, options: ServiceOptions): Port[] {
  const ports = options.ports?.map((name) => contract.port(name)) ??
    contract.ports.filter(({ protocol }) => protocol !== "http");
  if (ports.length === 0) fail("the contract has no SOAP binding");
  const http = ports.find(({ protocol }) => protocol === "http");
  if (http) fail(`${http.name} is an HTTP binding, and only SOAP ports can be served`);
  return ports;
}

function serve(definition: PortOperation, handlers: Handlers, { idempotent = [] }: ServiceOptions): SoapOperation {
  const { id: name, port } = definition;
  const identity = { name, service: port.service ?? port.name };
  const handler = handlerIn(handlers, name);
  return {
    ...identity,
    definition,
    idempotent: selects(idempotent, identity),
    handle(input, call) {
      if (!handler) throw new Fault("not-implemented", `The operation ${name} is not implemented`, { status: 501 });
      return handler.call(handlers, input, contextOf(call).forNewAttempt());
    },
  };
}

/** An operation may be called `toString`, which every object has. */
function handlerIn(handlers: Handlers, name: string): Handlers[string] | undefined {
  return handlers[name] === (Object.prototype as unknown as Handlers)[name] ? undefined : handlers[name];
}

/** A misspelled name would leave an operation unanswered, or a header unchecked, until someone noticed. */
function checkSetup(
  operations: readonly PortOperation[],
  handlers: object,
  { requiredHeaders = true }: ServiceOptions,
): void {
  const ids = new Set(operations.map(({ id }) => id));
  const isPlainObject = Object.getPrototypeOf(handlers) === Object.prototype;
  const taken = new Set(operations.filter((operation) => !isBegunByServer(operation)).map(({ id }) => id));
  const neverCalled = [...ids].find((id) => !taken.has(id) && handlerIn(handlers as Handlers, id));
  if (neverCalled) {
    fail(`the server begins ${neverCalled}: send it with soapNotifier(), and receive it with soapSubscriber()`);
  }
  for (const [name, handler] of Object.entries(handlers)) {
    if (ids.has(name) && typeof handler !== "function") fail(`the handler for ${name} is not a function`);
    if (!ids.has(name) && isPlainObject && typeof handler === "function") {
      fail(`the contract has no operation "${name}".${didYouMean(name, ids)}`);
    }
  }
  for (const name of requiredHeaders === true ? [] : requiredHeaders) {
    const declared = operations.flatMap(({ input }) => input?.headers.map((header) => header.name) ?? []);
    if (!declared.includes(name)) fail(`no operation declares a header "${name}".${didYouMean(name, declared)}`);
  }
}

export function checkIdempotent(endpoints: readonly Endpoint[], { idempotent = [] }: ServiceOptions): void {
  const operations = endpoints.flatMap((endpoint) => endpoint.operations);
  for (const name of typeof idempotent === "function" ? [] : idempotent) {
    if (operations.some((operation) => selects([name], operation))) continue;
    const hint = didYouMean(name, operations.map((each) => each.name));
    fail(`no operation "${name}" is served, so it cannot be idempotent.${hint}`);
  }
}

function fail(problem: string): never {
  throw new Fault("bad-setup", `Cannot start: ${problem}`, { expose: false });
}
