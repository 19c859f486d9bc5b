import type { OpenApiPart } from "@castile/apigee/internal";
import { type ApiOperation, operationsIn } from "../operations.ts";
import { exampleIn, isRecord, local } from "./sample.ts";
import type { OperationDocs, ParameterDocs } from "./types.ts";

const JSON_TYPE = /^application\/(.*\+)?json\b/i;
const FORM = "application/x-www-form-urlencoded";

type Payload = Pick<OperationDocs, "headers" | "body">;

export function fromApiDocument(document: OpenApiPart): OperationDocs[] {
  return operationsIn(document).map((each) => {
    const { name, method, path, operation } = each;
    const parameters = parametersOf(each);
    return {
      name,
      description: [operation.at("summary").text, operation.at("description").text].filter(Boolean).join("\n\n"),
      method,
      path,
      parameters: parameters.flatMap(parameterDocs),
      ...payloadOf(operation, parameters),
    };
  });
}

/** An operation's own replace those of its path. */
function parametersOf({ item, operation }: ApiOperation): OpenApiPart[] {
  const all = [item, operation].flatMap((each) => each.at("parameters").items()).flatMap((each) => local(each) ?? []);
  return [...new Map(all.map((each) => [`${each.at("in").text} ${each.at("name").text}`, each])).values()];
}

function parameterDocs(parameter: OpenApiPart): ParameterDocs[] {
  const place = parameter.at("in").text;
  if (place !== "path" && place !== "query" && place !== "header") return [];
  return [{
    name: parameter.at("name").text ?? "",
    in: place,
    required: place === "path" || parameter.at("required").value === true,
    description: parameter.at("description").text ?? "",
    example: plainText(exampleIn(parameter)),
  }];
}

function payloadOf(operation: OpenApiPart, parameters: readonly OpenApiPart[]): Payload {
  const contents = local(operation.at("requestBody"))?.at("content").entries() ?? [];
  const content = contents.find(([type]) => JSON_TYPE.test(type)) ?? contents.find(([type]) => type === FORM) ??
    contents.at(0);
  if (content) return payload(content[0], exampleIn(content[1]));

  // Swagger 2 has its bodies among the parameters.
  const body = parameters.find((each) => each.at("in").text === "body");
  if (body) return payload("application/json", exampleIn(body));
  const fields = parameters.filter((each) => each.at("in").text === "formData");
  if (fields.length === 0) return { headers: {} };
  return payload(FORM, Object.fromEntries(fields.map((field) => [field.at("name").text, exampleIn(field)])));
}

function payload(type: string, value: unknown): Payload {
  const contentType = type === "*/*" ? "application/json" : type;
  const headers = { "content-type": contentType };
  if (JSON_TYPE.test(contentType)) return { headers, body: JSON.stringify(value ?? {}, null, 2) };
  if (type !== FORM || !isRecord(value)) return { headers, body: typeof value === "string" ? value : "" };
  const fields = Object.entries(value).map(([name, each]) => [name, plainText(each)]);
  return { headers, body: new URLSearchParams(fields).toString() };
}

function plainText(value: unknown): string {
  if (Array.isArray(value)) return value.map(plainText).join(",");
  return isRecord(value) ? JSON.stringify(value) : String(value ?? "");
}
