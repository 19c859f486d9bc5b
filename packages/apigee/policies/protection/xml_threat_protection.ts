import { XmlError, XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import type { ConfigElement } from "../../config/element.ts";
import { ApigeeFault } from "../../flow/fault.ts";
import type { PolicyType } from "../../policy.ts";
import { isLonger, readLimit } from "./limit.ts";
import { compileSource } from "./source.ts";

/** Each limit by the words that a fault has for it, with the place of its setting. */
const SETTINGS = {
  "Element name length": ["NameLimits", "Element"],
  "Attribute name length": ["NameLimits", "Attribute"],
  "Namespace prefix length": ["NameLimits", "NamespacePrefix"],
  "Processing instruction target length": ["NameLimits", "ProcessingInstructionTarget"],
  "Node depth": ["StructureLimits", "NodeDepth"],
  "Attribute count": ["StructureLimits", "AttributeCountPerElement"],
  "Namespace count": ["StructureLimits", "NamespaceCountPerElement"],
  "Children count": ["StructureLimits", "ChildCount"],
  "Text length": ["ValueLimits", "Text"],
  "Attribute value length": ["ValueLimits", "Attribute"],
  "Namespace URI length": ["ValueLimits", "NamespaceURI"],
  "Comment length": ["ValueLimits", "Comment"],
  "Processing instruction data length": ["ValueLimits", "ProcessingInstructionData"],
} as const;
const CHILD_KINDS = ["Element", "Text", "Comment", "ProcessingInstruction"] as const;
/** These hold even where the policy sets no limit. */
const READER_LIMITS = { maxDepth: 2048, maxAttributes: 10_000 };

type Limit = keyof typeof SETTINGS;
type ChildKind = typeof CHILD_KINDS[number];

interface Limits {
  readonly largest: Readonly<Record<Limit, number>>;
  readonly counted: ReadonlySet<ChildKind>;
}

/** Refuses XML that is malformed, has a DOCTYPE, or is larger in some way than the policy allows. */
export const xmlThreatProtection: PolicyType = {
  prefixes: ["xmlattack"],
  compile(config, setup) {
    const source = compileSource(config, setup, {
      unavailable: "steps.xmlthreatprotection.SourceUnavailable",
      notMessage: "steps.xmlthreatprotection.NonMessageVariable",
    });
    const limits = readLimits(config);
    return (flow) => {
      const message = source(flow);
      if (!message.isXml || message.bytes.length === 0) return;
      try {
        new Inspection(new XmlReader(message.text, READER_LIMITS), limits).run();
      } catch (cause) {
        if (!(cause instanceof XmlError)) throw cause;
        const text = `XMLThreatProtection stepDefinition ${setup.name}: Execution failed. reason: ${cause.message}`;
        throw new ApigeeFault("steps.xmlthreatprotection.ExecutionFailed", text, { cause });
      }
    };
  },
};

function readLimits(config: ConfigElement): Limits {
  const entries = Object.entries(SETTINGS).map((
    [limit, [group, name]],
  ) => [limit, readLimit(config.child(group), name)]);
  const childCount = config.child("StructureLimits")?.child("ChildCount");
  return {
    largest: Object.fromEntries(entries),
    counted: new Set(CHILD_KINDS.filter((kind) => childCount?.flagAttribute(`include${kind}`, true))),
  };
}

class Inspection {
  readonly #reader: XmlReader;
  readonly #limits: Limits;
  /** For each open element. */
  readonly #childCounts: number[] = [];
  /** Text and CDATA sections that touch are one node. */
  #text = "";

  constructor(reader: XmlReader, limits: Limits) {
    this.#reader = reader;
    this.#limits = limits;
    reader.onInstruction = (target, data) => {
      this.#child("ProcessingInstruction");
      this.#length("Processing instruction target length", target);
      this.#length("Processing instruction data length", data);
    };
  }

  run(): void {
    const reader = this.#reader;
    for (let token = reader.next(); token !== "eof"; token = reader.next()) {
      if (token === "start") {
        this.#start();
      } else if (token === "end") {
        this.#endText();
        this.#childCounts.pop();
      } else if (token === "comment") {
        this.#child("Comment");
        this.#length("Comment length", reader.text);
      } else {
        this.#text += reader.text;
      }
    }
  }

  #start(): void {
    const { name, attributes, declarations, depth } = this.#reader;
    this.#child("Element");
    this.#childCounts.push(0);
    this.#count("Node depth", depth);
    this.#length("Element name length", name.local);
    this.#count("Attribute count", attributes.length);
    for (const attribute of attributes) {
      this.#length("Attribute name length", attribute.name.local);
      this.#length("Attribute value length", attribute.value);
    }
    if (!declarations) return;
    this.#count("Namespace count", declarations.size);
    for (const [prefix, uri] of declarations) {
      this.#length("Namespace prefix length", prefix);
      this.#length("Namespace URI length", uri);
    }
  }

  /** Blank text is not counted as a child, so that indenting a document changes nothing. */
  #endText(): void {
    const text = this.#text;
    if (text === "") return;
    this.#text = "";
    this.#length("Text length", text);
    if (!isBlank(text)) this.#child("Text");
  }

  #child(kind: ChildKind): void {
    this.#endText();
    const parent = this.#childCounts.length - 1;
    if (parent >= 0 && this.#limits.counted.has(kind)) this.#count("Children count", ++this.#childCounts[parent]);
  }

  #length(limit: Limit, text: string): void {
    if (isLonger(text, this.#limits.largest[limit])) this.#count(limit, Infinity);
  }

  #count(limit: Limit, count: number): void {
    const largest = this.#limits.largest[limit];
    if (count > largest) throw new XmlError("limit-exceeded", `${limit} exceeded ${largest}`, this.#reader.locate());
  }
}
