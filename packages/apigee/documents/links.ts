import { posix } from "node:path";
import { decodeXml } from "@castile/xml";
import { SourceDocument } from "@castile/xsd/internal";
import type { Resource } from "../policy.ts";

/**
 * The schema or the WSDL at a URL such as `wsdl://shop.wsdl`, with all that it brings in. `find` gives a bundle's
 * resources, and nothing else is opened.
 */
export function readLinked(url: string, find: (url: string) => Resource | undefined): SourceDocument {
  const documents = new Map<string, SourceDocument>();
  const open = (name: string): SourceDocument | undefined => {
    const resource = documents.has(name) ? undefined : find(name);
    if (resource) documents.set(name, new SourceDocument(name, decodeXml(resource.bytes)));
    return documents.get(name);
  };
  const entry = open(url);
  if (!entry) throw new Error(`The bundle has no resources/${url.replace("://", "/")}`);
  for (const [base, document] of documents) {
    for (const node of document.linkNodes()) {
      const { location = "" } = node;
      const found = candidates(location, base).values().map(open).find(Boolean);
      // The well-known schemas are built in, and any other on the web fails only what uses it.
      if (!found && !/^https?:/i.test(location)) throw new Error(`The bundle has no ${location} (${node.place})`);
      document.links.set(location, found ?? `${location} is not in the bundle`);
    }
  }
  return entry;
}

function candidates(location: string, base: string): string[] {
  if (location.includes("://")) return /^(xsd|wsdl):/.test(location) ? [location] : [];
  const path = posix.join(posix.dirname(base.replace("://", "/")), location.replaceAll("\\", "/"));
  return [path.replace("/", "://"), `xsd://${posix.basename(path)}`];
}
