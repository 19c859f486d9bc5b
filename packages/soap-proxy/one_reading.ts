/**
 * Backends pick the operation in many ways: by an action, or by the first or the last element of the body. A message
 * that they could read as another operation than the one that was authorized here must not reach them.
 */
import { type Call, Fault } from "@castile/kernel";
import { actionOf, asMessageFault, envelopeOf } from "@castile/soap/internal";
import type { PortOperation } from "@castile/wsdl";
import { readTree, textOf } from "@castile/xml";

const ADDRESSING_ACTION = /^\{.*\/addressing\}Action$/;

type Envelope = ReturnType<typeof envelopeOf>;

/**
 * For a proxy of your own: refuses a call that a SOAP service has resolved as `definition`, but that a backend could
 * read otherwise. `names` are those of all the operations at the endpoint, in lower case.
 */
export function checkOneReading(call: Call, definition: PortOperation, names: ReadonlySet<string>): void {
  checkActions(call, definition, names);
  checkBody(envelopeOf(call), definition, names);
}

/** `names` are those of all the operations at the endpoint, in lower case. */
export function checkActions(call: Call, definition: PortOperation, names: ReadonlySet<string>): void {
  const { headers, source } = envelopeOf(call);
  const declared = (action: string): boolean =>
    action === definition.action || action === definition.addressingAction("input");

  for (const header of headers.filter(({ name }) => ADDRESSING_ACTION.test(name))) {
    const action = textOf(readTree(header.open())).trim();
    if (!declared(action)) throw wrongAction(action, definition);
  }
  // Where the contract declares no action a caller may invent one, from which Axis takes an operation's name.
  const action = actionOf(call, source.action);
  const named = action.split(/[/:#]/).at(-1)?.toLowerCase() ?? "";
  const namesAnother = names.has(named) && named !== definition.name.toLowerCase();
  if (namesAnother && !declared(action)) throw wrongAction(action, definition);
}

/** Reads the rest of the envelope, which must be well formed and hold one call. */
export function checkBody(envelope: Envelope, { name, input }: PortOperation, names: ReadonlySet<string>): void {
  const elements = elementsOfBody(envelope);
  // In SOAP's encoding, the values that a call refers to stand beside it.
  const calls = input?.encoding ? elements.filter((local) => names.has(local.toLowerCase())) : elements;
  const allowed = input?.form === "spread" ? input.parts.length : 1;
  if (calls.length <= allowed) return;
  throw invalid(`Expected only a call of ${name} in the SOAP Body, got <${calls[0]}> and <${calls[allowed]}>`);
}

function elementsOfBody(envelope: Envelope): string[] {
  const xml = envelope.reopen();
  const elements: string[] = [];
  try {
    xml.nextTag();
    for (xml.nextTag(); xml.name.local === "Header"; xml.nextTag()) xml.skip();
    for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
      if (token !== "start") throw invalid("Expected only elements in the SOAP Body, got text");
      elements.push(xml.name.local);
      xml.skip();
    }
    if (xml.nextTag() !== "end") throw invalid("Expected the envelope to end after its Body");
    xml.finish();
  } catch (error) {
    throw asMessageFault(error);
  }
  return elements;
}

function wrongAction(action: string, { name }: PortOperation): Fault {
  const problem = `The action ${JSON.stringify(action.slice(0, 200))} is not that of ${name}, which the body calls`;
  return new Fault("wrong-action", problem, { status: 400 });
}

function invalid(problem: string): Fault {
  return new Fault("invalid-message", problem, { status: 400 });
}
