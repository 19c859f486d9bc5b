import { type Call, type Content, Fault, fromResponse, type Maybe, type Reply } from "@castile/kernel";
import { rerouting } from "../address.ts";
import type { FormatContext } from "../formats/format.ts";
import { formatFor } from "../input/body.ts";
import { negotiate, remembering } from "../media.ts";
import { describeErrors, type FieldError } from "../problem.ts";
import type { Route } from "../route.ts";
import { validate } from "../schema.ts";
import { contextFor, type Settings } from "../settings.ts";
import { escapeUri } from "../template.ts";
import { addVary, type AnswerOptions } from "./answer.ts";
import { entityTag } from "./conditional.ts";
import { Download, streamOf } from "./download.ts";

/** One media type that a route can answer in. */
export interface Offer {
  readonly mediaType: string;
  readonly contentType: string;
  /** Whether a format writes it, so that the response schema describes it. */
  readonly isStructured: boolean;
  write(value: unknown, call: Call): Maybe<Content>;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_IN_A_HEADER = /[^\t -~\x80-\xff]/;

/** Turns the results of one route into replies. */
export class Writer {
  readonly offers: readonly Offer[];
  readonly #route: Route;
  readonly #vary: string;
  readonly #negotiates: boolean;
  readonly #choose: (accept: string) => Offer | undefined;

  constructor(route: Route, settings: Settings) {
    this.#route = route;
    this.offers = offersOf(route, settings);
    const takesAny = route.status === 204 || this.offers.some(({ mediaType }) => mediaType.includes("*"));
    const answerable = withOlderXmlName(this.offers);
    this.#choose = takesAny ? () => this.offers[0] : remembering((accept) => negotiate(accept, answerable));
    const { names } = contextFor(route.headers, "input", settings).shape;
    const headers = route.headers && names.size === 0 ? ["*"] : names;
    this.#negotiates = !takesAny && answerable.length > 1;
    this.#vary = [...this.#negotiates ? ["Accept"] : [], ...headers, ...route.cookies ? ["Cookie"] : []].join(", ");
  }

  /** The media type to answer in. Ask before the handler runs, so that a 406 changes nothing. */
  choose(call: Call): Offer {
    const offer = this.#choose(call.header("accept") ?? "");
    if (offer) return offer;
    const available = this.offers.map(({ mediaType }) => mediaType);
    const message = `Accept allows none of the types on offer: ${available.join(", ")}`;
    throw new Fault("not-acceptable", message, { status: 406, detail: { available } });
  }

