import type { Environment, Organization } from "@castile/catalog";
import type { Call } from "@castile/kernel";
import { checkPreconditions, parseJson } from "@castile/rest";
import type { Rights } from "../access/users.ts";
import { invalid, quoted } from "../faults.ts";
import type { Parts } from "../parts.ts";

const MIB = 1024 * 1024;
export const MAX_UPLOAD_BYTES = 64 * MIB;

export type JsonObject = Readonly<Record<string, unknown>>;

/** Enough of a key to tell it from an app's others. */
export function abbreviated(key: string): string {
  return `${key.slice(0, Math.min(4, key.length >> 1))}…`;
}

/** One call to the API. Its body is read only once the caller's role has been checked. */
export class ApiRequest {
  readonly query: URLSearchParams;
  /** Of the reply. */
  status = 200;
  etag: string | number | undefined;
  readonly #parts: Parts;

  constructor(
    readonly call: Call,
    readonly path: Readonly<Record<string, string>>,
    readonly rights: Rights,
    parts: Parts,
  ) {
    this.query = call.query;
    this.#parts = parts;
  }

  get organization(): Organization {
    return this.#parts.catalog.organization(this.path.org);
  }

  get environment(): Environment {
    return this.organization.environment(this.path.env);
  }

  /** A reader may not see what would let them call an API. */
  get seesSecrets(): boolean {
    return this.rights.has("publisher", this.path.org);
  }

  text(name: string): string | undefined {
    return this.query.get(name) || undefined;
  }

  flag(name: string): boolean {
    return this.choice(name, ["true", "false"]) === "true";
  }

  choice<Word extends string>(name: string, words: readonly Word[]): Word | undefined {
    const given = this.text(name);
    const word = words.find((each) => each === given?.toLowerCase());
    if (given === undefined || word !== undefined) return word;
    throw invalid(`${name}: expected ${words.join(" or ")}, got ${quoted(given)}`);
  }

  integer(name: string, { min = 0, max = Number.MAX_SAFE_INTEGER } = {}): number | undefined {
    const given = this.text(name);
    if (given === undefined) return undefined;
    if (/^\d+$/.test(given) && Number(given) >= min && Number(given) <= max) return Number(given);
    throw invalid(`${name}: expected a whole number from ${min} to ${max}, got ${quoted(given)}`);
  }

  /** Refuses with 412 unless the caller's `If-Match` names this state. */
  expect(etag: string | number): void {
    checkPreconditions(this.call, { etag });
  }

  /** Gives an entity, with its revision as the reply's ETag. */
  tagged<T extends { readonly revision: number }>(entity: T): T {
    this.etag = entity.revision;
    return entity;
  }

  bytes(maxBytes: number): Promise<Uint8Array> {
    this.call.body.maxBytes = maxBytes;
    return Promise.resolve(this.call.body.bytes());
  }

  /** No body counts as an empty object. */
  async json(maxBytes: number = MIB): Promise<JsonObject> {
    const text = decoded(await this.bytes(maxBytes));
    if (text.trim() === "") return {};
    if (text.trimStart().startsWith("<")) throw invalid("The body is XML, which is not supported: send JSON");
    const body = parseJson(text);
    if (typeof body === "object" && body !== null && !Array.isArray(body)) return body as JsonObject;
    throw invalid("The body must be a JSON object");
  }

  /** As the body itself, or as the one file of a form, which is how `curl -F` sends it. */
  async zip(): Promise<Uint8Array> {
    const bytes = await this.bytes(MAX_UPLOAD_BYTES);
    const type = this.call.header("content-type") ?? "";
    if (!/^multipart\/.*boundary=/i.test(type)) return bytes;
    const form = await new Response(bytes as BodyInit, { headers: { "content-type": type } }).formData().catch(() => {
      throw invalid("The body is not the multipart form that its Content-Type says");
    });
    const files = [...form.values()].filter((value) => typeof value !== "string");
    if (files.length !== 1) throw invalid(`Expected a form with one file, got ${files.length}`);
    return await files[0].bytes();
  }
}

/** PowerShell saves files as UTF-16. */
function decoded(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw invalid(`The body is not text in ${encoding.toUpperCase()}`);
  }
}
