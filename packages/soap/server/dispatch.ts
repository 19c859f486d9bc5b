import { type AddedOperation, type Call, Key, type ServedOperation } from "@castile/kernel";
import type { PortOperation } from "@castile/wsdl";
import type { Message } from "@castile/wsdl/internal";
import { XsdError } from "@castile/xsd";
import { didYouMean, expandedName, oneOf, type QualifiedName, XSI_NAMESPACE } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import { type Envelope, toPayload } from "../message/envelope.ts";

/** An empty body has no element to be known by. */
const NO_PAYLOAD: QualifiedName = { namespace: "", local: "" };

/** An operation of the pipeline, with the contract's description of it. */
export interface SoapOperation extends ServedOperation {
  readonly definition: PortOperation;
}

/** The action that a message states inside itself. It takes the place of the one in the HTTP headers. */
export const statedAction: Key<string> = new Key("stated action");

/** Set by a layer on the wire that knows a message to be for one of its plugin's `operationsAt`. */
export const claimedBy: Key<AddedOperation> = new Key("claiming operation");

interface Entry {
  readonly namespace: string;
  readonly operations: SoapOperation[];
}

/**
 * Finds the operation for a message of one SOAP version. The body's element decides, and an action may only agree or
 * break a tie: if it could decide, a caller could be authorized for one operation and have another carried out.
 */
export class Dispatcher {
  readonly #byLocalName = new Map<string, Entry[]>();
  readonly #actions = new Set<string>();
  /** By action, why an operation could not be listed. */
  readonly #broken = new Map<string, XsdError>();

  constructor(operations: readonly SoapOperation[]) {
    for (const operation of operations) {
      const { definition } = operation;
      this.#actions.add(definition.action);
      try {
        if (definition.pattern === "request-response" || definition.pattern === "one-way") this.#add(operation);
      } catch (error) {
        if (!(error instanceof XsdError)) throw error;
        this.#broken.set(definition.action, error);
      }
    }
  }

  find(envelope: Envelope, action: string): SoapOperation {
    const payload = envelope.payload ?? NO_PAYLOAD;
    const candidates = this.#byLocalName.get(payload.local)?.find(({ namespace }) => namespace === payload.namespace)
      ?.operations;
    if (!candidates) throw (action !== "" && this.#broken.get(action)) || this.#unknown(payload);
    if (candidates.length === 1 && (action === "" || action === candidates[0].definition.action)) return candidates[0];

    const agreeing = this.#agreeing(candidates, action);
    if (agreeing.length === 0) {
      const expected = oneOf(candidates.map(({ definition }) => JSON.stringify(definition.action)));
      throw badMessage(
        `Expected the action ${expected} for <${payload.local}>, got ${JSON.stringify(action)}`,
        "wrong-action",
      );
    }
    const best = agreeing.length > 1 ? bestFitting(agreeing, envelope) : agreeing;
    // Several ports may offer the very same operation here.
    if (best.every(({ name }) => name === best[0].name)) return best[0];
    const names = oneOf(best.map(({ name }) => name));
    throw badMessage(`The message could be for ${names}: send the SOAPAction of the one you mean`, "unknown-operation");
  }

  #add(operation: SoapOperation): void {
    const { form, body, parts } = operation.definition.input as Message;
    const { namespace, local } = form === "spread" ? parts[0]?.element.name ?? NO_PAYLOAD : body.name;
    const entries = this.#byLocalName.get(local) ?? [];
    const entry = entries.find((each) => each.namespace === namespace);
    if (entry) entry.operations.push(operation);
    else this.#byLocalName.set(local, [...entries, { namespace, operations: [operation] }]);
  }

  #agreeing(candidates: readonly SoapOperation[], action: string): readonly SoapOperation[] {
    const exact = candidates.filter(({ definition }) => definition.action === action);
    if (exact.length > 0) return exact;
    if (action === "") return candidates;
    const addressed = candidates.filter(({ definition }) => definition.addressingAction("input") === action);
    if (addressed.length > 0) return addressed;
    // Clients invent an action for an operation that declares none.
    return this.#actions.has(action) ? [] : candidates.filter(({ definition }) => definition.action === "");
  }

  #unknown(payload: QualifiedName): Error {
    if (payload === NO_PAYLOAD) {
      return badMessage("Expected an operation's element in the SOAP Body, got none", "unknown-operation");
    }
    const namesake = this.#byLocalName.get(payload.local)?.[0];
    const hint = namesake
      ? ` Expected it in the namespace "${namesake.namespace}".`
      : didYouMean(payload.local, this.#byLocalName.keys());
    return badMessage(`No operation takes the element ${expandedName(payload)}.${hint}`, "unknown-operation");
  }
}

/** The action of a request, from its `SOAPAction` header or from its content type. Empty if it has none. */
export function actionOf(call: Call, inContentType: string | undefined): string {
  const stated = call.get(statedAction);
  if (stated !== undefined) return stated;
  const written = call.header("soapaction") ?? "";
  const isQuoted = written.length >= 2 && written.startsWith('"') && written.endsWith('"');
  const header = isQuoted ? written.slice(1, -1) : written;
  if (header !== "" && inContentType && header !== inContentType) {
    throw badMessage("The SOAPAction header and the Content-Type's action differ", "wrong-action");
  }
  return inContentType || header;
}

/** Overloaded operations share an element, and differ in the names or the types of their parts. */
function bestFitting(candidates: readonly SoapOperation[], envelope: Envelope): readonly SoapOperation[] {
  const scores = candidates.map(({ definition }) => fit(definition.input as Message, envelope));
  const best = Math.max(...scores);
  return candidates.filter((_, index) => scores[index] === best);
}

function fit({ form, parts }: Message, envelope: Envelope): number {
  const xml = envelope.body.fork();
  if (form === "rpc") toPayload(xml);
  let score = 0;
  let found = 0;
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    if (token !== "start") continue;
    const part = parts.find(({ element }) => element.name.local === xml.name.local);
    const typeName = xml.attribute("type", XSI_NAMESPACE)?.replace(/.*:/, "");
    if (part) found++;
    else score -= 2;
    if (part && typeName !== undefined && part.element.type.name?.local === typeName) score++;
    xml.skip();
  }
  return score - 2 * Math.abs(parts.length - found);
}
