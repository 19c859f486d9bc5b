import type { X509Certificate } from "node:crypto";
import { Fault, Key, type Maybe, type Reply } from "@castile/kernel";

/** How a client signs in. For NTLM, write a domain as `DOMAIN\user` or `user@domain`. */
export type Auth =
  | { scheme: "basic" | "digest" | "ntlm"; username: string; password: string }
  | { scheme: "bearer"; token: string | (() => Maybe<string>) };

/** Whom a client trusts, and how it proves who it is. Values are the files' contents, not their paths. */
export interface ClientTls {
  /** Authorities to trust in place of the usual ones, in PEM. */
  ca?: string;
  /** The client certificate and any intermediates, in PEM. */
  cert?: string;
  /** The private key of `cert`, in PEM. */
  key?: string;
  /** A PKCS#12 file, in place of `cert` and `key`. */
  pfx?: Uint8Array;
  /** Unlocks `key` or `pfx`. */
  passphrase?: string;
  /** The name to ask for and to expect in the server's certificate. Defaults to the URL's host. */
  serverName?: string;
  /** Decides, in place of the usual rule, whether a certificate is the host's. Its chain is verified first. */
  checkServerName?: (host: string, certificate: X509Certificate) => boolean;
}

/** An HTTP proxy. Calls to `https:` URLs are tunnelled through it. */
export interface HttpProxyOptions {
  /** Such as `http://proxy.example:3128`. */
  url: string;
  username?: string;
  password?: string;
  /** Hosts to reach directly: `example.com` (with its subdomains), `host:8080`, `10.0.0.0/8`, or `*` for all. */
  bypass?: readonly string[];
}

/** How a transport reaches its servers. */
export interface TransportOptions {
  /** Time for a whole call, to the last byte of its reply. `Infinity` waits for ever. @default {60_000} */
  timeoutMs?: number;
  auth?: Auth;
  /** Headers for each call that lacks them. They may hold keys, so they go only where credentials go. */
  headers?: Readonly<Record<string, string>>;
  /**
   * URLs whose origins, and no others, get `auth`, `headers` and the client certificate. By default those go to the
   * origin of the first URL that this transport is asked for, and to the address of a call that has an operation.
   */
  credentialOrigins?: readonly string[];
  tls?: ClientTls;
  proxy?: HttpProxyOptions;
  /** Keeps the cookies that servers set, for as long as this transport lives. @default {false} */
  cookies?: boolean;
  /** Asks for compressed replies. @default {true} */
  acceptGzip?: boolean;
  /** Compresses requests, which not every server can read. @default {false} */
  gzipRequests?: boolean;
  /** Uses a connection again for later calls. NTLM always does. @default {true} */
  keepAlive?: boolean;
  /** With 0, a redirect is a reply like any other. @default {5} */
  maxRedirects?: number;
}

/** Set it on a call to give that call a timeout of its own. */
export const callTimeoutMs: Key<number> = new Key("call timeout");

/** The transport leaves here the URL that answered, after redirects and without credentials. */
export const finalUrl: Key<string> = new Key("final URL");

/** A reply that began but did not end, with the bytes that came. */
export type PartialReply = Pick<Reply, "status" | "headers"> & { readonly body: Uint8Array };

/** When a call fails, the transport leaves here what it had read of a reply, still in any content coding. */
export const partialReply: Key<PartialReply | undefined> = new Key("partial reply");

/** An option that cannot work, found before anything is sent. */
export function badOption(problem: string, cause?: unknown): Fault {
  return new Fault("bad-setup", problem, { expose: false, cause });
}

/** Headers by lower-case name. Throws `bad-setup` for one that cannot be sent, and never quotes its value. */
export function checkedHeaders(given: Readonly<Record<string, string>> = {}): Record<string, string> {
  const headers = new Headers();
  for (const [name, value] of Object.entries(given)) {
    // As from an environment variable that is not set. It would go out as the word "undefined".
    if (value === undefined || value === null) throw badOption(`The HTTP header ${JSON.stringify(name)} has no value`);
    try {
      headers.set(name, value);
    } catch {
      // The runtime's own error would quote the value, which may be a key.
      throw badOption(`The HTTP header ${JSON.stringify(name)} has a character that HTTP cannot carry`);
    }
  }
  return Object.fromEntries(headers);
}
