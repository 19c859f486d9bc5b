/** The profile's sections 4.3 and 4.8, on schemas, and what 4.2 and 4.4 say of them. */
import { XsdError } from "@castile/xsd";
import {
  expandedName,
  isSchemaNamespace,
  type QualifiedName,
  SOAP11_ENCODING,
  type SourceNode,
  WSDL_NAMESPACE,
} from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import { descendantsOf, type Description, isWsdl, nameOf, targetOf } from "./description.ts";

const XS_NAMESPACE = "http://www.w3.org/2001/XMLSchema";
const REFERENCES = ["type", "base", "ref", "itemType", "memberTypes", "substitutionGroup"];

export function checkTypes(description: Description): void {
  const { documents, roots, report } = description;
  const inline = roots.flatMap(inlineSchemasOf);
  for (const schema of inline) {
    const defines = schema.children.some(({ local }) => local !== "import" && local !== "annotation");
    if (defines && !schema.get("targetNamespace")) report("R2105", schema, "The schema has no target namespace");
  }
  for (const schema of [...inline, ...documents.map(({ root }) => root).filter(isSchema)]) {
    checkSchema(description, schema);
  }
  for (const root of roots) {
    for (const node of [root, ...root.all("types")].flatMap(({ children }) => children).filter(isSchemaImport)) {
      report("R2003", node, "xs:import may stand only inside an xs:schema in wsdl:types");
    }
    for (const node of root.all("types").flatMap(({ children }) => children)) {
      if (isSchemaNamespace(node.namespace) || node.local === "documentation") continue;
      report("R2801", node, `The types are given as ${expandedName(node)}, not as XML Schema 1.0`);
    }
    checkParts(description, root);
  }
}

function isSchema({ namespace, local }: SourceNode): boolean {
  return local === "schema" && isSchemaNamespace(namespace);
}

function isSchemaImport({ namespace, local }: SourceNode): boolean {
  return local === "import" && isSchemaNamespace(namespace);
}

function inlineSchemasOf(root: SourceNode): SourceNode[] {
  return root.all("types").flatMap(({ children }) => children.filter(isSchema));
}

function namespacesIn(schema: SourceNode): string[] {
  return [schema.get("targetNamespace") ?? "", ...schema.all("import").map((link) => link.get("namespace") ?? "")];
}

function checkSchema(description: Description, schema: SourceNode): void {
  const { report } = description;
  if (schema.namespace !== XS_NAMESPACE) {
    report("R2801", schema, `The schema uses the draft namespace ${schema.namespace}, not that of XML Schema 1.0`);
  }
  for (const link of schema.all("import")) {
    const target = targetOf(link);
    if (target && !isSchema(target)) report("R2004", link, `${link.location} holds <${target.local}>, not a schema`);
  }
  const visible = new Set([schema.namespace, ...namespacesIn(schema)]);
  for (const node of descendantsOf(schema).filter(({ namespace }) => namespace === schema.namespace)) {
    if (node.raw("arrayType", WSDL_NAMESPACE) !== undefined) {
      report("R2111", node, "The declaration uses wsdl:arrayType; use an element with maxOccurs");
    }
    if (node.local === "element" && node.get("name")?.startsWith("ArrayOf")) {
      report("R2112", node, `The element ${nameOf(node)} is named like an encoded array`);
    }
    for (const attribute of REFERENCES) {
      for (const written of node.words(attribute) ?? []) {
        const name = resolve(description, node, written, visible);
        if (!name) continue;
        if (attribute === "base" && name.namespace === SOAP11_ENCODING && name.local === "Array") {
          report("R2110", node, "The type derives from soapenc:Array; use an element with maxOccurs");
        }
        // In a schema with no namespace, such a name belongs to whichever schema includes it.
        if (name.namespace === "" || !visible.has(name.namespace)) continue;
        const kind = attribute === "ref" ? node.local : attribute === "substitutionGroup" ? "element" : "type";
        if (isUndefined(description, kind, name, node)) {
          report("R2801", node, `The ${kind} ${expandedName(name)} is not defined`);
        }
      }
    }
  }
}

function checkParts(description: Description, root: SourceNode): void {
  const { report } = description;
  const imported = root.all("import").flatMap((link) => targetOf(link) ?? []);
  const schemas = [root, ...imported].flatMap((each) => isWsdl(each) ? inlineSchemasOf(each) : [each]);
  const unloaded = root.all("import").filter((link) => !targetOf(link)).map((link) => link.get("namespace") ?? "");
  const visible = new Set([XS_NAMESPACE, ...schemas.flatMap(namespacesIn), ...unloaded]);
  for (const part of root.all("message").flatMap((message) => message.all("part"))) {
    const given = ["element", "type"].filter((attribute) => part.get(attribute) !== undefined);
    if (given.length === 2) report("R2306", part, `The part ${nameOf(part)} has both a type and an element`);
    if (given.length === 0) report("WSDL", part, `The part ${nameOf(part)} has neither a type nor an element`);
    for (const kind of given) {
      const name = resolve(description, part, part.require(kind), visible);
      if (!name || unloaded.includes(name.namespace) || !isUndefined(description, kind, name, part)) continue;
      if (kind === "element") report("R2206", part, `${expandedName(name)} is not a top-level element of any schema`);
      else if (visible.has(name.namespace)) report("WSDL", part, `The type ${expandedName(name)} is not defined`);
    }
  }
}

function resolve(
  { report }: Description,
  user: SourceNode,
  written: string,
  visible: ReadonlySet<string>,
): QualifiedName | undefined {
  const name = attempt(() => user.resolve(written));
  if (name instanceof XsdError) return void report("R2102", user, `The prefix of "${written}" is not declared`);
  if (!visible.has(name.namespace)) {
    report("R2102", user, `${expandedName(name)} is in a namespace that no schema here has as its target or imports`);
  }
  return name;
}

/** False where the definition is broken, or may lie in a document that was not loaded. */
function isUndefined({ schemas }: Description, kind: string, name: QualifiedName, user: SourceNode): boolean {
  if (kind !== "type" && kind !== "element") return false;
  if (attempt(() => kind === "type" ? schemas.findType(name) : schemas.findElement(name)) !== undefined) return false;
  const error = attempt(() =>
    kind === "type" ? schemas.requireType(name, user) : schemas.referToElement(name, user).type
  );
  return error instanceof XsdError && error.code === "undefined";
}
