import { type SimpleType, valueFormOf } from "@castile/xsd/internal";
import { literal } from "./source_text.ts";

/** Whether a type describes what a reader gives, or the wider range of things that a writer takes. */
export type Side = "read" | "write";

const READ = {
  string: "string",
  boolean: "boolean",
  number: "number",
  float: "number",
  bigint: "bigint",
  decimal: "string",
  temporal: "string",
  bytes: "Uint8Array",
};
const WRITE = { ...READ, bigint: "bigint | number", decimal: "string | number", temporal: "DateInput" };

export function arrayOf(item: string, side: Side): string {
  const element = /[|& ]/.test(item) ? `(${item})` : item;
  return side === "write" ? `readonly ${element}[]` : `${element}[]`;
}

/** The literals of an enumeration, where each of its values has just one form in TypeScript. */
export function literalsOf(type: SimpleType): string[] | undefined {
  const { kind, values } = valueFormOf(type);
  if (!values?.length || type.itemType || kind === "decimal" || kind === "temporal" || kind === "bytes") {
    return undefined;
  }
  const literals = values.map((value) => {
    if (typeof value === "string") return literal(value);
    if (typeof value === "bigint") return `${value}n`;
    return typeof value === "boolean" || Number.isFinite(value) ? String(value) : "number";
  });
  return [...new Set(literals)];
}

/** The type of a simple value. `named` gives the name under which an enumeration is declared, if it is. */
export function simpleTypeText(type: SimpleType, side: Side, named: (type: SimpleType) => string | undefined): string {
  const enumeration = named(type) ?? literalsOf(type)?.join(" | ");
  if (enumeration) return enumeration;
  if (type.itemType) return arrayOf(simpleTypeText(type.itemType, side, named), side);
  if (!type.memberTypes) return (side === "write" ? WRITE : READ)[valueFormOf(type).kind];
  return [...new Set(type.memberTypes.map((member) => simpleTypeText(member, side, named)))].join(" | ") || "never";
}