  write(value: unknown, call: Call, options: AnswerOptions | undefined): Maybe<Reply> {
    const { response, status } = this.#route;
    if (value instanceof Response) return this.#finish(fromResponse(value), call, options);
    if (value instanceof Download) {
      const reply = { status: status ?? 200, headers: { ...value.headers }, body: streamOf(value.source) };
      return this.#finish(reply, call, options);
    }
    const isDeliberatelyEmpty = value === undefined && options?.status !== undefined;
    const checked = response && !isDeliberatelyEmpty ? validate(response, value, "result", brokenResult) : value;
    if (checked instanceof Promise) return checked.then((settled) => this.#represent(settled, call, options));
    return this.#represent(checked, call, options);
  }

  #represent(value: unknown, call: Call, options: AnswerOptions | undefined): Maybe<Reply> {
    if (value === undefined) return this.#finish({ status: this.#route.status ?? 204, headers: {} }, call, options);
    const offer = this.#negotiates ? this.choose(call) : this.offers[0];
    const body = offer.write(value, call);
    if (body instanceof Promise) return body.then((written) => this.#send(written, offer, call, options));
    return this.#send(body, offer, call, options);
  }

  #send(body: Content, offer: Offer, call: Call, options: AnswerOptions | undefined): Reply {
    const reply = { status: this.#route.status ?? 200, headers: { "content-type": offer.contentType }, body };
    return this.#finish(reply, call, options, offer === this.offers[0] ? undefined : offer.mediaType.split("/")[1]);
  }

  #finish(reply: Reply, call: Call, options: AnswerOptions | undefined, variant?: string): Reply {
    const { headers } = reply;
    if (options) applyOptions(reply, options, [call.get(rerouting)?.variant, variant]);
    if (headers.vary !== undefined) addVary(headers, this.#vary);
    else if (this.#vary !== "") headers.vary = this.#vary;
    const { cacheControl } = this.#route;
    if (cacheControl !== undefined && reply.status < 400) headers["cache-control"] ??= cacheControl;
    // `Response` would refuse this only after the transaction had committed.
    if (reply.body !== undefined && (reply.status === 204 || reply.status === 205 || reply.status === 304)) {
      throw new TypeError(`The handler returned a value, but a ${reply.status} has no body`);
    }
    return reply;
  }
}

/** RFC 7303 keeps `text/xml` as an alias, which older clients still ask for. */
function withOlderXmlName(offers: readonly Offer[]): readonly Offer[] {
  const xml = offers.find(({ mediaType }) => mediaType === "application/xml");
  return xml ? [...offers, { ...xml, mediaType: "text/xml", contentType: "text/xml; charset=utf-8" }] : offers;
}

function brokenResult(errors: FieldError[]): Fault {
  return new Fault("invalid-result", `The response schema refuses the ${describeErrors(errors)}`, { expose: false });
}

function offersOf(route: Route, settings: Settings): Offer[] {
  const context = contextFor(route.response, "output", settings);
  const formats = settings.formats.filter((format) => format.write);
  const types = new Set(route.produces ?? formats.map(({ mediaType }) => mediaType));
  if (route.view) types.add("text/html");
  return [...types].map((mediaType) => {
    const contentType = mediaType.startsWith("text/") ? `${mediaType}; charset=utf-8` : mediaType;
    const { view } = route;
    if (view && mediaType === "text/html") {
      return { mediaType, contentType, isStructured: false, write: (value, call) => render(view, value, call) };
    }
    const format = formatFor(mediaType, formats);
    const write = format?.write?.bind(format) ?? asIs(mediaType);
    return { mediaType, contentType, isStructured: format !== undefined, write: (value) => write(value, context) };
  });
}

async function render(view: NonNullable<Route["view"]>, value: unknown, call: Call): Promise<string> {
  const page = await view(value as never, call);
  // A plain template string would let a caller's text through as markup.
  if (typeof page === "string") throw new TypeError("A view must return markup from the html tag, not a string");
  return String(await page.toString());
}

function asIs(mediaType: string): (value: unknown, context: FormatContext) => Content {
  return (value) => {
    const isContent = typeof value === "string" || value instanceof Uint8Array || value instanceof ReadableStream;
    if (isContent && !mediaType.includes("*")) return value;
    throw new TypeError(`No format writes this result as ${mediaType}: add one, or return a download or a Response`);
  };
}

function applyOptions(reply: Reply, options: AnswerOptions, variants: readonly (string | undefined)[]): void {
  const { headers } = reply;
  const { status = reply.status, location, etag, lastModified, links } = options;
  if (!(status >= 200 && status <= 599)) throw new RangeError(`${status} is not the status of a reply`);
  reply.status = status;
  if (location !== undefined) headers.location = escapeUri(location);
  if (etag !== undefined) headers.etag = entityTag(etag, variants);
  if (lastModified !== undefined) headers["last-modified"] = lastModified.toUTCString();
  const listed = Object.entries(links ?? {})
    .flatMap(([relation, uri]) => uri === undefined ? [] : `<${escapeUri(uri)}>; rel="${escapeUri(relation)}"`);
  if (listed.length > 0) headers.link = listed.join(", ");
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    headers[name.toLowerCase() as Lowercase<string>] = typeof value === "string" ? value : [...value];
  }
  for (const [name, value] of Object.entries(headers)) {
    if (HEADER_NAME.test(name) && !NOT_IN_A_HEADER.test(String(value))) continue;
    throw new TypeError(`The header ${JSON.stringify(name)} cannot hold ${JSON.stringify(value)}: escape it first`);
  }
}
