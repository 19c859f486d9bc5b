/** The variables that every message has, such as `request.header.accept` and `calloutResponse.status.code`. */
import { Buffer } from "node:buffer";
import { STATUS_CODES } from "node:http";
import { ApigeeFault } from "./fault.ts";
import type { Flow } from "./flow.ts";
import type { Message } from "./message.ts";
import { toText } from "./values.ts";

export interface MessageProperty {
  /** Whether reading needs the body, and whether setting does too. */
  readonly body?: "reads" | "edits";
  get(message: Message, flow: Flow): unknown;
  set?(message: Message, value: unknown): void;
}

/** Headers, query parameters or form parameters. */
export interface Collection {
  readonly body?: "edits";
  names(message: Message): string[];
  values(message: Message, name: string): string[];
  set(message: Message, name: string, values: string | readonly string[]): void;
  add(message: Message, name: string, value: string): void;
}

function parameters(part: "query" | "form"): Collection {
  return {
    body: part === "form" ? "edits" : undefined,
    names: (message) => message[part].names(),
    values: (message, name) => message[part].all(name),
    set(message, name, values) {
      if (typeof values !== "string" && values.length === 0) message[part].remove(name);
      else message[part].set(name, values);
    },
    add: (message, name, value) => message[part].add(name, value),
  };
}

export const COLLECTIONS: Readonly<Record<"header" | "queryparam" | "formparam", Collection>> = {
  header: {
    names: (message) => Object.keys(message.headers),
    values: (message, name) => message.headerValues(name),
    set: (message, name, values) => message.setHeader(name, values),
    add: (message, name, value) => message.addHeader(name, value),
  },
  queryparam: parameters("query"),
  formparam: parameters("form"),
};

function ofRequest(
  get: (message: Message) => unknown,
  set?: (message: Message, text: string) => void,
): MessageProperty {
  return {
    get: (message) => message.kind === "request" ? get(message) : undefined,
    set: set && ((message, value) => set(message, toText(value))),
  };
}

const PLAIN = new Map<string, MessageProperty>(Object.entries(
  {
    "content": {
      body: "reads",
      get: (message) => message.text,
      set: (message, value) => message.setContent(value instanceof Uint8Array ? value : toText(value)),
    },
    "content.as.base64": { body: "reads", get: (message) => Buffer.from(message.bytes).toString("base64") },
    "content.as.url.safe.base64": { body: "reads", get: (message) => Buffer.from(message.bytes).toString("base64url") },
    "formstring": { body: "reads", get: (message) => message.form.names().length > 0 ? message.text : undefined },
    "version": { get: (message) => message.version, set: (message, value) => message.version = toText(value) },
    "verb": ofRequest((message) => message.verb, (message, verb) => message.verb = verb.trim().toUpperCase()),
    "path": ofRequest((message) => message.path, (message, path) => message.path = path),
    "querystring": ofRequest((message) => message.querystring, (message, query) => message.querystring = query),
    "uri": ofRequest((message) => message.uri, setUri),
    "status.code": { get: (message) => message.kind === "response" ? message.status : undefined, set: setStatus },
    "reason.phrase": {
      get: (message) => message.kind === "response" ? message.reason ?? STATUS_CODES[message.status] : undefined,
      set: (message, value) => message.reason = toText(value),
    },
  } satisfies Record<string, MessageProperty>,
));

/** Splits a name into that of a message and a property, if it can be read so. */
export function messageProperty(name: string): { owner: string; property: MessageProperty } | undefined {
  for (let dot = name.indexOf("."); dot !== -1; dot = name.indexOf(".", dot + 1)) {
    const rest = name.slice(dot + 1);
    const property = PLAIN.get(rest) ?? collectionProperty(rest);
    if (property) return { owner: name.slice(0, dot), property };
  }
  return undefined;
}

export function setStatus(message: Message, value: unknown): void {
  const status = Number(toText(value));
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new ApigeeFault("protocol.http.InvalidStatusCode", `"${toText(value)}" is not a status from 200 to 599`);
  }
  message.status = status;
  message.reason = undefined;
}

export function setUri(message: Message, uri: string): void {
  const mark = uri.indexOf("?");
  message.path = mark === -1 ? uri : uri.slice(0, mark);
  message.querystring = mark === -1 ? "" : uri.slice(mark + 1);
}

function collectionProperty(rest: string): MessageProperty | undefined {
  const [, kind, plural, tail] = /^(header|queryparam|formparam)(s?)\.(.+)$/s.exec(rest) ?? [];
  if (kind === undefined) return undefined;
  const collection = COLLECTIONS[kind as keyof typeof COLLECTIONS];
  const { body } = collection;
  if (plural) {
    if (tail === "count") return { body, get: (message) => collection.names(message).length };
    if (tail === "names") return { body, get: (message) => collection.names(message) };
    return tail === "names.string" ? { body, get: (message) => collection.names(message).join(",") } : undefined;
  }

  const [, written, part] = /^(.+?)(?:\.(values|values\.count|values\.string|[1-9]\d*))?$/s.exec(tail) ?? [];
  const name = kind === "header" ? written.toLowerCase() : written;
  const values = (message: Message): string[] => collection.values(message, name);
  const set = (message: Message, value: unknown): void =>
    collection.set(message, name, value === undefined ? [] : toText(value));
  if (part === undefined) return { body, set, get: kind === "header" ? firstOfHeader(name) : (m) => values(m)[0] };
  if (part === "values.count") return { body, get: (message) => values(message).length };
  if (part === "values") return { body, get: (message) => values(message).length > 0 ? values(message) : undefined };
  if (part !== "values.string") return nthValue(collection, name, Number(part) - 1);
  if (kind === "header") return { set, get: (message) => message.header(name) };
  return { body, get: (message) => values(message).length > 0 ? values(message).join(",") : undefined };
}

function firstOfHeader(name: string): MessageProperty["get"] {
  // The caller's Host is kept out of the request, since the backend must get its own.
  if (name === "host") {
    return (message, { request, call }) =>
      message.header(name) ?? (message === request ? call.header(name) ?? new URL(call.url).host : undefined);
  }
  return (message) => {
    const value = message.header(name);
    const comma = value === undefined ? -1 : value.indexOf(",");
    return comma === -1 ? value : value?.slice(0, comma).trim();
  };
}

function nthValue(collection: Collection, name: string, index: number): MessageProperty {
  return {
    body: collection.body,
    get: (message) => collection.values(message, name)[index],
    set(message, value) {
      const replacement = value === undefined ? [] : [toText(value)];
      collection.set(message, name, collection.values(message, name).toSpliced(index, 1, ...replacement));
    },
  };
}
