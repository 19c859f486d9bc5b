/** Reads XML for the E4X objects in the sandbox. */
import { XmlError, XmlReader } from "@castile/xml";
import { isBlank, isLocalName } from "@castile/xml/internal";
import type { E4xNode } from "./guest/xml_nodes.ts";

type Fields = Partial<E4xNode>;

/** The nodes in markup with any number of roots. As in E4X, comments go, and so does the space around text. */
export function parseE4x(markup: string): Fields[] {
  const reader = new XmlReader(`<list>${markup.replace(/^\s*<\?xml\s[^>]*>/, "")}</list>`);
  try {
    reader.next();
    const nodes = readChildren(reader);
    reader.finish();
    return nodes;
  } catch (cause) {
    throw cause instanceof XmlError ? new Error(`The XML is not well-formed: ${cause.message}`, { cause }) : cause;
  }
}

export function checkXmlName(name: string): void {
  if (!isLocalName(name)) throw new Error(`"${name}" is not an XML name`);
}

function readChildren(reader: XmlReader): E4xNode[] {
  const nodes: Fields[] = [];
  let text = "";
  for (let token = reader.next();; token = reader.next()) {
    if (token === "text" || token === "cdata") text += reader.text;
    if (token !== "start" && token !== "end") continue;
    if (!isBlank(text)) nodes.push({ value: text.trim() });
    if (token === "end") return nodes as E4xNode[];
    text = "";
    const { name: { prefix, local }, namespace: uri } = reader;
    const namespaces = [...reader.declarations ?? []];
    const attributes = reader.attributes.map(({ name: { prefix, local }, namespace: uri, value }) =>
      ({ kind: "attribute", prefix, local, uri, value }) as E4xNode
    );
    nodes.push({ kind: "element", prefix, local, uri, namespaces, attributes, children: readChildren(reader) });
  }
}
