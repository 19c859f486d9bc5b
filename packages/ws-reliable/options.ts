import { type Clock, Fault, systemClock } from "@castile/kernel";
import type { MessageLimits } from "@castile/soap";
import { memoryStore, type Store } from "@castile/store";
import { didYouMean } from "@castile/xsd/internal";

/** How often a message may reach its handler. */
export type Assurance = "at-most-once" | "at-least-once" | "exactly-once";

/** How a message ended for which no call was waiting any more. */
export interface Outcome {
  readonly url: string;
  readonly operation: string;
  readonly messageId: string;
  /** The message as it was stored, so that one which failed is not lost. */
  readonly request: { readonly contentType: string; readonly body: Uint8Array };
  /** The service's reply or fault, if it sent one. `decodeMessage` from `@castile/soap` reads it. */
  readonly reply?: { readonly status: number; readonly contentType: string; readonly body: Uint8Array };
  /** Why there is neither a reply nor an acknowledgement. */
  readonly error?: unknown;
}

/** How messages are made reliable. An option is for both sides unless it says otherwise. */
export interface ReliableOptions {
  /** Where sequences and messages live. Defaults to memory, which outlasts no restart. */
  store?: Store;
  /** Tells apart the users of one store. Only one client process at a time may have a name. @default {"default"} */
  name?: string;
  /** @default {"exactly-once"} */
  delivery?: Assurance;
  /** Server: whether a message waits until those before it have been handled. @default {true} */
  inOrder?: boolean;
  /** How long a sequence may go unused, and how long a client tries without getting anywhere. @default {600_000} */
  inactivityTimeoutMs?: number;
  /** How long a sequence lasts: what a client asks for, and the most that a server grants. @default {Infinity} */
  lifetimeMs?: number;
  /** How long an acknowledgement waits for others, where it needs a connection of its own. @default {200} */
  acknowledgementIntervalMs?: number;
  /** The largest request that a client takes, and the largest reply that a server keeps. @default {16 MiB} */
  maxMessageBytes?: number;
  /** Give the same as to the service or the client, if you changed those. */
  limits?: MessageLimits;
  clock?: Clock;

  /** Server: whether a message outside any sequence is refused. @default {true} */
  required?: boolean;
  /** Server: open sequences in the store. @default {1_000} */
  maxSequences?: number;
  /** Server: open sequences of one caller who is signed in. @default {100} */
  maxSequencesPerCaller?: number;
  /** Server: messages that may wait for their turn in this process. @default {256} */
  maxHeldMessages?: number;
  /** Server: how long a message waits for its turn, before it is left to be sent again. @default {5_000} */
  holdMs?: number;
  /** Server: how long a process may be silent before the message that it was handling is taken over. @default {10_000} */
  takeoverMs?: number;

  /** Client: the wait before a message is sent again. @default {3_000} */
  retransmissionIntervalMs?: number;
  /** Client: whether that wait doubles each time, up to 32 times its length. @default {true} */
  exponentialBackoff?: boolean;
  /** Client: messages for one address that may wait in the store. @default {10_000} */
  maxQueuedMessages?: number;
  /** Client: what a one-way call waits for. @default {"acknowledgement"} */
  oneWayWaitsFor?: "acknowledgement" | "store";
  /** Client: gets each outcome for which no call waits, as after a restart. By default failures are logged. */
  onOutcome?: (outcome: Outcome) => void | Promise<void>;
}

export type Settings = Readonly<Required<ReliableOptions>>;

const DEFAULTS: Omit<Settings, "store"> = {
  name: "default",
  delivery: "exactly-once",
  inOrder: true,
  inactivityTimeoutMs: 600_000,
  lifetimeMs: Infinity,
  acknowledgementIntervalMs: 200,
  maxMessageBytes: 16 * 1024 * 1024,
  limits: {},
  clock: systemClock,
  required: true,
  maxSequences: 1_000,
  maxSequencesPerCaller: 100,
  maxHeldMessages: 256,
  holdMs: 5_000,
  takeoverMs: 10_000,
  retransmissionIntervalMs: 3_000,
  exponentialBackoff: true,
  maxQueuedMessages: 10_000,
  oneWayWaitsFor: "acknowledgement",
  onOutcome: logFailure,
};

const CHOICES: Record<string, readonly string[]> = {
  delivery: ["at-most-once", "at-least-once", "exactly-once"],
  oneWayWaitsFor: ["acknowledgement", "store"],
};
const MAY_BE_ZERO = ["acknowledgementIntervalMs", "maxHeldMessages", "holdMs"];

export function settingsOf({ store = memoryStore(), ...options }: ReliableOptions): Settings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const problem = problemWith(name, value);
    if (problem) throw new Fault("bad-setup", `Cannot start: reliableMessaging() ${problem}`, { expose: false });
  }
  return { ...DEFAULTS, ...Object.fromEntries(given), store };
}

function problemWith(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(DEFAULTS, name)) return `has no option "${name}".${didYouMean(name, Object.keys(DEFAULTS))}`;
  const type = typeof DEFAULTS[name as keyof typeof DEFAULTS];
  const got = `for ${name}, got ${typeof value === "string" ? JSON.stringify(value) : value}`;
  const givenType = typeof value;
  if (givenType !== type) return `needs a ${type} ${got}`;
  if (CHOICES[name]?.includes(value as string) === false) return `needs ${CHOICES[name].join(" or ")} ${got}`;
  if (typeof value !== "number" || value > 0) return undefined;
  if (!MAY_BE_ZERO.includes(name)) return `needs a number above 0 ${got}`;
  return value === 0 ? undefined : `needs a number of 0 or more ${got}`;
}

function logFailure({ operation, messageId, reply, error }: Outcome): void {
  if (error === undefined && (reply?.status ?? 200) < 300) return;
  console.error("The message %s for %s failed:", messageId, operation, error ?? `status ${reply?.status}`);
}
