/** What the listeners for Deno and for Node share. */
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import { Fault, type Peer } from "@castile/kernel";

/** What a server needs for HTTPS. Values are PEM text, not paths. */
export interface ServerTls {
  /** The server's certificate, then any intermediates. */
  cert: string;
  key: string;
  /** Unlocks `key`. */
  passphrase?: string;
  /** Admits only callers with a certificate from one of these authorities, and sets `call.peer.certificate`. */
  clientCa?: string;
}

/** Where and how to listen. */
export interface ListenOptions {
  /** `HOST:PORT`, or a port alone for loopback. Port 0 takes any free one. @default {"127.0.0.1:8080"} */
  address?: string;
  tls?: ServerTls;
  /** How long `close` waits for calls under way. @default {10_000} */
  drainMs?: number;
  /** How long a caller may take over its headers, or pause amid a body or a reply. @default {60_000} */
  stallMs?: number;
  /** Calls under way at once. More get 503, and so do fewer while the processor cannot keep up. @default {10_000} */
  maxCalls?: number;
  /** Shares the port with other listeners that ask for this, on Linux. @default {false} */
  reusePort?: boolean;
}

/** A server that is taking calls. */
export interface Listener {
  /** Such as `http://127.0.0.1:8080`, with the port that it got. */
  readonly url: string;
  /** Takes no more calls, and waits for those under way. It leaves the app running. */
  close(): Promise<void>;
}

export interface Address {
  host: string;
  port: number;
}

/** The options, checked and with their defaults. */
export interface ListenSettings extends Omit<ListenOptions, "address"> {
  address: Address;
  drainMs: number;
  stallMs: number;
}

/** What a listener calls itself. */
export interface Origin {
  scheme: "http" | "https";
  host: string;
}

export const DEFAULT_DRAIN_MS = 10_000;
const LONGEST_STALL_MS = 86_400_000;

export function listenSettings(options: ListenOptions): ListenSettings {
  const { drainMs = DEFAULT_DRAIN_MS, stallMs = 60_000 } = options;
  if (!(stallMs >= 1 && stallMs <= LONGEST_STALL_MS)) {
    throw new Fault("bad-setup", `stallMs must be from 1 to ${LONGEST_STALL_MS}, but is ${stallMs}`, { expose: false });
  }
  return { ...options, address: parseAddress(options.address), drainMs, stallMs };
}

function parseAddress(address = "127.0.0.1:8080"): Address {
  const [, ipv6, name, port] = /^(?:(?:\[([^\]]+)\]|([^:/\s]*)):)?(\d+)$/.exec(address.trim()) ?? [];
  if (Number(port) <= 65_535) return { host: ipv6 ?? (name || "127.0.0.1"), port: Number(port) };
  const message = `Cannot listen on "${address}": expected HOST:PORT, such as 127.0.0.1:8080 or [::1]:0`;
  throw new Fault("bad-setup", message, { expose: false });
}

/** Nearly every request names the same host as the one before. */
let lastValidHost: string | undefined;

/** Undefined if the request's target or host is not valid. */
export function requestUrl(target: string, givenHost: string | undefined, origin: Origin): string | undefined {
  const host = givenHost || origin.host;
  if (host !== lastValidHost) {
    // The host and the path are joined, so a slash in the host would choose a path that no proxy saw.
    if (/[/\\?#@\s]/.test(host) || !URL.canParse(`http://${host}/`)) return undefined;
    lastValidHost = host;
  }
  if (target.startsWith("/")) return `${origin.scheme}://${host}${target}`;
  return /^https?:\/\//i.test(target) && URL.canParse(target) ? target.replace(/^https?/i, origin.scheme) : undefined;
}

export const BAD_TARGET = "The request's host or path is not valid";

export function cutOff(cause?: unknown): Fault {
  return new Fault("cut-off", "The request was cut off before its end", { status: 400, cause });
}

export function peerOf(socket: Socket): Peer {
  const secure = socket as Partial<TLSSocket>;
  const certificate = secure.authorized ? secure.getPeerCertificate?.().raw : undefined;
  return { address: socket.remoteAddress, certificate: certificate && new Uint8Array(certificate) };
}

/** For a failure past the app's own handling, as when a reply cannot be written. */
export function maskedMessage(reference: string): string {
  return `The service could not complete the call (reference ${reference})\n`;
}

export function hostAndPort({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

const REASONS: Record<string, string> = {
  EADDRINUSE: "the port is in use; choose another, or 0 for any free one",
  EACCES: "this user may not open that port",
  EADDRNOTAVAIL: "this machine has no such address",
};

export function listenFault(address: Address, cause: unknown): Fault {
  const { code = "", message } = cause as { code?: string; message: string };
  const reason = REASONS[code] ?? message;
  return new Fault("cannot-listen", `Cannot listen on ${hostAndPort(address)}: ${reason}`, { expose: false, cause });
}

/** Whether the work ended in time. It is not stopped if it did not. */
export async function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<boolean>((resolve) => timer = setTimeout(() => resolve(false), Math.min(ms, 2 ** 31 - 1)));
  try {
    return await Promise.race([work.then(() => true), late]);
  } finally {
    clearTimeout(timer);
  }
}
