/** Compiles the instructions that add nodes to the result. Each gets its element's content, compiled. */
import { isLocalName } from "@castile/xml/internal";
import type { Instruction } from "./instructions.ts";
import { type Name, NO_NAME, resolveName, XNode } from "./nodes.ts";
import { compileNumbering } from "./numbers.ts";
import { isInherited, type Source, type Text, XSLT } from "./source.ts";
import { AXES } from "./steps.ts";
import { asNumber, asString, type Context, type Run } from "./values.ts";

export const CONSTRUCTORS: Record<string, (source: Source, body: Instruction) => Instruction> = {
  text(source) {
    const isRaw = source.flag("disable-output-escaping");
    return (_, output) => output.appendText(source.node.text, isRaw);
  },

  "value-of"(source, body) {
    const isRaw = source.flag("disable-output-escaping");
    const separator = source.get("separator");
    const text = contentText(source, body, separator === undefined ? undefined : source.template(separator));
    return (context, output) => output.appendText(text(context), isRaw);
  },

  element(source, body) {
    const name = computedName(source, source.node.namespaces.get("") ?? "");
    return (context, output) => body(context, output.append(new XNode("element", name(context))));
  },

  attribute(source, body) {
    const name = computedName(source, "");
    const text = contentText(source, body);
    return (context, output) => output.setAttribute(name(context), text(context));
  },

  comment(source, body) {
    const text = contentText(source, body);
    return (context, output) => output.append(new XNode("comment", NO_NAME, text(context).replace(/-(?=-|$)/g, "- ")));
  },

  "processing-instruction"(source, body) {
    const name = computedName(source, "");
    const text = contentText(source, body);
    return (context, output) =>
      output.append(new XNode("processing-instruction", name(context), text(context).replaceAll("?>", "? >")));
  },

  copy(source, body) {
    const copy = copier(source);
    return (context, output) => {
      const inside = copy(context.node, output);
      if (inside) body(context, inside);
    };
  },

  "copy-of"(source) {
    const select = source.expression(source.require("select"));
    const copy = copier(source);
    function copyDeep(node: XNode, output: XNode, run: Run): void {
      run.spend(1);
      const inside = copy(node, output);
      if (inside) { for (const each of [...node.attributes, ...node.children]) copyDeep(each, inside, run); }
    }
    return (context, output) => {
      const value = select(context);
      if (typeof value !== "object") output.appendText(asString(value));
      else for (const node of value) copyDeep(node, output, context.run);
    };
  },

  number(source) {
    source.choice("level", "single");
    const write = compileNumbering(source.get("format") ?? "1");
    const value = source.get("value");
    const count = value === undefined ? counter(source) : source.expression(value);
    return (context, output) => {
      const number = count(context);
      if (number !== undefined) output.appendText(write(Math.round(asNumber(number))));
    };
  },
};

export function literalElement(source: Source, body: Instruction): Instruction {
  const { node } = source;
  const extensions = namespacesListed(source, "extension-element-prefixes");
  if (extensions.includes(node.name.uri)) throw new Error(`The extension <${node.rawName}> is not supported`);
  const excluded = [XSLT, ...extensions, ...namespacesListed(source, "exclude-result-prefixes")];
  const namespaces = new Map([...node.namespaces].filter(([, uri]) => !excluded.includes(uri)));
  const stranger = node.attributes.find(({ name }) =>
    name.uri === XSLT && name.local !== "version" && !isInherited(name.local)
  );
  if (stranger) throw new Error(`The attribute ${stranger.rawName} is not supported`);
  const attributes = node.attributes.filter(({ name }) => name.uri !== XSLT)
    .map(({ name, value }) => ({ name, value: source.template(value) }));
  return (context, output) => {
    const element = output.append(new XNode("element", node.name));
    element.namespaces = namespaces;
    for (const { name, value } of attributes) element.setAttribute(name, value(context));
    body(context, element);
  };
}

function namespacesListed(source: Source, attribute: string): (string | undefined)[] {
  return source.inherited(attribute).flatMap(({ value, node: { namespaces } }) =>
    (value.match(/\S+/g) ?? []).flatMap((prefix) =>
      prefix === "#all" ? [...namespaces.values()] : namespaces.get(prefix === "#default" ? "" : prefix)
    )
  );
}

function contentText(source: Source, body: Instruction, separator?: Text): Text {
  const select = source.get("select");
  if (select !== undefined) return source.text(select, separator);
  return (context) => {
    const tree = new XNode("document");
    body(context, tree);
    return tree.text;
  };
}

/** A name may come from the message, and must not become markup. */
function computedName(source: Source, fallbackUri: string): (context: Context) => Name {
  const name = source.template(source.require("name"));
  const given = source.get("namespace");
  const namespace = given === undefined ? undefined : source.template(given);
  return (context) => {
    const written = name(context).trim();
    const parts = written.split(":");
    if (parts.length > 2 || !parts.every(isLocalName) || parts[0] === "xmlns") {
      throw new Error(`"${written}" cannot be the name of an ${source.instruction}`);
    }
    if (!namespace) return resolveName(written, source.node.namespaces, fallbackUri);
    const uri = namespace(context);
    return { uri, prefix: uri && parts.length === 2 ? parts[0] : "", local: parts[parts.length - 1] };
  };
}

function copier(source: Source): (node: XNode, output: XNode) => XNode | undefined {
  const keepsNamespaces = source.choice("copy-namespaces", "yes", "no") === "yes";
  return (node, output) =>
    keepsNamespaces || node.kind !== "element"
      ? output.appendShallowCopy(node)
      : output.append(new XNode("element", node.name));
}

/** The place among its counted siblings of the nearest node that is counted. */
function counter(source: Source): (context: Context) => number | undefined {
  const count = source.get("count");
  const patterns = count === undefined ? undefined : source.pattern(count);
  return (context) => {
    const { kind, name } = context.node;
    const isCounted = (node: XNode): boolean =>
      patterns?.some(({ matches }) => matches(node, context)) ??
        (node.kind === kind && node.name.local === name.local && node.name.uri === name.uri);
    const nearest = [...AXES["ancestor-or-self"](context.node)].find(isCounted);
    context.run.spend(nearest?.index ?? 0);
    return nearest && [...AXES["preceding-sibling"](nearest)].filter(isCounted).length + 1;
  };
}
