import { BundleError } from "@castile/apigee";
import { type OpenApiPart, readOpenApi } from "@castile/apigee/internal";
import { routeCondition } from "./conditions.ts";
import { type ConditionalFlow, type Design, policy } from "./design.ts";
import { tag } from "./markup.ts";
import { type ApiOperation, operationsIn } from "./operations.ts";
import { badField, type ProxySpec, targetUrlOf } from "./spec.ts";

const NOT_FOUND = {
  fault: { faultstring: "This API has no such operation", detail: { errorcode: "NoSuchOperation" } },
};

/** Without it, another spelling of a path could reach the backend past the steps of that path's flow. */
const UNKNOWN_OPERATION: ConditionalFlow = {
  name: "(unknown)",
  description: "Refuses what the document does not describe. Remove this flow to let such calls through.",
  condition: 'request.verb != "OPTIONS"',
  steps: [{
    policy: policy("RaiseFault", "Unknown-Operation", [
      tag("FaultResponse", [
        tag("Set", [
          tag("StatusCode", "404"),
          tag("Payload", JSON.stringify(NOT_FOUND), { contentType: "application/json" }),
        ]),
      ]),
    ]),
  }],
};

export function fromOpenApi(spec: ProxySpec): Design {
  const text = (spec.document ?? "").replace(/^\ufeff/, "");
  if (/^\s*</.test(text)) throw badField("document", "expected OpenAPI as JSON or YAML, got XML or HTML");
  try {
    const document = readOpenApi({ file: "document", text: () => text });
    const operations = operationsIn(document);
    if (operations.length === 0) document.at("paths").fail("expected at least one operation");
    return {
      targetUrl: targetUrlOf(spec, spec.targetUrl ?? serverOf(document, operations)),
      description: document.at("info").at("description").text ?? document.at("info").at("title").text,
      flows: [...literalsFirst(operations).map(flowOf), UNKNOWN_OPERATION],
      resources: new Map([[`oas/openapi.${/^\s*\{/.test(text) ? "json" : "yaml"}`, text]]),
    };
  } catch (cause) {
    if (!(cause instanceof BundleError)) throw cause;
    const [{ line, message }] = cause.problems;
    throw badField("document", line === undefined ? message : `${message} (line ${line})`, cause);
  }
}

function flowOf({ name, method, path, operation, item }: ApiOperation): ConditionalFlow {
  const verbs = method === "GET" && !item.at("head").isPresent ? ["GET", "HEAD"] : [method];
  return { name, description: operation.at("summary").text, condition: routeCondition(verbs, path) };
}

/** The first true flow wins, so `/pets/mine` must come before `/pets/{id}.json`, and that before `/pets/{id}`. */
function literalsFirst(operations: readonly ApiOperation[]): ApiOperation[] {
  const rankOf = (segment: string): string => !segment.includes("{") ? "0" : /^\{[^{}]*\}$/.test(segment) ? "2" : "1";
  const ranked = operations.map((each) => ({ each, rank: each.path.split("/").map(rankOf).join("") }));
  return ranked.sort((a, b) => a.rank.localeCompare(b.rank)).map(({ each }) => each);
}

function serverOf(document: OpenApiPart, operations: readonly ApiOperation[]): string | undefined {
  const host = document.at("host").text;
  if (host !== undefined) {
    const schemes = document.at("schemes").items().map(({ text }) => text);
    const scheme = schemes.includes("http") && !schemes.includes("https") ? "http" : "https";
    return `${scheme}://${host}${document.at("basePath").text ?? ""}`;
  }
  const urls = new Set(operations.map(({ operation, item }) => {
    const server = [operation, item, document].map((each) => each.at("servers").at("0")).find((each) => each.isPresent);
    const variables = server?.at("variables");
    return server?.at("url").text?.replace(
      /\{([^{}]*)\}/g,
      (written, name) => variables?.at(name).at("default").text ?? written,
    );
  }));
  const [url] = urls;
  if (urls.size > 1) {
    throw badField(
      "targetUrl",
      "the document's operations are on several servers, and a new proxy has one: give its URL",
    );
  }
  if (url !== undefined && /[{}]/.test(url)) {
    throw badField(
      "targetUrl",
      `the document's server ${JSON.stringify(url)} has a variable with no default: give its URL`,
    );
  }
  return url;
}
