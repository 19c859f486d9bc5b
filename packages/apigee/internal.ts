/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { zipBundle } from "./bundle/bundle.ts";
export { describeProblem } from "./config/problem.ts";
export { inspectBundle } from "./gateway/check.ts";
export { describeTrace } from "./observe/describe.ts";
export { resourceAt } from "./bundle/resources.ts";
export { ConfigElement } from "./config/element.ts";
export { requireDefinitions } from "./documents/definitions.ts";
export { readLinked } from "./documents/links.ts";
export { OpenApiPart, readOpenApi } from "./documents/openapi.ts";
export type * from "./observe/outline.ts";
