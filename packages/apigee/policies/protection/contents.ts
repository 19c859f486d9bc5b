/** A schema or a WSDL from a bundle's resources, with all that it brings in. Nothing outside the bundle is opened. */
import { Contract } from "@castile/wsdl";
import type { XmlReader } from "@castile/xml";
import {
  type Element,
  expandedName,
  isSchemaNamespace,
  Schemas,
  type SourceDocument,
  ValueReader,
} from "@castile/xsd/internal";
import type { ConfigElement } from "../../config/element.ts";
import { requireDefinitions } from "../../documents/definitions.ts";
import { readLinked } from "../../documents/links.ts";
import type { PolicySetup } from "../../policy.ts";
import { requireResource } from "../transform/resource.ts";

/** The elements that a message may hold. */
export class Contents {
  constructor(
    readonly schemas: Schemas,
    /** The wrappers of rpc operations, which no schema declares. */
    readonly wrappers: ReadonlyMap<string, Element>,
    readonly allowsEmptyBody: boolean,
  ) {}

  declares(reader: XmlReader): boolean {
    return this.#find(reader) !== undefined;
  }

  /** Consumes the element that the reader has just started, and throws if it is not valid. */
  check(reader: XmlReader): void {
    const element = this.#find(reader);
    const name = { namespace: reader.namespace, local: reader.name.local };
    if (!element) throw new Error(`The schema declares no element ${expandedName(name)}`);
    const values = new ValueReader(this.schemas, { pedantic: true });
    values.read(reader, element);
    values.finish();
  }

  #find({ namespace, name: { local } }: XmlReader): Element | undefined {
    return this.wrappers.get(expandedName({ namespace, local })) ?? this.schemas.findElement({ namespace, local });
  }
}

export function loadContents(url: ConfigElement, setup: PolicySetup): Contents {
  requireResource(url, setup, ["xsd", "wsdl"]);
  return url.attempt(() => {
    const document = readLinked(url.text(), (each) => setup.resource(each));
    const contents = url.text().startsWith("wsdl:") ? fromWsdl(document) : fromSchema(document);
    const { schemas, wrappers } = contents;
    requireDefinitions([
      ...schemas.names("element").flatMap((name) => schemas.findElement(name) ?? []),
      ...wrappers.values(),
    ]);
    return contents;
  });
}

function fromSchema({ root }: SourceDocument): Contents {
  if (root.local !== "schema" || !isSchemaNamespace(root.namespace)) {
    throw root.error(`Expected an XML Schema, got ${expandedName(root)}`);
  }
  return new Contents(new Schemas([root], () => {}), new Map(), false);
}

function fromWsdl(document: SourceDocument): Contents {
  const contract = new Contract(document);
  const operations = contract.ports.filter(({ protocol }) => protocol !== "http").flatMap((port) => port.operations);
  const messages = operations.flatMap(({ input, output }) => [input ?? [], output ?? []].flat());
  if (messages.some(({ encoding }) => encoding !== undefined)) {
    throw new Error('A WSDL whose messages have use="encoded" cannot be validated against');
  }
  const wrappers = messages.filter(({ form }) => form === "rpc").map(({ body }) => body);
  const allowsEmptyBody = messages.some(({ form, parts }) => form === "spread" && parts.length === 0);
  return new Contents(
    contract.schemas,
    new Map(wrappers.map((body) => [expandedName(body.name), body])),
    allowsEmptyBody,
  );
}
