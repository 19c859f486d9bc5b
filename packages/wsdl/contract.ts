import { Schema, type SchemaOptions, type Source, type Warning, XsdError } from "@castile/xsd";
import {
  didYouMean,
  expandedName,
  oneOf,
  packDocuments,
  type PackedDocuments,
  type Schemas,
  type SourceDocument,
  type SourceNode,
  unpackDocuments,
  WSDL_NAMESPACE,
} from "@castile/xsd/internal";
import { Definitions } from "./definitions.ts";
import { fetchDocuments, type WsdlOptions } from "./load.ts";
import { Port, type PortOperation, protocolIn } from "./port.ts";

/** A contract with all that it imports, as plain JSON. */
export type PackedContract = PackedDocuments;

/** A group of ports. */
export interface Service {
  /** `null` for the bindings that no port uses. */
  readonly name: string | null;
  readonly documentation?: string;
  readonly ports: readonly Port[];
}

/**
 * Loads a WSDL 1.1 contract with all that it imports. A definition that is broken, or that lies in an import which was
 * not loaded, fails only the operations that use it.
 */
export async function loadWsdl(source: Source, options: WsdlOptions = {}): Promise<Contract> {
  return new Contract(await fetchDocuments(source, options), options.onWarning);
}

/** The contract that `pack` made, with no file and no network. */
export function unpackWsdl(packed: PackedContract, options: SchemaOptions = {}): Contract {
  return new Contract(unpackDocuments(packed, options), options.onWarning);
}

/** A WSDL, read. */
export class Contract {
  readonly services: readonly Service[];
  /** Those of all the services, in order. */
  readonly ports: readonly Port[];
  /** @internal */
  readonly document: SourceDocument;
  readonly #definitions: Definitions;

  /** @internal */
  constructor(document: SourceDocument, onWarning: (warning: Warning) => void = () => {}) {
    this.document = document;
    const { root } = document;
    if (root.namespace === "http://www.w3.org/ns/wsdl") throw root.error("WSDL 2.0 is not supported", "unreadable");
    if (root.namespace !== WSDL_NAMESPACE || root.local !== "definitions") {
      throw root.error(`Expected a WSDL's definitions, got ${expandedName(root)}`, "unreadable");
    }
    this.#definitions = new Definitions(document, onWarning);
    this.services = readServices(this.#definitions);
    this.ports = this.services.flatMap((service) => service.ports);
  }

  /** Its types as components, for tools. @internal */
  get schemas(): Schemas {
    return this.#definitions.schemas;
  }

  /** Its types, to read, write and validate documents that stand outside any envelope. */
  get schema(): Schema {
    return new Schema(this.schemas);
  }

  /** A port by its name, or as `Service.Port`. With no name, the first SOAP port. */
  port(name?: string): Port {
    const isWanted = (port: Port): boolean =>
      name === undefined ? port.protocol !== "http" : name === port.name || name === `${port.service}.${port.name}`;
    const found = this.ports.find(isWanted);
    if (found) return found;
    if (name === undefined) throw new XsdError("undefined", `${this.document.name} has no SOAP binding`);
    const names = this.ports.map((port) => port.name);
    const hint = didYouMean(name, names) || ` It has ${oneOf(names) || "none"}.`;
    throw new XsdError("undefined", `The contract has no port "${name}".${hint}`);
  }

  /** An operation of the port with this name, or else of the first port that has it, a SOAP one if there is any. */
  operation(id: string, port?: string): PortOperation {
    if (port !== undefined) return this.port(port).operation(id);
    const all = this.ports.flatMap(({ operations }) => operations);
    const namesakes = all.filter((operation) => operation.id === id);
    const found = namesakes.find((operation) => operation.port.protocol !== "http") ?? namesakes[0];
    if (found) return found;
    const hint = didYouMean(id, all.map((operation) => operation.id));
    throw new XsdError("undefined", `The contract has no operation "${id}".${hint}`);
  }

  /** The contract as plain JSON, for `unpackWsdl`. */
  pack(): PackedContract {
    return packDocuments(this.document);
  }
}

function readServices(definitions: Definitions): Service[] {
  const unused = new Set(definitions.all("binding"));
  const isSupported = (binding: SourceNode): boolean => {
    if (protocolIn(binding)) return true;
    definitions.warn({ message: `The binding ${binding.get("name")} is neither SOAP nor HTTP, so it cannot be used` });
    return false;
  };
  const readPort = (service: string, node: SourceNode): Port[] => {
    try {
      const binding = definitions.referredBy(node, "binding", "binding");
      unused.delete(binding);
      return isSupported(binding) ? [new Port(definitions, service, node, binding)] : [];
    } catch (error) {
      if (!(error instanceof XsdError)) throw error;
      definitions.warn({ message: `The port ${node.get("name")} has no operations. ${error.message}` });
      return [new Port(definitions, service, node)];
    }
  };

  const services = definitions.all("service").map((node): Service => {
    const name = node.get("name") ?? "";
    return { name, documentation: node.documentation, ports: node.all("port").flatMap((port) => readPort(name, port)) };
  });
  const ports = [...unused].filter(isSupported).map((binding) => new Port(definitions, null, binding, binding));
  return ports.length > 0 ? [...services, { name: null, ports }] : services;
}
