import type { Clock, Handler, Plugin } from "@castile/kernel";
import type { NotifierOptions } from "@castile/soap";
import type { Store } from "@castile/store";

/** What a coordinator and a participant both need. */
export interface StationOptions {
  /** Where the others reach it. Keep it the same across restarts, since they remember it. */
  url: string;
  /** Where the app serves it. Defaults to the path of `url`. */
  path?: string;
  /** Holds its log, which must outlast a crash. The log is known by `url`, and serves one process at a time. */
  store: Store;
  /** URLs at or below which it may send, such as `https://*.bank.example/tx`. */
  allow: readonly string[];
  /** The longest that a transaction may stay undecided, whatever it asks for. @default {60_000} */
  maxLifetimeMs?: number;
  /** The most transactions at a time. @default {1_000} */
  maxTransactions?: number;
  /** The pause before an unanswered message is sent again. It doubles, up to 32 times this. @default {1_000} */
  resendMs?: number;
  /** Credentials, TLS and a proxy for sending. Redirects are never followed. */
  http?: NotifierOptions["http"];
  /** Sends, in place of HTTP. */
  transport?: Handler;
  /** For the protocol's own messages, both those that it takes and those that it sends: to sign them, say. */
  plugins?: readonly Plugin[];
  clock?: Clock;
}

/** A transaction that has not ended here. */
export interface Unfinished {
  /** The identifier in its context. */
  readonly identifier: string;
  readonly state: "active" | "preparing" | "prepared" | "committing" | "aborting";
  /** The addresses of those who have yet to end their part. */
  readonly peers: readonly string[];
}

export const STATION_OPTIONS: readonly (keyof StationOptions)[] = [
  "url",
  "path",
  "store",
  "allow",
  "maxLifetimeMs",
  "maxTransactions",
  "resendMs",
  "http",
  "transport",
  "plugins",
  "clock",
];
