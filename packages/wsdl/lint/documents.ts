/** The profile's section 4.2: how a description's documents are laid out and brought together. */
import { XsdError } from "@castile/xsd";
import { expandedName, isSchemaNamespace, type SourceNode, WSDL_NAMESPACE } from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import type { DefinitionKind } from "../definitions.ts";
import { descendantsOf, type Description, isAbsoluteUri, isWsdl, nameOf, repeats, targetOf } from "./description.ts";

/** By `parent/child`, the attributes that WSDL's own schema demands. An element that is not here has no place there. */
const GRAMMAR = new Map<string, readonly string[]>(Object.entries({
  "definitions/import": ["namespace"],
  "definitions/types": [],
  "definitions/message": ["name"],
  "definitions/portType": ["name"],
  "definitions/binding": ["name", "type"],
  "definitions/service": ["name"],
  "message/part": ["name"],
  "portType/operation": ["name"],
  "binding/operation": ["name"],
  "operation/input": [],
  "operation/output": [],
  "operation/fault": ["name"],
  "service/port": ["name", "binding"],
}));

export function checkDocuments(description: Description): void {
  checkDeclarations(description);
  for (const root of description.roots) {
    checkGrammar(description, root);
    checkOrder(description, root);
    for (const link of root.all("import")) checkImport(description, link);
    checkReferences(description, root);
  }
}

function checkDeclarations({ documents, report }: Description): void {
  for (const { root, text } of documents) {
    const declaration = /^\uFEFF?<\?xml\s[^>]*>/.exec(text)?.[0] ?? "";
    const version = /version\s*=\s*["']([^"']*)/.exec(declaration)?.[1] ?? "1.0";
    const encoding = /encoding\s*=\s*["']([^"']*)/.exec(declaration)?.[1] ?? "UTF-8";
    if (version !== "1.0") report(isWsdl(root) ? "R4004" : "R2011", root, `The document is XML ${version}; use 1.0`);
    if (!/^utf-(8|16(le|be)?)$/i.test(encoding)) {
      report(isWsdl(root) ? "R4003" : "R2010", root, `The document is in ${encoding}; save it as UTF-8 or UTF-16`);
    }
  }
}

function checkGrammar(description: Description, parent: SourceNode): void {
  const { report } = description;
  const children = parent.children.filter(({ namespace }) => namespace === WSDL_NAMESPACE);
  for (const node of children.filter(({ local }) => local !== "documentation")) {
    const required = GRAMMAR.get(`${parent.local}/${node.local}`);
    if (!required) report("R2028", node, `WSDL has no <${node.local}> inside <${parent.local}>`);
    for (const attribute of required?.filter((each) => node.get(each) === undefined) ?? []) {
      report("R2028", node, `<${node.local}> needs the attribute "${attribute}"`);
    }
    if (required) checkGrammar(description, node);
  }
  const named = children.filter((node) => node.local !== "operation" && node.get("name") !== undefined);
  for (const [node] of repeats(named, (each) => `${each.local} ${each.get("name")}`)) {
    report("R2028", node, `There is already a ${node.local} called ${nameOf(node)}`);
  }
  if (!["binding", "portType", "message", "types", "import"].includes(parent.local)) return;
  for (const node of parent.children) {
    if (!["true", "1"].includes(node.raw("required", WSDL_NAMESPACE) ?? "")) continue;
    report("R2026", node, `The extension <${node.local}> is required, which shuts out clients that do not know it`);
  }
}

function checkOrder({ report }: Description, root: SourceNode): void {
  const children = root.children.filter(({ namespace, local }) =>
    namespace === WSDL_NAMESPACE && local !== "documentation"
  );
  const firstNotImport = children.find(({ local }) => local !== "import");
  const firstDefinition = children.find(({ local }) => local !== "import" && local !== "types");
  for (const node of children) {
    const earlier = node.local === "import" ? firstNotImport : node.local === "types" ? firstDefinition : undefined;
    if (!earlier || earlier.offset > node.offset) continue;
    report(node.local === "import" ? "R2022" : "R2023", node, `<${node.local}> must come before <${earlier.local}>`);
  }
}

function checkImport({ report }: Description, link: SourceNode): void {
  const namespace = link.get("namespace");
  if (link.location === undefined) report("R2007", link, "The import has no location");
  if (namespace !== undefined && !isAbsoluteUri(namespace)) {
    report("R2803", link, `The imported namespace "${namespace}" is a relative URI`);
  }
  const target = targetOf(link);
  if (!target) return;
  const actual = target.get("targetNamespace") ?? "";
  if (!isWsdl(target)) {
    report("R2001", link, `${link.location} is not a WSDL, and wsdl:import is for WSDLs alone`);
    if (isSchemaNamespace(target.namespace)) {
      report("R2002", link, `Import ${link.location} with xs:import, in wsdl:types`);
    }
  } else if (namespace !== undefined && namespace !== actual) {
    report(
      "R2005",
      link,
      `The import names "${namespace}", but the target namespace of ${link.location} is "${actual}"`,
    );
  }
}

function checkReferences(description: Description, root: SourceNode): void {
  const visible = new Set([
    root.get("targetNamespace") ?? "",
    ...root.all("import").map((link) => link.get("namespace")),
  ]);
  const check = (user: SourceNode, attribute: string, kind: DefinitionKind): void => {
    const written = user.get(attribute);
    if (written === undefined) return;
    const name = attempt(() => user.resolve(written));
    if (name instanceof XsdError) {
      return description.report("R2028", user, `The prefix of "${written}" is not declared`);
    }
    const found = description.lookUp(user, attribute, kind);
    if (!visible.has(name.namespace)) {
      const subject = `The ${kind} ${expandedName(name)}`;
      const message = `${subject} is in a namespace that this document neither defines nor imports`;
      description.report("R2101", user, message);
    } else if (found instanceof XsdError && found.code === "undefined") {
      description.report("WSDL", user, `The ${kind} ${expandedName(name)} is not defined`);
    }
  };
  for (const port of root.all("service").flatMap((service) => service.all("port"))) check(port, "binding", "binding");
  for (const binding of root.all("binding")) check(binding, "type", "portType");
  for (const node of [...root.all("portType"), ...root.all("binding")].flatMap(descendantsOf)) {
    if (["input", "output", "fault", "header", "headerfault"].includes(node.local)) check(node, "message", "message");
  }
}
