import { XsdError } from "@castile/xsd";
import { didYouMean, type QualifiedName, type Schemas, type SourceNode } from "@castile/xsd/internal";
import { unlessBroken } from "./attempt.ts";
import type { Definitions } from "./definitions.ts";
import { bindHttpMessage, bindHttpOperation, type HttpOperation } from "./http_binding.ts";
import { bindMessage, bindPart, encodingOf, type Message, type Part } from "./message.ts";
import { BINDING_NAMESPACES, type Protocol, protocolOf } from "./namespaces.ts";

/** A fault that an operation declares. */
export interface DeclaredFault {
  readonly name: string;
  /** What stands in the fault's detail. */
  readonly detail: Part;
}

/** Who speaks first, and whether there is an answer. The last two are begun by the server. */
export type ExchangePattern = "request-response" | "one-way" | "solicit-response" | "notification";

const ACTION_NAMESPACES = [
  "http://www.w3.org/2007/05/addressing/metadata",
  "http://www.w3.org/2006/05/addressing/wsdl",
  "http://schemas.xmlsoap.org/ws/2004/08/addressing",
];

/** What WSDL 1.1 puts after an operation's name, to name an input or an output that has no name. */
const DEFAULT_SUFFIXES: Record<ExchangePattern, { input?: string; output?: string }> = {
  "request-response": { input: "Request", output: "Response" },
  "solicit-response": { output: "Solicit", input: "Response" },
  "one-way": {},
  "notification": {},
};

/** A binding, at an address if the contract gives it one. */
export class Port {
  readonly name: string;
  /** `null` for a binding that no port uses. */
  readonly service: string | null;
  /** A `wsdl:port`, or a `wsdl:binding` that no port uses. @internal */
  readonly source: SourceNode;
  readonly address: string | undefined;
  readonly protocol: Protocol;
  /** Absent if the contract refers to a binding that it lacks. */
  readonly binding: QualifiedName | undefined;
  readonly operations: readonly PortOperation[] = [];
  readonly #definitions: Definitions;
  readonly #bindingNode: SourceNode | undefined;

  /** @internal */
  constructor(
    definitions: Definitions,
    service: string | null,
    source: SourceNode,
    binding?: SourceNode,
  ) {
    this.service = service;
    this.source = source;
    this.#definitions = definitions;
    this.#bindingNode = binding;
    this.name = source.get("name") ?? "";
    const addressNode = source.children.find((node) => node.local === "address" && protocolOf(node.namespace));
    this.address = addressNode?.get("location");
    this.protocol = protocolIn(binding) ?? protocolOf(addressNode?.namespace ?? "") ?? "soap11";
    this.binding = binding && { namespace: definitions.namespaceOf(binding), local: binding.get("name") ?? "" };
    if (!binding) return;

    const nodes = binding.all("operation");
    const taken = new Set(nodes.map((node) => node.get("name")));
    const seen = new Map<string, number>();
    this.operations = nodes.map((node) => {
      const name = node.get("name") ?? "";
      const ordinal = (seen.get(name) ?? 0) + 1;
      seen.set(name, ordinal);
      let id = ordinal === 1 ? name : `${name}_${ordinal}`;
      while (ordinal > 1 && taken.has(id)) id += "_";
      return new PortOperation(definitions, this, { id, ordinal, node, binding });
    });
  }

  /** The contract's schemas. @internal */
  get schemas(): Schemas {
    return this.#definitions.schemas;
  }

