import { Fault, type Layer, type Operation, type Plugin } from "@castile/kernel";
import type { ClientOptions } from "@castile/soap";
import { definitionOf } from "@castile/soap/extension";
import type { Contract, PortOperation } from "@castile/wsdl";
import { addressing } from "@castile/ws-addressing";
import { reliableMessaging } from "@castile/ws-reliable";
import { wsSecurity } from "@castile/ws-security";
import { XsdError } from "@castile/xsd";
import { didYouMean } from "@castile/xsd/internal";
import { policyOf } from "../read/subjects.ts";
import { type Choice, choose, hasPlugin, lackOfTls, unmet } from "./choice.ts";
import type { Credentials, PolicyOptions } from "./options.ts";

const CREDENTIALS: Record<keyof Credentials, true> = {
  username: true,
  password: true,
  key: true,
  cert: true,
  passphrase: true,
  serverCert: true,
  trust: true,
  saml: true,
};

/** For each operation, the alternative that it goes by, or why there is none. */
type Outcomes = Map<PortOperation, Choice | Fault>;

/**
 * A client's options, with the plugins and settings that the contract's policy asks for. An operation whose policy
 * cannot be met fails with `policy-unmet` before anything is sent. If that is so of all, this throws it at once.
 */
export function withPolicy(contract: Contract, options: PolicyOptions = {}): ClientOptions {
  check(options);
  const { credentials: _credentials, security: _security, ignore: _ignore, ...client } = options;
  const outcomes = outcomesFor(operationsOf(contract, options.port), options);
  const choices = [...outcomes.values()].filter((outcome): outcome is Choice => !(outcome instanceof Fault));
  if (choices.length === 0 && outcomes.size > 0) throw outcomes.values().next().value;

  // Raw calls, and those that end a sequence, have no operation of the contract's.
  const usual = choices.find(({ requirements }) => requirements.reliable) ?? choices[0];
  const outcomeOf = (operation?: Operation): Choice | Fault | undefined =>
    outcomes.get(definitionOf(operation) as PortOperation) ?? usual;
  const keptTo = (plugin: Plugin, wants: (choice: Choice) => boolean): Plugin[] => {
    if (!choices.some(wants) || hasPlugin(options, plugin.name)) return [];
    const only = (operation: Operation): boolean => choices.some((it) => it === outcomeOf(operation) && wants(it));
    return [{ ...plugin, only }];
  };
  const { limits } = options;
  const versionOf = ({ requirements }: Choice) => requirements.addressing?.version ?? (requirements.reliable && "1.0");
  const mtom = options.mtom ?? (choices.length > 0 && choices.every((it) => it.requirements.mtom) || undefined);
  const plugins = [
    { name: "ws-policy", client: [guard(outcomeOf, { ...options, mtom })] },
    ...options.plugins ?? [],
    ...(["1.0", "2004/08"] as const).flatMap((version) =>
      keptTo(addressing({ version, limits }), (choice) => versionOf(choice) === version)
    ),
    ...keptTo(reliableMessaging({ limits, delivery: usual?.requirements.reliable?.delivery }), (choice) => {
      return choice.requirements.reliable !== undefined;
    }),
    ...[...new Set(choices)].flatMap((one) => one.security ? keptTo(wsSecurity(one.security), (it) => it === one) : []),
  ];
  return { ...client, mtom, plugins };
}

/** Those that a client would call: of each name, the first SOAP port's. */
function operationsOf(contract: Contract, port: string | undefined): PortOperation[] {
  if (port !== undefined) return [...contract.port(port).operations];
  const ports = contract.ports.toSorted((one, other) =>
    Number(one.protocol === "http") - Number(other.protocol === "http")
  );
  const byId = Map.groupBy(ports.flatMap(({ operations }) => operations), ({ id }) => id);
  return Array.from(byId.values(), ([first]) => first);
}

function outcomesFor(operations: readonly PortOperation[], options: PolicyOptions): Outcomes {
  // Operations with one policy share one choice, and so one plugin with its keys parsed once.
  const known = new Map<string, Choice>();
  return new Map(operations.map((operation): [PortOperation, Choice | Fault] => {
    try {
      const policy = policyOf(operation);
      const key = JSON.stringify([operation.port.service, operation.port.name, policy]);
      known.set(key, known.get(key) ?? choose(operation, policy, options));
      return [operation, known.get(key) as Choice];
    } catch (error) {
      if (error instanceof XsdError) return [operation, unmet(operation.id, `cannot be read. ${error.message}`)];
      if (error instanceof Fault) return [operation, error];
      throw error;
    }
  }));
}

function guard(outcomeOf: (operation?: Operation) => Choice | Fault | undefined, options: PolicyOptions): Layer {
  return {
    stage: "observe",
    wrap(next, { operation }) {
      const outcome = outcomeOf(operation);
      if (outcome instanceof Fault) return () => Promise.reject(outcome);
      if (!outcome || !operation) return next;
      const { requirements } = outcome;
      const lackOfMtom = requirements.mtom && !(options.mtom ?? options.streamAttachments)
        ? "MTOM, which other operations' does not: give `mtom`, or a `port` (--mtom or --port on the command line)"
        : undefined;
      return (call) => {
        // A call may have an endpoint of its own.
        const lack = lackOfMtom ?? (options.transport ? undefined : lackOfTls(requirements, call.url));
        return lack ? Promise.reject(unmet(operation.name, `needs ${lack}`)) : next(call);
      };
    },
  };
}

/** With an optional token, a misspelled credential would send the call unprotected. */
function check(options: PolicyOptions): void {
  const unknown = Object.keys(options.credentials ?? {}).find((name) => !Object.hasOwn(CREDENTIALS, name));
  if (unknown) fail(`has no credential "${unknown}".${didYouMean(unknown, Object.keys(CREDENTIALS))}`);
  if (hasPlugin(options, "ws-security") && (options.credentials || options.security)) {
    fail("takes a wsSecurity() plugin or `credentials` and `security`, not both");
  }
}

function fail(problem: string): never {
  throw new Fault("bad-setup", `Cannot start: withPolicy() ${problem}`, { expose: false });
}
