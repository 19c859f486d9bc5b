/**
 * Values between their JSON and their TypeScript forms. Each is written as XML and read back, so that a handler gets
 * just what it would over SOAP, and one validator serves both.
 */
import { Body } from "@castile/kernel";
import { decodeMessage, encodeMessage } from "@castile/soap";
import type { AttachmentInput, DecodedMessage, MessageLimits, Way } from "@castile/soap";
import type { PortOperation } from "@castile/wsdl";
import { XmlReader } from "@castile/xml";
import { type Element, type Schemas, ValueReader, ValueWriter } from "@castile/xsd/internal";

type Form = "json" | "typescript";

/** An input or an output in the other form. Throws an `XsdError` if it breaks the contract. */
export async function convertMessage(
  operation: PortOperation,
  way: Way,
  value: unknown,
  { to, limits, attachments }: { to: Form; limits?: MessageLimits; attachments?: readonly AttachmentInput[] },
): Promise<DecodedMessage> {
  const { contentType, body } = encodeMessage(operation, way, value, { json: to !== "json", limits, attachments });
  const content = typeof body === "string" ? body : await new Body(body, limits?.maxBytes).bytes();
  return decodeMessage(operation, way, content, { contentType, mode: "strict", json: to === "json", limits });
}

/** The value of a header or of a fault's detail in the other form. Throws an `XsdError` if it breaks the contract. */
export function convertElement(schemas: Schemas, element: Element, value: unknown, to: Form): unknown {
  const writer = new ValueWriter(schemas, { json: to !== "json" });
  const markup = writer.write(element, value);
  const xml = new XmlReader(`<holder${writer.declarations()}>${markup}</holder>`);
  xml.nextTag();
  xml.nextTag();
  return new ValueReader(schemas, { json: to === "json" }).read(xml, element);
}