  /** The path of its address, or `/` if that is not an HTTP URL. */
  get path(): string {
    const { address = "" } = this;
    return /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address).pathname : "/";
  }

  /** The name of the port type that its binding implements. */
  get portType(): QualifiedName | undefined {
    const written = this.#bindingNode?.get("type");
    return written === undefined ? undefined : this.#bindingNode?.resolve(written);
  }

  /** The elements that define it, where extensions stand: those that it has of service, port, binding and port type. @internal */
  get sources(): SourceNode[] {
    const binding = this.#bindingNode;
    const service = this.#definitions.all("service").find(({ children }) => children.includes(this.source));
    const portType = binding && unlessBroken(() => this.#definitions.referredBy(binding, "type", "portType"));
    return [...new Set([service, this.source, binding, portType])].filter((node) => node !== undefined);
  }

  /** An operation by its `id`. If there is none, the error offers the nearest. */
  operation(id: string): PortOperation {
    const found = this.operations.find((operation) => operation.id === id);
    if (found) return found;
    const hint = didYouMean(id, this.operations.map((operation) => operation.id));
    throw new XsdError("undefined", `The port ${this.name} has no operation "${id}".${hint}`);
  }
}

/** The protocol of a binding, if it has one that is known. */
export function protocolIn(binding: SourceNode | undefined): Protocol | undefined {
  for (const node of binding?.children ?? []) {
    const protocol = node.local === "binding" ? protocolOf(node.namespace) : undefined;
    if (protocol) return protocol;
  }
  return undefined;
}

interface Bound {
  readonly id: string;
  /** Which of the binding's operations with this name it is, from 1. */
  readonly ordinal: number;
  readonly node: SourceNode;
  readonly binding: SourceNode;
}

/** An operation as one port offers it. What it refers to is looked up on first use, which throws if that is broken. */
export class PortOperation {
  readonly port: Port;
  /** As the contract has it. */
  readonly name: string;
  /** Its name, with `_2`, `_3` and so on after it for the later ones of several that share that. */
  readonly id: string;
  /** The `SOAPAction`, which is empty if there is none. */
  readonly action: string;
  readonly style: "document" | "rpc";
  readonly #definitions: Definitions;
  readonly #bound: Bound;
  #abstract: SourceNode | undefined;
  #input: Message | undefined;
  #output: Message | undefined;
  #faults: readonly DeclaredFault[] | undefined;
  #http: HttpOperation | undefined;

  /** @internal */
  constructor(definitions: Definitions, port: Port, bound: Bound) {
    this.port = port;
    this.#definitions = definitions;
    this.#bound = bound;
    this.id = bound.id;
    this.name = bound.node.get("name") ?? "";
    const namespace = BINDING_NAMESPACES[port.protocol];
    const own = bound.node.first("operation", namespace);
    this.action = own?.get("soapAction") ?? "";
    this.style = (own?.get("style") ?? bound.binding.first("binding", namespace)?.get("style")) === "rpc"
      ? "rpc"
      : "document";
  }

  get documentation(): string | undefined {
    return this.#abstractNode.documentation ?? this.#bound.node.documentation;
  }

  get pattern(): ExchangePattern {
    const [first, second] = this.#abstractNode.children.filter(({ local }) => local === "input" || local === "output");
    if (first?.local === "output") return second ? "solicit-response" : "notification";
    return second ? "request-response" : "one-way";
  }

  /** What goes to the service. Absent in a notification. @internal */
  get input(): Message | undefined {
    return this.#input ??= this.#message("input");
  }

  /** What comes from the service. Absent in a one-way operation. @internal */
  get output(): Message | undefined {
    return this.#output ??= this.#message("output");
  }

  /** How its messages travel, if its port is an HTTP binding. @internal */
  get http(): HttpOperation | undefined {
    if (this.port.protocol !== "http") return undefined;
    return this.#http ??= bindHttpOperation(this.#definitions, { ...this.#bound, abstract: this.#abstractNode });
  }

