import type { Position, Scope, XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { Pass, type ValueOptions } from "../content/pass.ts";
import type { Shape } from "../content/shape.ts";
import type { Warning } from "../error.ts";
import type { QualifiedName } from "../names.ts";
import type { Element, Literal, Type } from "../schema/components.ts";
import { describeType } from "../schema/derivation.ts";
import type { Schemas } from "../schema/schemas.ts";
import type { Codec } from "../simple/codec.ts";
import { quote } from "../wording.ts";
import type { References } from "./references.ts";

/** How a document is read. */
export interface ReadOptions extends ValueOptions {
  /** A lenient reader overlooks what it safely can, and warns of each such thing. It never guesses a value. */
  mode?: "strict" | "lenient";
  /** Gets each thing that a lenient reader overlooked. */
  onWarning?: (warning: Warning) => void;
}

/** What reading the parts of a SOAP message needs besides. */
export interface MessageReadOptions extends ReadOptions {
  /** Present for SOAP's encoding: where its references may point, and how far they may multiply the message. */
  encoded?: { readonly openMessage: () => XmlReader; readonly maxBytes: number };
  /** The content of the attachment that a `cid:` URL names. */
  attachment?: (url: string) => Uint8Array | Blob | undefined;
  /** Whether the binary content of an element is read as a `Blob`. @default {false} */
  blobs?: boolean;
  /** The namespace of attributes that belong to the envelope, such as `mustUnderstand`, and not to any value. */
  envelopeNamespace?: string;
  /**
   * Whether to hold to the letter of XML Schema where SOAP toolkits do not: white space in an empty type, a nil element
   * of an abstract type, and an element in an unknown namespace where a strict wildcard stands. @default {false}
   */
  pedantic?: boolean;
}

/** One reading of a document: the state and the small steps that the readers of each kind of content share. */
export abstract class Reading extends Pass {
  readonly isStrict: boolean;
  /** Whether only the verdict is wanted, so that no tree need be built. */
  isChecking = false;
  /** Where the element being read starts. */
  offset = 0;
  references: References | undefined = undefined;
  /** The gaps and rows that the arrays of a literal message have stood for so far. */
  gaps = 0;
  protected xml: XmlReader | undefined = undefined;
  protected override readonly verb: string;
  override readonly prefixFor: (namespace: string) => string = String;

  constructor(schemas: Schemas, readonly options: MessageReadOptions, outer?: Pass) {
    super(schemas, options, outer);
    this.isStrict = options.mode !== "lenient";
    this.verb = outer ? "write" : "read";
  }

  /** Reads the element that `xml` has just started. `implied` counts as its `xsi:type` if it has none. */
  abstract element(xml: XmlReader, element: Element, declared: Shape, implied?: Type): unknown;

  protected override position(): Position | undefined {
    return this.xml?.locate(this.offset);
  }

  /** Fails a strict reading. A lenient one warns, and goes on. */
  tolerate(problem: string): void {
    if (this.isStrict) this.fail(problem);
    const { onWarning } = this.options;
    if (!onWarning) return;
    const { text, path, position } = this.place();
    onWarning({ message: `${text}: ${problem}`, path, position });
  }

  override noteId(id: string, isReference: boolean): void {
    if (this.isStrict) super.noteId(id, isReference);
  }

  /** The value of an element's text or of an attribute. */
  simpleValue(text: string, scope: Scope, codec: Codec, fixed: Literal | undefined): unknown {
    const value = codec.read(text, scope, this);
    if (value === undefined) {
      const problem = `expected ${describeWithBuiltIn(codec)}, got ${quote(text)}`;
      if (!isBlank(text)) this.fail(problem);
      this.tolerate(problem);
      return null;
    }
    const { breach } = this;
    if (breach !== undefined) {
      this.breach = undefined;
      this.tolerate(`expected ${breach}, got ${quote(text)}`);
    }
    if (fixed !== undefined && codec.identity(text, scope) !== codec.identity(fixed.text, fixed.scope)) {
      this.tolerate(`expected the fixed value ${quote(fixed.text)}, got ${quote(text)}`);
    }
    return value;
  }

  /** What a prefixed name in an attribute's value stands for. */
  resolveName(written: string, scope: Scope): QualifiedName | undefined {
    const name = written.trim();
    const colon = name.indexOf(":");
    const namespace = scope.resolve(name.slice(0, Math.max(colon, 0)));
    return namespace === undefined ? undefined : { namespace, local: name.slice(colon + 1) };
  }
}

function describeWithBuiltIn({ type }: Codec): string {
  const name = describeType(type);
  const isAtomic = !type.itemType && !type.memberTypes;
  return isAtomic && !name.startsWith("xs:") ? `xs:${type.builtIn}` : name;
}
