/**
 * XML 1.0 with namespaces: a pull reader, a tree and a writer.
 *
 * ```ts
 * import { childElements, parseXml, stringifyXml, textOf } from "@castile/xml";
 *
 * const { root } = parseXml("<order><line>rope &amp; tar</line></order>");
 * console.log(childElements(root, "line").map(textOf), stringifyXml(root));
 * ```
 *
 * A DOCTYPE is refused unless you pass `allowDoctype`, and nothing that a document names is ever opened.
 *
 * @module
 */
export { decodeXml } from "./encoding.ts";
export { type Position, XmlError, type XmlErrorCode } from "./error.ts";
export { escapeAttribute, escapeText } from "./escape.ts";
export { Scope, type WrittenName, XML_NAMESPACE } from "./names.ts";
export { parseXml, readTree } from "./parse.ts";
export { type Token, type XmlAttribute, type XmlLimits, type XmlOptions, XmlReader } from "./reader.ts";
export { type StringifyOptions, stringifyXml } from "./stringify.ts";
export { childElements, element, namespaceOf, textOf } from "./tree.ts";
export type { XmlDeclaration, XmlDocument, XmlElement, XmlName, XmlNode, XmlText } from "./tree.ts";
