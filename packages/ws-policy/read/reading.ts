import type { Protection } from "@castile/soap";
import { expandedName } from "@castile/xsd/internal";
import { PREFIXES } from "../namespaces.ts";
import { type Alternative, type Assertion, isMarked } from "./normal_form.ts";
import type { Requirements } from "./requirements.ts";

export type Way = "request" | "reply" | "fault";

/** An assertion, with the message that it is attached to if it is for only one. */
export interface Attached extends Assertion {
  readonly way?: Way;
}

/** What to do for each assertion that may stand in one place, by its name with the prefix from `PREFIXES`. */
export type Readers = Readonly<Record<string, (assertion: Attached) => void>>;

/** Readers for assertions that ask for nothing but what Castile does anyway. */
export function alwaysMet(...names: string[]): Readers {
  return Object.fromEntries(names.map((name) => [name, () => {}]));
}

/** One alternative, as it is being read. */
export class Reading {
  readonly requirements: Requirements = {};
  readonly parts: Partial<Record<Way, Protection>> = {};
  /** The assertions that protect parts of faults. */
  readonly faultParts: { assertion: Assertion; protection: keyof Protection }[] = [];
  /** Whether something must be signed or encrypted, which TLS does where messages have no keys of their own. */
  needsProtection = false;

  read(alternative: Alternative, readers: Readers): void {
    for (const assertion of alternative) {
      const { node, missingPolicy } = assertion;
      const reader = readers[`${PREFIXES.get(node.namespace)}:${node.local}`];
      if (missingPolicy !== undefined) this.refuse(assertion, `the contract has no policy "${missingPolicy}"`);
      else if (reader) reader(assertion);
      else if (!isMarked(node, "Ignorable") && !isPrivate(assertion)) this.refuse(assertion);
    }
  }

  refuse({ node }: Assertion, reason?: string): void {
    (this.requirements.unsupported ??= []).push({
      name: expandedName(node),
      place: node.place,
      ...reason && { reason },
    });
  }

  /** Policies of several subjects may each ask for a thing, but cannot ask for two kinds of it. */
  require<Name extends keyof Requirements>(name: Name, value: Requirements[Name], assertion: Assertion): void {
    const former = this.requirements[name] ?? value;
    if (former === value) this.requirements[name] = value;
    else this.refuse(assertion, `another assertion asks for ${former}`);
  }
}

/** Metro keeps a server's own settings, such as its key store, in the policy. */
function isPrivate({ node }: Assertion): boolean {
  return node.raw("visibility", "http://java.sun.com/xml/ns/wsit/policy") === "private";
}
