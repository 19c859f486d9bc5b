import type { XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { typedText } from "../content/pass.ts";
import { XOP_NAMESPACE } from "../names.ts";
import type { Element } from "../schema/components.ts";
import { describeType } from "../schema/derivation.ts";
import { AtomicCodec, type Codec } from "../simple/codec.ts";
import { lengthChecks } from "../simple/facets.ts";
import { quote } from "../wording.ts";
import type { Reading } from "./reading.ts";

/** The value of an element that holds only text. */
export function readText(reading: Reading, xml: XmlReader, element: Element, codec: Codec): unknown {
  let { scope } = xml;
  let text = xml.readText();
  if (text === undefined) return readInclude(reading, xml, codec);
  const preset = text === "" ? element.fixed ?? element.default : undefined;
  if (preset !== undefined) ({ text, scope } = preset);

  const value = reading.simpleValue(text, scope, codec, element.fixed);
  if (reading.identities.isWatching) reading.identities.content(typedText(codec, text, scope));
  return reading.options.blobs && value instanceof Uint8Array ? new Blob([value as BlobPart]) : value;
}

/** A child where text belongs is right only as MTOM's stand-in for binary content. */
function readInclude(reading: Reading, xml: XmlReader, codec: Codec): unknown {
  const isInclude = xml.namespace === XOP_NAMESPACE && xml.name.local === "Include" && isBlank(xml.text);
  if (!isInclude) reading.fail(`expected ${describeType(codec.type)}, got the element <${xml.name.raw}>`);
  const value = attachedValue(reading, xml.attribute("href") ?? "", codec);
  xml.skip();
  if (xml.nextTag() !== "end") reading.fail("expected nothing beside an xop:Include");
  return value;
}

export function attachment(reading: Reading, url: string): Uint8Array | Blob {
  return reading.options.attachment?.(url) ?? reading.fail(`the message has no attachment ${quote(url)}`);
}

/** An attachment as the value of a binary element. */
export function attachedValue(reading: Reading, url: string, codec: Codec): unknown {
  if (!(codec instanceof AtomicCodec) || codec.datatype.form !== "bytes") {
    reading.fail(`expected ${describeType(codec.type)}, got an attachment`);
  }
  const content = attachment(reading, url);
  const size = content instanceof Blob ? content.size : content.length;
  const breach = lengthChecks(codec.type.facets, Number, "bytes")[0]?.(size, "");
  if (breach) reading.tolerate(`expected ${breach}, got an attachment of ${size}`);
  if (content instanceof Blob) return content;
  if (reading.isJson) return codec.datatype.toJson?.(content);
  return reading.options.blobs ? new Blob([content as BlobPart]) : content;
}
