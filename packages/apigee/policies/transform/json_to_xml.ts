import { isLocalName } from "@castile/xml/internal";
import type { ConfigElement } from "../../config/element.ts";
import type { PolicyType } from "../../policy.ts";
import { compileConversion } from "./conversion.ts";
import { writeXml, type XmlOptions } from "./xml_writer.ts";

/** Turns a JSON message, or string, into XML. */
export const jsonToXml: PolicyType = {
  prefixes: ["jsontoxml"],
  compile(config, setup) {
    const given = config.child("Options");
    const options = readOptions(given);
    const declaration = given?.flag("OmitXmlDeclaration") ? "" : '<?xml version="1.0" encoding="UTF-8"?>';
    const start = declaration && options.indent ? `${declaration}\n` : declaration;
    return compileConversion(config, setup, {
      faultPrefix: "steps.jsontoxml",
      contentType: "text/xml;charset=UTF-8",
      accepts: (message) => message.isJson,
      convert: (json) => start + writeXml(json, options),
    });
  },
};

function readOptions(options: ConfigElement | undefined): XmlOptions {
  const invalidReplacement = options?.childText("InvalidCharsReplacement");
  if (invalidReplacement !== undefined && !isLocalName(`a${invalidReplacement}`)) {
    options?.fail(`<InvalidCharsReplacement> cannot stand in an XML name: "${invalidReplacement}"`);
  }
  return {
    nullValue: options?.childText("NullValue") ?? "NULL",
    namespaceBlock: options?.childText("NamespaceBlockName"),
    defaultNamespaceName: options?.childText("DefaultNamespaceNodeName") ?? "$default",
    namespaceSeparator: options?.childText("NamespaceSeparator") ?? ":",
    textName: options?.childText("TextNodeName") ?? "#text",
    attributeBlock: options?.childText("AttributeBlockName"),
    attributePrefix: options?.childText("AttributePrefix"),
    objectRoot: options?.childText("ObjectRootElementName") ?? "Root",
    arrayRoot: options?.childText("ArrayRootElementName") ?? "Array",
    arrayItem: options?.childText("ArrayItemElementName") ?? "Item",
    indent: options?.flag("Indent") ?? false,
    invalidReplacement,
  };
}
