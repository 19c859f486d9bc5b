/** A WSDL and its imports as a bundle's resources, which lie in flat folders and so need new locations. */
import { posix } from "node:path";
import { unescape } from "node:querystring";
import { parseXml, stringifyXml, type XmlElement } from "@castile/xml";
import { SourceDocument } from "@castile/xsd/internal";
import { uniqueName } from "./markup.ts";
import { badField } from "./spec.ts";

const HOLDERS_OF_LINKS = ["definitions", "types", "schema"];

/** Imports by what the user called them. */
type Given = ReadonlyMap<string, string>;

interface Stored {
  /** What the user called it. The WSDL itself has no such name. */
  readonly key: string;
  readonly fileName: string;
  readonly document: SourceDocument;
}

export interface WsdlFiles {
  /** The WSDL, linked to its imports. */
  readonly entry: SourceDocument;
  /** By their paths below `resources/`. */
  readonly resources: Map<string, string>;
}

export function collectWsdl(fileName: string, text: string, imports: Readonly<Record<string, string>>): WsdlFiles {
  const given = new Map(Object.entries(imports).map(([key, each]) => [key.trim().replaceAll("\\", "/"), each]));
  const taken = new Set([fileName.toLowerCase()]);
  const entry = new SourceDocument("the WSDL", withoutDeclaration(text));
  // By text, since a file may come under two names, as the WSDL does when an import leads back to it.
  const stored = new Map<string, Stored>([[text, { key: "", fileName, document: entry }]]);
  const store = (key: string): Stored => {
    const content = given.get(key) as string;
    const known = stored.get(content);
    if (known) return known;
    const document = new SourceDocument(key, withoutDeclaration(content));
    const stem = posix.basename(key).replace(/\.(xsd|wsdl|xml)$/i, "").replace(/[^\w.-]+/g, "_").replace(/^\.+/, "");
    const fileName = uniqueName(taken, (suffix) => `${stem.slice(-80) || "import"}${suffix}.${kindOf(document)}`);
    stored.set(content, { key, fileName, document });
    return { key, fileName, document };
  };

  const resources = new Map<string, string>();
  for (const { key, fileName, document } of stored.values()) {
    const moved = new Map<string, string>();
    for (const node of document.linkNodes()) {
      const { location = "" } = node;
      const found = findImport(location.replaceAll("\\", "/"), key, given);
      if (found === undefined && !isOnWeb(location)) {
        throw badField("imports", `expected the file ${location}, which is brought in at ${node.place}`);
      }
      const target = found === undefined ? undefined : store(found);
      document.links.set(location, target?.document ?? `${location} is not among the imports`);
      if (target && target.fileName !== location) moved.set(location, target.fileName);
    }
    const content = moved.size === 0 ? document.text : relinked(document.text, moved);
    resources.set(`${kindOf(document)}/${fileName}`, `<?xml version="1.0" encoding="UTF-8"?>${content}`);
  }
  return { entry, resources };
}

function kindOf({ root }: SourceDocument): string {
  return root.local === "schema" ? "xsd" : "wsdl";
}

/** The text is stored as UTF-8 whatever it says, and people paste it with blank lines before it. */
function withoutDeclaration(text: string): string {
  return text.replace(/^\ufeff?(\s*)(?:<\?xml\s[^>]*\?>)?/, "$1");
}

/** By its whole location or else, as a browser sends only a file's name, by the longest name that is its tail. */
function findImport(location: string, from: string, given: Given): string | undefined {
  const beside = URL.parse(location, isOnWeb(from) ? from : undefined)?.href ??
    posix.join(posix.dirname(from), location);
  const exact = [beside, location].find((key) => given.has(key));
  if (exact !== undefined) return exact;

  const wanted = segmentsOf(beside);
  // Two whole URLs that differ are two files, whatever they end in.
  const keys = [...given.keys()].filter((key) => !(isOnWeb(key) && isOnWeb(beside)));
  const scored = keys.map((key) => {
    const tail = segmentsOf(key).slice(0, wanted.length);
    return { key, shared: tail.every((segment, index) => segment === wanted[index]) ? tail.length : 0 };
  });
  const longest = Math.max(1, ...scored.map(({ shared }) => shared));
  const best = scored.filter(({ shared }) => shared === longest).map(({ key }) => key);
  if (new Set(best.map((key) => given.get(key))).size > 1) {
    throw badField("imports", `${location} could be ${best[0]} or ${best[1]}: name each file by its whole location`);
  }
  return best[0];
}

function isOnWeb(location: string): boolean {
  return /^https?:/i.test(location);
}

/** From the last to the first. */
function segmentsOf(location: string): string[] {
  const segments = unescape(location).normalize().toLowerCase().split("/");
  return segments.filter((segment) => !/^\.{0,2}$/.test(segment)).reverse();
}

function relinked(text: string, moved: ReadonlyMap<string, string>): string {
  const rewrite = (node: XmlElement): XmlElement => {
    if (HOLDERS_OF_LINKS.includes(node.name.local)) {
      return { ...node, children: node.children.map((child) => child.type === "element" ? rewrite(child) : child) };
    }
    const attribute = Object.hasOwn(node.attributes, "schemaLocation") ? "schemaLocation" : "location";
    const location = moved.get(node.attributes[attribute]?.trim());
    return location === undefined ? node : { ...node, attributes: { ...node.attributes, [attribute]: location } };
  };
  return `\n${stringifyXml(rewrite(parseXml(text, { allowDoctype: true }).root))}\n`;
}
