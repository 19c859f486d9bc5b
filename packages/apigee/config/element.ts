import { escapeAttribute, escapeText, XmlError, XmlReader } from "@castile/xml";
import { BundleError, messageOf, type Problem } from "./problem.ts";

const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

interface Source {
  readonly file: string;
  readonly problems: Problem[];
}

/**
 * An element of a bundle's XML, which knows its place and remembers what was read of it.
 * Whatever nobody read is reported afterwards, so that no setting is skipped in silence.
 */
export class ConfigElement {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  readonly #source: Source;
  readonly #rawName: string;
  readonly #attributes: Map<string, string>;
  readonly #declarations: ReadonlyMap<string, string> | undefined;
  readonly #content: (ConfigElement | string)[] = [];
  readonly #unreadAttributes: Set<string>;
  #isRead = false;
  #isTextRead = false;

  /** The root of a document. Throws a `BundleError` if that is not well-formed. @internal */
  static parse(content: string | Uint8Array, file: string, problems: Problem[]): ConfigElement {
    try {
      const reader = new XmlReader(content);
      reader.nextTag();
      const root = new ConfigElement(reader, { file, problems });
      reader.finish();
      return root;
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      throw new BundleError([{ severity: "error", file, line: error.position?.line ?? 1, message: error.message }]);
    }
  }

  private constructor(reader: XmlReader, source: Source) {
    this.name = reader.name.local;
    this.file = source.file;
    this.line = reader.locate().line;
    this.#source = source;
    this.#rawName = reader.name.raw;
    this.#declarations = reader.declarations;
    this.#attributes = new Map(reader.attributes.map(({ name, value }) => [name.raw, value]));
    const settings = reader.attributes.filter(({ namespace }) => namespace !== SCHEMA_INSTANCE);
    this.#unreadAttributes = new Set(settings.map(({ name }) => name.raw));
    for (let token = reader.next(); token !== "end" && token !== "eof"; token = reader.next()) {
      if (token === "start") this.#content.push(new ConfigElement(reader, source));
      else if (token !== "comment") this.#content.push(reader.text);
    }
  }

  /** Whether it has neither text nor child elements. Asking reads nothing. */
  get isEmpty(): boolean {
    return this.#content.every((part) => typeof part === "string" && part.trim() === "");
  }

  /** Whether it has child elements. Asking reads nothing. */
  get hasChildren(): boolean {
    return this.#elements().length > 0;
  }

  /** An attribute, trimmed. An empty one counts as absent. */
  attribute(name: string): string | undefined {
    this.#unreadAttributes.delete(name);
    return this.#attributes.get(name)?.trim() || undefined;
  }

  /** An attribute that must be there. */
  requiredAttribute(name: string): string {
    return this.attribute(name) ?? this.fail(`<${this.name}> needs the attribute ${name}`);
  }

  /** An attribute that is `true` or `false`. */
  flagAttribute(name: string, fallback = false): boolean {
    return this.#toFlag(this.attribute(name), `${name} of <${this.name}>`) ?? fallback;
  }

  /** Its own text, trimmed. */
  text(): string {
    return this.rawText().trim();
  }

  /** Its own text, as written. */
  rawText(): string {
    this.#isTextRead = true;
    return this.#content.filter((part) => typeof part === "string").join("");
  }

  /** All that is inside it, as XML. `escape` writes each run of text, and each attribute's value. */
  markup(escape: (text: string, inAttribute: boolean) => string = escapeAny): string {
    this.#isTextRead = true;
    return this.#content.map((part) => typeof part === "string" ? escape(part, false) : part.#outer(escape)).join("");
  }

  /** The first child of a name. A second stays unread, and so is reported. */
  child(name: string): ConfigElement | undefined {
    const found = this.#elements().find((element) => element.name === name);
    if (found) found.#isRead = true;
    return found;
  }

  /** A child that must be there. */
  required(name: string): ConfigElement {
    return this.child(name) ?? this.fail(`<${this.name}> needs <${name}>`);
  }

  /** The children with any of these names, in document order. With no name, all of them. */
  children(...names: string[]): ConfigElement[] {
    const found = this.#elements().filter((element) => names.length === 0 || names.includes(element.name));
    for (const element of found) element.#isRead = true;
    return found;
  }

  /** The items of a list, as in `list("Headers", "Header")`. */
  list(group: string, item: string): ConfigElement[] {
    return this.children(group).flatMap((element) => element.children(item));
  }

  /** A child's text. An empty child counts as absent. */
  childText(name: string): string | undefined {
    return this.child(name)?.text() || undefined;
  }

