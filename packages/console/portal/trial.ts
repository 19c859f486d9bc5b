/** Makes the call that a developer has typed into a page, through the gateway as any other call goes. */
import { Call, toResponse } from "@castile/kernel";
import type { OfferedApi, OperationDocs } from "@castile/management/internal";
import { badInput, type Fields } from "../site/fields.ts";
import type { PortalVisit } from "./visit.ts";

export interface Outcome {
  readonly status: number;
  readonly ms: number;
  readonly headers: readonly (readonly [string, string])[];
  readonly body: string;
  readonly isCut: boolean;
}

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;
const MOST_BYTES_SHOWN = 100_000;
const TIMEOUT_MS = 30_000;
/** A policy may go by these, and must see the developer's own address. */
const NOT_TO_BE_TYPED =
  /^(host|content-length|transfer-encoding|accept-encoding|forwarded|x-forwarded-.*|true-client-ip)$/i;

export function parameterField(index: number): string {
  return `parameter${index}`;
}

/** Without an operation, the form has the method and the path. */
export async function tryCall(
  visit: PortalVisit,
  api: OfferedApi,
  operation: OperationDocs | undefined,
  fields: Fields,
): Promise<Outcome> {
  const { tryWith } = visit.surroundings;
  if (!tryWith) throw badInput("Calls cannot be tried from this portal");
  const method = operation?.method ?? fields.oneOf("method", METHODS);
  const { path, query, headers } = filledIn(operation, fields);
  const key = await keyOf(visit, fields.exact("app"));
  if (key && api.apiKey?.in === "query") query.set(api.apiKey.name, key);
  if (key && api.apiKey?.in === "header") setHeader(headers, api.apiKey.name, key);

  const url = `${visit.addressOf(api)}${path}${query.size > 0 ? `?${query}` : ""}`;
  const body = method === "GET" || method === "HEAD" ? undefined : fields.exact("body");
  const call = new Call({ url, method, headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) }, visit.call.peer);
  if (!api.serves(call.path)) throw badInput(`The path must stay within ${api.name}`);
  const began = performance.now();
  const response = toResponse(await tryWith(call));
  return {
    status: response.status,
    headers: [...response.headers],
    ...await startOf(response),
    ms: performance.now() - began,
  };
}

function filledIn(
  operation: OperationDocs | undefined,
  fields: Fields,
): { path: string; query: URLSearchParams; headers: Headers } {
  const [typedPath, typedQuery] = fields.text("path").split(/\?(.*)/s);
  let path = operation?.path ??
    typedPath.replace(/^(?!\/|$)/, "/").replace(/[^!-~]|#/gu, (each) => encodeURIComponent(each.toWellFormed()));
  const query = new URLSearchParams(typedQuery);
  const headers = new Headers(operation?.headers);
  for (const [index, { name, in: place, required }] of (operation?.parameters ?? []).entries()) {
    const value = required ? fields.required(parameterField(index), name) : fields.optional(parameterField(index));
    if (value === undefined) continue;
    if (place === "path") path = path.replaceAll(`{${name}}`, encodeURIComponent(value.toWellFormed()));
    else if (place === "query") query.append(name, value);
    else setHeader(headers, name, value);
  }
  for (const line of fields.lines("headers")) {
    const [name, value = ""] = line.split(/:(.*)/s);
    setHeader(headers, name.trim(), value.trim());
  }
  return { path, query, headers };
}

function setHeader(headers: Headers, name: string, value: string): void {
  if (NOT_TO_BE_TYPED.test(name)) throw badInput(`The header ${name} cannot be set here`);
  try {
    headers.set(name, value);
  } catch {
    throw badInput(`Expected a header such as "Accept: text/xml", got "${name}"`);
  }
}

/** The app's newest, even if it is revoked: the gateway's refusal is then the answer. */
async function keyOf({ account }: PortalVisit, app: string): Promise<string | undefined> {
  return app === "" ? undefined : (await account.app(app)).credentials.at(-1)?.consumerKey;
}

async function startOf({ body, headers }: Response): Promise<Pick<Outcome, "body" | "isCut">> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    if ((size += chunk.length) > MOST_BYTES_SHOWN) break;
  }
  const bytes = await new Blob(chunks as BlobPart[]).slice(0, MOST_BYTES_SHOWN).bytes();
  const charset = /charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1];
  return { body: decoderFor(charset).decode(bytes), isCut: size > MOST_BYTES_SHOWN };
}

function decoderFor(charset: string | undefined): TextDecoder {
  try {
    return new TextDecoder(charset);
  } catch {
    return new TextDecoder();
  }
}
