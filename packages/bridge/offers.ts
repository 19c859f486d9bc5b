/** Which of a contract's operations a bridge offers, and at which routes. */
import { type Operation, selects } from "@castile/kernel";
import type { Route } from "@castile/rest";
import type { Contract, PortOperation } from "@castile/wsdl";
import type { Message } from "@castile/wsdl/internal";
import { XsdError } from "@castile/xsd";
import { didYouMean, layoutOf } from "@castile/xsd/internal";
import { type BridgeOptions, mistake, type RouteMapping } from "./options.ts";
import { type Parameter, parametersOf } from "./parameters.ts";

/** One operation as a route. */
export interface Offer {
  readonly operation: PortOperation;
  readonly signature: `${string} /${string}`;
  /** As the SOAP endpoint has them, so that one rule picks the operation on both. */
  readonly identity: Pick<Route, "name" | "service" | "idempotent">;
  readonly status: number;
  readonly hasBody: boolean;
  readonly parameters: readonly Parameter[];
  /** Why it cannot be called, if it cannot. */
  readonly obstacle?: string;
}

export function offersOf(contract: Contract, options: BridgeOptions): Offer[] {
  const { operations: wanted, idempotent, routes = {} } = options;
  const all = operationsOf(contract, options.port);
  const ids = all.map(({ id }) => id);
  const named = [wanted, idempotent].flatMap((selector) => Array.isArray(selector) ? selector : []);
  const unknown = Object.keys(routes).find((id) => !ids.includes(id)) ??
    named.find((name) => !all.some((operation) => selects([name], identityOf(operation))));
  if (unknown !== undefined) throw mistake(`the contract has no operation "${unknown}".${didYouMean(unknown, ids)}`);

  const offered = all.filter((operation) => !wanted || selects(wanted, identityOf(operation)));
  const leftOut = Object.keys(routes).find((id) => !offered.some((operation) => operation.id === id));
  if (leftOut !== undefined) throw mistake(`${leftOut} has a route, but is not among the operations to offer`);

  return offered.map((operation) => {
    const given = Object.hasOwn(routes, operation.id) ? routes[operation.id] : undefined;
    const mapping = typeof given === "string" ? { route: given } : given;
    return offerOf(operation, mapping, idempotent !== undefined && selects(idempotent, identityOf(operation)));
  });
}

function operationsOf(contract: Contract, portName: string | undefined): PortOperation[] {
  const first = contract.port(portName);
  if (first.protocol === "http") throw mistake(`${first.name} is an HTTP binding, and only SOAP ports can be bridged`);
  const ports = portName === undefined ? contract.ports.filter(({ protocol }) => protocol !== "http") : [first];
  const byId = new Map<string, PortOperation>();
  for (const operation of ports.flatMap((port) => port.operations)) {
    // One whose name is missing or is only dots can have no path.
    if (!byId.has(operation.id) && !/^\.{0,2}$/.test(operation.id)) byId.set(operation.id, operation);
  }
  return [...byId.values()];
}

function identityOf({ id, port }: PortOperation): Operation {
  return { name: id, service: port.service ?? port.name };
}

function offerOf(operation: PortOperation, mapping: RouteMapping | undefined, isIdempotent: boolean): Offer {
  const { id } = operation;
  const signature = mapping?.route ?? `POST /${encodeURIComponent(id).replaceAll("*", "%2A")}`;
  const hasBody = !/^(GET|HEAD|DELETE) /.test(signature);
  const obstacle = obstacleTo(operation);
  if (obstacle !== undefined && mapping) throw mistake(`${id} is mapped to ${signature}, but: ${obstacle}`);
  const { status = obstacle === undefined && !operation.output ? 202 : 200 } = mapping ?? {};
  if (!(status >= 200 && status <= 299)) throw mistake(`${id} is given the status ${status}, which is no success`);
  return {
    operation,
    signature: signature as Offer["signature"],
    identity: {
      ...identityOf(operation),
      // Every REST API already has an operation of this name.
      ...id === "OPTIONS" && { name: signature },
      ...isIdempotent && { idempotent: true },
    },
    status,
    hasBody,
    parameters: mapping ? parametersOf(operation, mapping, hasBody) : [],
    obstacle,
  };
}

function obstacleTo(operation: PortOperation): string | undefined {
  try {
    const { pattern, input, output } = operation;
    if (pattern === "notification" || pattern === "solicit-response") {
      return `It is a ${pattern} operation, which the service begins`;
    }
    [input, output].filter((message) => message !== undefined).forEach(requireDefined);
    return undefined;
  } catch (error) {
    return brokenBy(error);
  }
}

/** Throws now for a reply that could never be read, and not once the service has acted. */
function requireDefined({ body: { type } }: Message): void {
  for (const { element, min } of type.kind === "complex" ? layoutOf(type).fields : []) {
    if (min > 0) void element?.type;
  }
}

/** What is wrong with a definition, for callers: so without the place, which is a path of the owner's machine. */
export function brokenBy(error: unknown): string {
  if (!(error instanceof XsdError)) throw error;
  const cause = error.message.replace(/ \((?:[^()]|\([^()]*\))*line \d+, column \d+\)/g, "");
  if (error.code !== "not-loaded") return cause;
  return `${cause.split(". ")[0]}${cause.includes("--fetch") ? ": the bridge's owner can load it with --fetch" : ""}`;
}
