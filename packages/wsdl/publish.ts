import { Fault, type Plugin, type Reply } from "@castile/kernel";
import { element, escapeAttribute, parseXml, stringifyXml, type XmlElement, type XmlNode } from "@castile/xml";
import { linkedDocuments, type SourceDocument, WSDL_NAMESPACE } from "@castile/xsd/internal";
import type { Contract } from "./contract.ts";
import { BINDING_NAMESPACES, protocolOf } from "./namespaces.ts";
import type { Port } from "./port.ts";

/** Where a published contract says that its service is. */
export interface PublishOptions {
  /**
   * The path of each port that is served, or `undefined` for one that is not, which is then left out.
   * By default every SOAP port is at the path by which the contract was asked for.
   */
  pathOf?: (port: Port, reachedPath: string) => string | undefined;
  /** What goes before each path, behind a proxy. Defaults to the origin by which the contract was asked for. */
  publicUrl?: string;
}

/** Stands for the origin in a document that is kept for later requests. No contract can contain it by chance. */
const ORIGIN = `urn:uuid:${crypto.randomUUID()}`;

/**
 * Answers `GET ?wsdl` with a contract, and `?wsdl=N` and `?xsd=N` with what it imports. Addresses and the locations of
 * imports are rewritten to those by which it was reached. Put it in one endpoint's own `plugins`.
 */
export function publishWsdl(contract: Contract, options: PublishOptions = {}): Plugin {
  const { pathOf = (port, reached) => port.protocol === "http" ? undefined : reached, publicUrl } = options;
  return {
    name: "wsdl",
    server: [{
      stage: "admit",
      wrap(next, { endpoint }) {
        const mount = endpoint?.mount.replace(/[^!-~]+/g, encodeURIComponent) ?? "/";
        const publisher = new Publisher(contract, mount, (port) => pathOf(port, mount));
        return (call) => {
          const wanted = call.method === "GET" || call.method === "HEAD" ? documentWanted(call.query) : undefined;
          if (wanted === undefined) return next(call);
          return publisher.reply(wanted, publicUrl?.replace(/\/$/, "") ?? new URL(call.url).origin);
        };
      },
    }],
  };
}

/**
 * The same for a server with routing of its own, which has all of `ports` at one address. The function that it makes
 * gives the reply to a query, or `undefined` if that asks for no document.
 */
export function wsdlPublisher(
  contract: Contract,
  ports: readonly Port[],
): (query: URLSearchParams, address: string) => Reply | undefined {
  const publisher = new Publisher(contract, "", (port) => ports.includes(port) ? "" : undefined);
  return (query, address) => {
    const wanted = documentWanted(query);
    return wanted === undefined ? undefined : publisher.reply(wanted, address);
  };
}

function documentWanted(query: URLSearchParams): string | undefined {
  for (const [name, value] of query) {
    if (/^(wsdl|xsd)$/i.test(name)) return value === "" && name.toLowerCase() === "wsdl" ? "0" : value;
  }
  return undefined;
}

class Publisher {
  readonly #documents: SourceDocument[];
  readonly #written = new Map<SourceDocument, string>();

  constructor(
    readonly contract: Contract,
    readonly mount: string,
    readonly pathOf: (port: Port) => string | undefined,
  ) {
    this.#documents = linkedDocuments(contract.document);
  }

  reply(index: string, origin: string): Reply {
    const document = /^\d+$/.test(index) ? this.#documents[Number(index)] : undefined;
    if (!document) throw new Fault("not-found", "The contract has no such document: start at ?wsdl", { status: 404 });
    if (!this.#written.has(document)) this.#written.set(document, this.#write(document));
    const body = this.#written.get(document)?.replaceAll(ORIGIN, () => escapeAttribute(origin));
    return { status: 200, headers: { "content-type": "text/xml; charset=utf-8" }, body };
  }

  /** Through a tree, which also expands the entities of a DOCTYPE that many clients would refuse. */
  #write(document: SourceDocument): string {
    const { root } = parseXml(document.text, { allowDoctype: true, maxDepth: Infinity, maxAttributes: Infinity });
    const rewritten = this.#rewrite(root, document);
    const added = document === this.contract.document ? this.#serviceForBareBindings() : [];
    const tree = { ...rewritten, children: [...rewritten.children, ...added] };
    return `<?xml version="1.0" encoding="UTF-8"?>\n${stringifyXml(tree)}\n`;
  }

  #rewrite(parent: XmlElement, document: SourceDocument): XmlElement {
    const children = parent.children.flatMap((child): XmlNode[] => {
      if (child.type !== "element") return [child];
      const { local, uri } = child.name;
      if (local === "types" || local === "schema") return [this.#rewrite(child, document)];
      if (local === "service" && uri === WSDL_NAMESPACE) return this.#service(child);
      return [this.#relinked(child, document)];
    });
    return { ...parent, children };
  }

  #relinked(link: XmlElement, document: SourceDocument): XmlElement {
    const attribute = link.name.uri === WSDL_NAMESPACE ? "location" : "schemaLocation";
    const target = document.links.get(link.attributes[attribute]?.trim());
    if (target === undefined || typeof target === "string") return link;
    const query = `${target.root.local === "schema" ? "xsd" : "wsdl"}=${this.#documents.indexOf(target)}`;
    return { ...link, attributes: { ...link.attributes, [attribute]: `${ORIGIN}${this.mount}?${query}` } };
  }

  /** A port that is not served is left out, or a client of a mock could end up calling the real bank. */
  #service(service: XmlElement): XmlElement[] {
    let servedPorts = 0;
    const children = service.children.flatMap((child): XmlNode[] => {
      if (child.type !== "element" || child.name.local !== "port") return [child];
      const port = this.contract.ports.find((each) =>
        each.service === service.attributes.name?.trim() && each.name === child.attributes.name?.trim()
      );
      const path = port && this.pathOf(port);
      if (path === undefined) return [];
      servedPorts++;
      return [{ ...child, children: child.children.map((node) => readdressed(node, ORIGIN + path)) }];
    });
    return servedPorts > 0 ? [{ ...service, children }] : [];
  }

  /** Clients can call only what has a port. */
  #serviceForBareBindings(): XmlElement[] {
    const ports = this.contract.ports.flatMap((port) => {
      const path = port.service === null ? this.pathOf(port) : undefined;
      if (path === undefined || !port.binding?.namespace) return [];
      const address = element("address", { xmlns: BINDING_NAMESPACES[port.protocol], location: ORIGIN + path });
      const attributes = {
        name: port.name,
        "xmlns:bound": port.binding.namespace,
        binding: `bound:${port.binding.local}`,
      };
      return [element("port", attributes, [address])];
    });
    return ports.length > 0 ? [element("service", { xmlns: WSDL_NAMESPACE, name: "BindingsService" }, ports)] : [];
  }
}

function readdressed(node: XmlNode, location: string): XmlNode {
  if (node.type !== "element") return node;
  if (node.name.local === "address" && protocolOf(node.name.uri ?? "")) {
    return { ...node, attributes: { ...node.attributes, location } };
  }
  // WCF repeats the address in a WS-Addressing reference, and its clients prefer that one.
  if (node.name.local === "Address") return { ...node, children: [{ type: "text", text: location }] };
  return node.name.local === "EndpointReference"
    ? { ...node, children: node.children.map((child) => readdressed(child, location)) }
    : node;
}
