import { isLocalName } from "@castile/xml/internal";
import { XsdError } from "../error.ts";
import { didYouMean } from "../wording.ts";
import type { Naming } from "./descriptions.ts";

export const NAMING: readonly string[] = ["name", "namespace", "documentation"];

/** A description that no valid schema, or no value of the inferred type, could come from. */
export function badDefinition(where: string, problem: string, cause?: unknown): XsdError {
  return new XsdError("bad-definition", `Cannot define ${where}: ${problem}`, { path: where, cause });
}

export function checkName(name: string, where: string): string {
  if (typeof name === "string" && isLocalName(name)) return name;
  throw badDefinition(where, `${JSON.stringify(name)} is not an XML name`);
}

/** The type checker sees a misspelled option only in a literal, and `deno run` does not ask it. */
export function checkOptions(where: string, options: object, allowed: readonly string[]): void {
  const stray = Object.keys(options).find((key) => !allowed.includes(key));
  if (stray !== undefined) throw badDefinition(where, `it has no option "${stray}".${didYouMean(stray, allowed)}`);
}

/** For a type that may do without a name. */
export function checkNaming(where: string, naming: Naming): void {
  checkOptions(where, naming, NAMING);
  if (naming.namespace !== undefined && naming.name === undefined) {
    throw badDefinition(where, "only a type with a name can have a namespace");
  }
}
