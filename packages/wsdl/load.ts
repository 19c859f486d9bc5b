import type { TransportOptions } from "@castile/http";
import { type SchemaOptions, type Source, XsdError } from "@castile/xsd";
import { loadDocuments, type SourceDocument } from "@castile/xsd/internal";
import type { WsdlCacheOptions } from "./cache.ts";

/** How a contract is loaded. */
export interface WsdlOptions extends SchemaOptions {
  /**
   * Credentials, TLS, a proxy and the like, for all that is fetched. Credentials go only to the origin of the
   * contract's own URL, unless `credentialOrigins` names others.
   */
  http?: TransportOptions;
  /** Keeps the contract on disk, and loads it from there. */
  cache?: WsdlCacheOptions;
}

/** Reads a WSDL or a schema, and all that it links to, through Castile's HTTP transport and the cache. */
export async function fetchDocuments(source: Source, options: WsdlOptions = {}): Promise<SourceDocument> {
  if (options.fetch && options.http) throw new XsdError("unreadable", "Give `http` or a `fetch` of your own, not both");
  const location = source instanceof URL || (typeof source === "string" && !/^\s*</.test(source))
    ? String(source)
    : undefined;
  if (location !== undefined && /^https?:\/\//i.test(location) && !URL.canParse(location)) {
    const shown = location.replace(/\/\/.*@/s, "//").replace(/\?.*/s, "");
    throw new XsdError("unreadable", `Cannot read ${shown}: it is not a valid URL. Percent-encode any password in it`);
  }
  const load = (): Promise<SourceDocument> => loadOverHttp(source, location, options);
  if (!options.cache) return await load();
  if (location === undefined) throw new XsdError("unreadable", "Only a contract from a URL or a file can be cached");
  return await (await import("./cache.ts")).throughCache(location, options.cache, options, load);
}

async function loadOverHttp(
  source: Source,
  location: string | undefined,
  options: WsdlOptions,
): Promise<SourceDocument> {
  if (options.fetch) return await loadDocuments(source, options);
  // A local contract never loads the transport.
  let opening: Promise<Fetcher> | undefined;
  const fetch = async (url: URL): Promise<Response> =>
    await (await (opening ??= fetcher(location, options.http))).get(url);
  try {
    return await loadDocuments(source, { ...options, fetch });
  } finally {
    // A failure to open it has already reached whoever fetched.
    await opening?.then(({ close }) => close(), () => {});
  }
}

interface Fetcher {
  get(url: URL): Promise<Response>;
  close(): void;
}

async function fetcher(location: string | undefined, http: TransportOptions = {}): Promise<Fetcher> {
  const [{ finalUrl, httpTransport }, { Call, toResponse }] = await Promise.all([
    import("@castile/http"),
    import("@castile/kernel"),
  ]);
  const home = location !== undefined && /^https?:/i.test(location) ? new URL(location) : undefined;
  const transport = httpTransport({
    ...http,
    credentialOrigins: http.credentialOrigins ?? (home ? [home.origin] : []),
  });
  return {
    close: transport.close,
    async get(given) {
      const url = new URL(given);
      // A user and password in the contract's URL are for its neighbours too.
      const isNeighbour = url.origin === home?.origin && url.username === "";
      if (isNeighbour) Object.assign(url, { username: home.username, password: home.password });
      const call = new Call({ url: url.href, method: "GET" });
      const response = toResponse(await transport(call));
      return Object.defineProperty(response, "url", { value: call.get(finalUrl) });
    },
  };
}
