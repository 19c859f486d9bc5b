/**
 * Schemas as components, with the readers and writers for single elements, for Castile's other packages.
 * Any release may change it.
 *
 * @module
 */
export type { Expression } from "./automaton.ts";
export { type AttributeField, countsIn, type Field, type Layout, layoutOf, type Slot } from "./content/layout.ts";
export { expandedName, isSchemaNamespace, parseExpandedName, type QualifiedName } from "./names.ts";
export { SOAP11_ENCODING, SOAP12_ENCODING, WSDL_NAMESPACE, XSI_NAMESPACE } from "./names.ts";
export { ecmaScriptSource } from "./pattern/ecmascript.ts";
export type { MessageReadOptions } from "./read/reading.ts";
export { ValueReader } from "./read/value_reader.ts";
export { sampleOf } from "./sample/sample.ts";
export { ANY_TYPE } from "./schema/built_in.ts";
export { sequenceType } from "./schema/complex_type.ts";
export type * from "./schema/components.ts";
export { declareElement } from "./schema/declarations.ts";
export { blockedFor, derivesFrom, describeType } from "./schema/derivation.ts";
export { Schemas } from "./schema/schemas.ts";
export { type ValueForm, valueFormOf } from "./simple/form.ts";
export { splitDecimal } from "./simple/numbers.ts";
export { SourceDocument, SourceNode } from "./source/document.ts";
export { loadDocuments } from "./source/load.ts";
export { linkedDocuments, packDocuments, type PackedDocuments, unpackDocuments } from "./source/pack.ts";
export { didYouMean, oneOf } from "./wording.ts";
export type { Markup } from "./write/markup.ts";
export { Prefixes } from "./write/prefixes.ts";
export { ValueWriter } from "./write/value_writer.ts";
export type { BinaryContent, MessageWriteOptions } from "./write/writing.ts";
export { SchemaWriter, type WrittenSchemas } from "./builder/writer.ts";
