/**
 * Describes XML types in TypeScript. The types of their values are inferred, with no generation step.
 *
 * ```ts
 * import * as xs from "@castile/xsd/builder";
 *
 * const Line = xs.complexType("Line", { sku: xs.attribute(xs.string()), quantity: xs.int({ minInclusive: 1 }) });
 * const line: xs.Write<typeof Line> = { sku: "TAR", quantity: 2 };
 * console.log(xs.buildSchema("urn:shop", [xs.element("line", Line)]).write("line", line));
 * ```
 *
 * A description becomes an ordinary schema, so values have the same shape as with any other: a map is an array of
 * entries, which `toMap` and `fromMap` convert.
 *
 * @module
 */
export * from "./complex.ts";
export type * from "./descriptions.ts";
export { buildSchema } from "./schema.ts";
export * from "./simple.ts";
export type { Read, Write } from "./values.ts";