  /** @internal */
  get faults(): readonly DeclaredFault[] {
    return this.#faults ??= this.#abstractNode.all("fault").flatMap((fault) => {
      const name = fault.get("name") ?? "";
      const part = this.#definitions.referredBy(fault, "message", "message").first("part");
      const bound = this.#bound.node.all("fault").find((node) => node.get("name") === name);
      const encoding = encodingOf(
        bound?.first("fault", BINDING_NAMESPACES[this.port.protocol]),
        this.port.protocol === "soap12",
      );
      return part ? [{ name, detail: bindPart(this.#definitions, part, encoding) }] : [];
    });
  }

  /** The elements that define it or its messages, in the binding, in the port type and as `wsdl:message`s. @internal */
  sourcesOf(subject: "operation" | "input" | "output" | "fault"): SourceNode[] {
    const operations = [this.#bound.node, unlessBroken(() => this.#abstractNode)].filter((node) => node !== undefined);
    if (subject === "operation") return operations;
    return operations.flatMap((operation) => operation.all(subject)).flatMap((node) => {
      const message = node.get("message") &&
        unlessBroken(() => this.#definitions.referredBy(node, "message", "message"));
      return message ? [node, message] : [node];
    });
  }

  /** The WS-Addressing action of its input, its output or a declared fault: as stated, or by the default pattern. */
  addressingAction(of: "input" | "output" | { readonly fault: string }): string {
    const operation = this.#abstractNode;
    const fault = typeof of === "string" ? undefined : of.fault;
    const node = typeof of === "string"
      ? operation.first(of)
      : operation.all("fault").find((each) => each.get("name") === fault);
    const stated = ACTION_NAMESPACES.map((namespace) => node?.raw("Action", namespace)?.trim()).find(Boolean);
    if (stated) return stated;
    if (of === "input" && this.action !== "") return this.action;

    const namespace = this.#definitions.namespaceOf(this.#portType);
    const delimiter = /^urn:/i.test(namespace) ? ":" : "/";
    const names = typeof of === "string"
      ? [node?.get("name") ?? this.name + (DEFAULT_SUFFIXES[this.pattern][of] ?? "")]
      : [this.name, "Fault", fault];
    return [namespace.replace(/\/$/, ""), this.#portType.get("name"), ...names].join(delimiter);
  }

  get #portType(): SourceNode {
    return this.#definitions.referredBy(this.#bound.binding, "type", "portType");
  }

  /** Overloaded operations are told apart by the names of their inputs and outputs, or else by their order. */
  get #abstractNode(): SourceNode {
    if (this.#abstract) return this.#abstract;
    const { node, ordinal } = this.#bound;
    const namesakes = operationsByName(this.#portType).get(this.name) ?? [];
    const agrees = (other: SourceNode, way: string): boolean =>
      other.first(way)?.get("name") === node.first(way)?.get("name");
    const matching = namesakes.filter((other) => agrees(other, "input") && agrees(other, "output"));
    const found = matching.length === 1 ? matching[0] : namesakes[ordinal - 1] ?? namesakes[0];
    if (!found) {
      throw node.error(`The port type ${this.#portType.get("name")} has no operation "${this.name}"`, "undefined");
    }
    return this.#abstract = found;
  }

  #message(way: "input" | "output"): Message | undefined {
    if (this.port.protocol === "http") {
      return bindHttpMessage(this.#definitions, { ...this.#bound, abstract: this.#abstractNode }, way)?.message;
    }
    const abstract = this.#abstractNode.first(way);
    if (!abstract) return undefined;
    const isResult = this.pattern === (way === "input" ? "solicit-response" : "request-response");
    const local = isResult ? `${this.name}Response` : this.name;
    return bindMessage(this.#definitions, {
      abstract,
      bound: this.#bound.node.first(way),
      wrapper: this.style === "rpc"
        ? { local, namespace: this.#definitions.namespaceOf(this.#portType), isResult }
        : undefined,
      isSoap12: this.port.protocol === "soap12",
    });
  }
}

const operationIndexes = new WeakMap<SourceNode, Map<string, SourceNode[]>>();

function operationsByName(portType: SourceNode): Map<string, SourceNode[]> {
  let index = operationIndexes.get(portType);
  if (index) return index;
  operationIndexes.set(portType, index = new Map());
  for (const node of portType.all("operation")) {
    const name = node.get("name") ?? "";
    index.set(name, [...index.get(name) ?? [], node]);
  }
  return index;
}
