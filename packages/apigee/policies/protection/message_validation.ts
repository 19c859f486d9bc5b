import { XmlReader } from "@castile/xml";
import { isLocalName } from "@castile/xml/internal";
import type { ConfigElement } from "../../config/element.ts";
import { messageOf } from "../../config/problem.ts";
import { ApigeeFault } from "../../flow/fault.ts";
import type { Message } from "../../flow/message.ts";
import type { PolicyType } from "../../policy.ts";
import type { Contents } from "./contents.ts";
import { compileSource } from "./source.ts";

const ENVELOPES: Record<string, string> = {
  "1.1": "http://schemas.xmlsoap.org/soap/envelope/",
  "1.2": "http://www.w3.org/2003/05/soap-envelope",
};

interface Expected {
  /** The SOAP versions that may come. Absent if the message is not an envelope. */
  readonly versions: readonly string[] | undefined;
  /** What the root, or a body's first child, may be. Empty allows any. */
  readonly elements: readonly { local: string; namespace: string | undefined }[];
  readonly contents: Contents | undefined;
}

/** Refuses a message that is malformed, is not SOAP, or breaks a schema or a WSDL. */
export const messageValidation: PolicyType = {
  prefixes: ["messagevalidation"],
  async compile(config, setup) {
    const source = compileSource(config, setup, {
      unavailable: "steps.messagevalidation.SourceMessageNotAvailable",
      notMessage: "steps.messagevalidation.NonMessageVariable",
    });
    const url = config.child("ResourceURL");
    const soap = config.child("SOAPMessage");
    const contents = url && !url.isEmpty ? (await import("./contents.ts")).loadContents(url, setup) : undefined;
    const expected = {
      versions: soap || url?.text().startsWith("wsdl:") ? readVersions(soap) : undefined,
      elements: config.children("Element").map(readElement),
      contents,
    };
    return (flow) => {
      const message = source(flow);
      try {
        validate(message, expected);
      } catch (cause) {
        if (cause instanceof ApigeeFault) throw cause;
        const text = `${setup.name} failed with reason: "${messageOf(cause)}"`;
        throw new ApigeeFault("steps.messagevalidation.Failed", text, { cause });
      }
    };
  },
};

function readVersions(soap: ConfigElement | undefined): string[] {
  const versions = (soap?.attribute("version") ?? "1.1/1.2").split("/");
  if (!versions.every((version) => Object.hasOwn(ENVELOPES, version))) {
    soap?.fail("The version of <SOAPMessage> must be 1.1, 1.2 or 1.1/1.2");
  }
  return versions;
}

function readElement(element: ConfigElement): Expected["elements"][number] {
  const local = element.text();
  if (!isLocalName(local)) element.fail(`<Element> must hold an element's name with no prefix, not "${local}"`);
  return { local, namespace: element.attribute("namespace") };
}

function validate(message: Message, expected: Expected): void {
  // Where XML is demanded, no content type lets a message pass unread.
  if (!expected.versions && !expected.contents && expected.elements.length === 0) {
    if (message.isJson) JSON.parse(message.text);
    if (!message.isXml) return;
  }
  const reader = new XmlReader(message.text);
  reader.nextTag();
  if (expected.versions) {
    checkEnvelope(reader, expected, message.kind === "response");
  } else {
    checkName(reader, expected);
    expected.contents?.check(reader);
  }
  reader.finish();
}

function checkEnvelope(reader: XmlReader, expected: Expected, mayBeFault: boolean): void {
  const { versions = [], contents } = expected;
  const { namespace } = reader;
  const isAt = (local: string): boolean => reader.name.local === local && reader.namespace === namespace;
  if (!isAt("Envelope") || !versions.some((version) => ENVELOPES[version] === namespace)) {
    throw new Error(`Expected a SOAP ${versions.join(" or ")} envelope, got ${nameAt(reader)}`);
  }

  let hasChild = toNextChild(reader);
  if (hasChild && isAt("Header")) {
    while (toNextChild(reader)) {
      if (contents?.declares(reader)) contents.check(reader);
      else reader.skip();
    }
    hasChild = toNextChild(reader);
  }
  if (!hasChild || !isAt("Body")) throw new Error("Expected the envelope's Body");

  let count = 0;
  for (; toNextChild(reader); count++) {
    const isFault = mayBeFault && isAt("Fault");
    if (count === 0 && !isFault) checkName(reader, expected);
    if (contents && !isFault) contents.check(reader);
    else reader.skip();
  }
  if (count === 0 && (expected.elements.length > 0 || contents?.allowsEmptyBody === false)) {
    throw new Error("The envelope's Body is empty");
  }
  if (toNextChild(reader)) throw new Error(`Expected nothing after the Body, got ${nameAt(reader)}`);
}

function toNextChild(reader: XmlReader): boolean {
  const token = reader.nextTag();
  if (token === "text") throw new Error(`Expected an element, got text at line ${reader.locate().line}`);
  return token === "start";
}

function checkName(reader: XmlReader, { elements }: Expected): void {
  const isListed = elements.some(({ local, namespace = reader.namespace }) =>
    local === reader.name.local && namespace === reader.namespace
  );
  if (isListed || elements.length === 0) return;
  const names = elements.map(({ local, namespace }) => namespace ? `{${namespace}}${local}` : local);
  throw new Error(`Expected ${names.join(" or ")}, got ${nameAt(reader)}`);
}

function nameAt({ namespace, name }: XmlReader): string {
  return namespace ? `{${namespace}}${name.local}` : name.local;
}