  /** The text of a child that must be there, and not be empty. */
  requiredText(name: string): string {
    const child = this.required(name);
    return child.text() || child.fail(`<${name}> is empty`);
  }

  /** A child that is `true` or `false`. */
  flag(name: string, fallback = false): boolean {
    const child = this.child(name);
    return (child && child.#toFlag(child.text() || undefined, `<${name}>`)) ?? fallback;
  }

  /** A child that is a whole number. */
  integer(name: string): number | undefined {
    const text = this.childText(name);
    if (text === undefined) return undefined;
    if (/^[+-]?\d+$/.test(text)) return Number(text);
    return this.required(name).fail(`<${name}> must be a whole number, not "${text}"`);
  }

  /** A child that is one of some words, in any case. Gives the word as `allowed` spells it. */
  choice<Word extends string>(name: string, allowed: readonly Word[]): Word | undefined {
    const text = this.childText(name);
    if (text === undefined) return undefined;
    return allowed.find((word) => word.toLowerCase() === text.toLowerCase()) ??
      this.required(name).fail(`<${name}> must be one of ${allowed.join(", ")}, not "${text}"`);
  }

  /** Accepts children, or attributes written as `@name`, that are known to have no effect. */
  ignore(...names: string[]): void {
    for (const name of names) {
      if (name.startsWith("@")) this.#unreadAttributes.delete(name.slice(1));
      else for (const child of this.children(name)) child.ignoreAll();
    }
  }

  /** Accepts everything in this element. */
  ignoreAll(): void {
    this.#isTextRead = true;
    this.#unreadAttributes.clear();
    for (const child of this.children()) child.ignoreAll();
  }

  /** Stops compiling, with an error at this element. */
  fail(message: string): never {
    throw new BundleError([{ severity: "error", file: this.file, line: this.line, message }]);
  }

  /** Notes an error at this element, and goes on. */
  problem(message: string): void {
    this.#source.problems.push({ severity: "error", file: this.file, line: this.line, message });
  }

  /** Notes something that the owner should know, though the bundle can run. */
  warn(message: string): void {
    this.#source.problems.push({ severity: "warning", file: this.file, line: this.line, message });
  }

  /** Runs `work`, and puts what it throws at this element: `element.attempt(() => compileJavaRegex(text))`. @internal */
  attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof BundleError) throw error;
      return this.fail(messageOf(error));
    }
  }

  /** Notes an error for each attribute, child and text that nobody has read, at any depth. @internal */
  reportUnread(): void {
    for (const name of this.#unreadAttributes) this.problem(`The attribute ${name} of <${this.name}> is not supported`);
    // Stray text between elements is a slip that Apigee passes over, and can hold no setting.
    if (!this.#isTextRead && !this.hasChildren && !this.isEmpty) this.problem(`<${this.name}> takes no text`);
    const seen = new Set<string>();
    for (const child of this.#elements()) {
      if (child.#isRead) {
        seen.add(child.name);
        child.reportUnread();
      } else if (seen.has(child.name)) {
        this.#reportRepeated(child);
      } else {
        child.problem(`<${child.name}> is not supported in <${this.name}>`);
      }
    }
  }

  #reportRepeated(child: ConfigElement): void {
    const first = this.required(child.name);
    const saysNothingNew = (child.isEmpty && child.#attributes.size === 0) ||
      child.#outer(escapeAny) === first.#outer(escapeAny);
    if (!saysNothingNew) child.problem(`<${this.name}> has more than one <${child.name}>`);
  }

  #elements(): ConfigElement[] {
    return this.#content.filter((part) => typeof part !== "string");
  }

  #toFlag(text: string | undefined, what: string): boolean | undefined {
    if (text === undefined) return undefined;
    if (!/^(true|false)$/i.test(text)) this.fail(`Expected true or false for ${what}, got "${text}"`);
    return text.toLowerCase() === "true";
  }

  #outer(escape: (text: string, inAttribute: boolean) => string): string {
    this.#isRead = true;
    this.#unreadAttributes.clear();
    const declared = Array.from(
      this.#declarations ?? [],
      ([prefix, uri]) => [prefix ? `xmlns:${prefix}` : "xmlns", uri],
    );
    const attributes = [...declared, ...this.#attributes].map(([name, value]) => ` ${name}="${escape(value, true)}"`);
    const start = `<${this.#rawName}${attributes.join("")}`;
    return this.#content.length === 0 ? `${start}/>` : `${start}>${this.markup(escape)}</${this.#rawName}>`;
  }
}

function escapeAny(text: string, inAttribute: boolean): string {
  return inAttribute ? escapeAttribute(text) : escapeText(text);
}
