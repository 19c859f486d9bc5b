/** The operations of an OpenAPI 3 or a Swagger 2 document. */
import type { OpenApiPart } from "@castile/apigee/internal";
import { uniqueName, writable } from "./markup.ts";

const VERBS = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

export interface ApiOperation {
  /** Its flow's name: the `operationId`, or else the verb and the path. */
  readonly name: string;
  readonly method: string;
  readonly path: string;
  readonly operation: OpenApiPart;
  /** What it shares with the others at its path. */
  readonly item: OpenApiPart;
}

export function operationsIn(document: OpenApiPart): ApiOperation[] {
  const version = document.at("openapi").text ?? document.at("swagger").text;
  if (!/^[23](\.|$)/.test(version ?? "")) {
    document.at("openapi").fail(`expected OpenAPI 3 or Swagger 2, got ${version ?? "no version"}`);
  }
  const taken = new Set<string>();
  return document.at("paths").entries().filter(([path]) => !path.startsWith("x-")).flatMap(([path, written]) => {
    if (!path.startsWith("/") || /[?#]/.test(path)) written.fail("a path must begin with a slash, and hold no ? or #");
    const item = written.resolved();
    const others = item.at("additionalOperations");
    if (others.isPresent) others.fail("verbs of a document's own are not supported");
    return item.entries().filter(([verb]) => VERBS.includes(verb)).map(([verb, operation]) => {
      const method = verb.toUpperCase();
      const wanted = writable(operation.at("operationId").text?.trim() || `${method} ${path}`).trim();
      return { name: uniqueName(taken, (suffix) => wanted + suffix), method, path, operation, item };
    });
  });
}
