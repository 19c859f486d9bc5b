/** A stylesheet's elements as the compiler reads them. An attribute that it does not read is reported. */
import { isLocalName } from "@castile/xml/internal";
import { messageOf } from "../../../config/problem.ts";
import { keyOf, type XNode } from "./nodes.ts";
import { compileExpression, compilePattern, type Pattern } from "./parser.ts";
import { asString, asStrings, type Context, type Expression, type Surroundings } from "./values.ts";

export const XSLT = "http://www.w3.org/1999/XSL/Transform";

/** What the elements of one stylesheet share while it is compiled. */
export interface Compilation {
  readonly isVersion2: boolean;
  readonly templateNames: ReadonlySet<string>;
  report(line: number, message: string): void;
}

export type Text = (context: Context) => string;

const TEMPLATE_PART = /\{\{|\}\}|\{((?:"[^"]*"|'[^']*'|[^}"'])*)\}|[^{}]+|[{}]/g;

export class Source {
  readonly #read = new Set<string>();

  constructor(readonly node: XNode, readonly variables: ReadonlySet<string>, readonly compilation: Compilation) {}

  /** Its local name, if it is one of XSLT's own elements. */
  get instruction(): string | undefined {
    return this.node.name.uri === XSLT ? this.node.name.local : undefined;
  }

  child(node: XNode, variables = this.variables): Source {
    return new Source(node, variables, this.compilation);
  }

  get(name: string): string | undefined {
    this.#read.add(name);
    return this.node.attribute(name);
  }

  require(name: string): string {
    const value = this.get(name);
    if (value === undefined) throw new Error(`<${this.node.rawName}> needs the attribute ${name}`);
    return value;
  }

  /** An attribute that is one of some words. The first is the default. */
  choice(name: string, ...words: string[]): string {
    const word = this.get(name)?.trim() ?? words[0];
    if (!words.includes(word)) throw new Error(`${name}="${word}" is not supported on <${this.node.rawName}>`);
    return word;
  }

  flag(name: string): boolean {
    return this.choice(name, "no", "yes") === "yes";
  }

  /** The name of a variable, template, mode or key. */
  key(name: string, fallback?: string): string {
    const written = fallback === undefined ? this.require(name) : this.get(name);
    if (written === undefined) return fallback as string;
    if (!written.trim().split(":").every(isLocalName)) throw new Error(`${name}="${written}" is not supported`);
    return keyOf(written, this.node.namespaces);
  }

  expression(source: string): Expression {
    return compileExpression(source, this.#surroundings);
  }

  pattern(source: string): Pattern[] {
    return compilePattern(source, this.#surroundings);
  }

  /** Version 1 takes the first of several nodes, and version 2 all of them. */
  text(source: string, separator?: Text): Text {
    const expression = this.expression(source);
    if (!this.compilation.isVersion2 && !separator) return (context) => asString(expression(context));
    return (context) => {
      const value = expression(context);
      const isOneText = typeof value === "object" && value.every(({ kind, parent }) => kind === "text" && parent);
      return asStrings(value).join(isOneText ? "" : separator?.(context) ?? " ");
    };
  }

  /** An attribute value template. */
  template(text: string): Text {
    const parts = Array.from(text.matchAll(TEMPLATE_PART), ([part, inner]): Text => {
      if (inner !== undefined) return this.text(inner);
      if (part === "{" || part === "}") throw new Error(`"${text}" has a lone brace: write it twice`);
      return () => part === "{{" || part === "}}" ? part[0] : part;
    });
    return (context) => parts.map((part) => part(context)).join("");
  }

  /** Compiles this element. A mistake is reported at its line, and then the rest of the stylesheet is compiled. */
  attempt<T>(compile: (source: Source) => T): T | undefined {
    try {
      const compiled = compile(this);
      const isUnread = ({ name }: XNode): boolean =>
        name.uri === "" && !this.#read.has(name.local) && !isInherited(name.local);
      const unread = this.instruction && this.node.attributes.find(isUnread);
      if (unread) throw new Error(`The attribute ${unread.rawName} of <${this.node.rawName}> is not supported`);
      return compiled;
    } catch (error) {
      this.compilation.report(this.node.line, messageOf(error));
    }
  }

  /** The values of an attribute that holds for all that is inside an element, innermost first, with their elements. */
  inherited(name: string): { value: string; node: XNode }[] {
    const found = [];
    for (let node: XNode | undefined = this.node; node; node = node.parent) {
      const value = node.attribute(name, node.name.uri === XSLT ? "" : XSLT);
      if (value !== undefined) found.push({ value, node });
    }
    return found;
  }

  get #surroundings(): Surroundings {
    return {
      namespaces: this.node.namespaces,
      defaultNamespace: this.inherited("xpath-default-namespace")[0]?.value ?? "",
      variables: this.variables,
      isVersion2: this.compilation.isVersion2,
    };
  }
}

export function isInherited(attribute: string): boolean {
  return ["exclude-result-prefixes", "extension-element-prefixes", "xpath-default-namespace"].includes(attribute);
}
