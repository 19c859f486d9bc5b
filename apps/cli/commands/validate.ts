import process from "node:process";
import { Fault } from "@castile/kernel";
import { Contract } from "@castile/wsdl";
import { fetchDocuments } from "@castile/wsdl/internal";
import { XmlError } from "@castile/xml";
import { Schema, XsdError } from "@castile/xsd";
import { isSchemaNamespace, Schemas } from "@castile/xsd/internal";
import type { Run } from "../command.ts";
import { limitsOf, loadOptions, locationOf, readInput } from "../input.ts";
import { print, warn } from "../output.ts";

export const run: Run = async ([source, ...files], flags) => {
  const document = await fetchDocuments(locationOf(source), loadOptions(flags));
  const isSchema = document.root.local === "schema" && isSchemaNamespace(document.root.namespace);
  const schema = isSchema ? new Schema(new Schemas([document.root], warn)) : new Contract(document, warn).schema;
  const limits = limitsOf(flags);
  for (const file of files) {
    try {
      schema.validate(await readInput(file, limits.maxBytes), { ...limits, allowDoctype: true });
      print(`${file}: valid\n`);
    } catch (error) {
      if (!(error instanceof XsdError || error instanceof XmlError || error instanceof Fault)) throw error;
      print(`${file}: invalid: ${error.message.replaceAll("\n", " ")}\n`);
      process.exitCode = 1;
    }
  }
};
