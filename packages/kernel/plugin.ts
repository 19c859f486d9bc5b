import type { App } from "./app.ts";
import type { Call } from "./call.ts";
import type { Fault } from "./fault.ts";
import type { Key } from "./key.ts";
import type { Maybe } from "./maybe.ts";
import type { Reply } from "./reply.ts";
import type { ServiceProvider } from "./services.ts";

/** Answers a call. The rest of a chain is a handler, and so is a client's transport. */
export type Handler = (call: Call) => Maybe<Reply>;

/** Around the endpoint, before the operation is known. These see every fault as a rendered reply. */
export const WIRE_STAGES = ["observe", "admit", "secure"] as const;
/** Once the operation is known, but its payload is still unread. */
export const UNDECODED_STAGES = ["authenticate", "limit"] as const;
/** With `call.input` decoded, around the operation's handler and the encoding of its result. */
export const DECODED_STAGES = ["authorize", "cache", "transact"] as const;
/** Around a client's transport. Signing sits inside retrying, since a resent signature looks like a replay. */
export const CLIENT_STAGES = [
  "observe",
  "admit",
  "cache",
  "transact",
  "retry",
  "limit",
  "secure",
  "authenticate",
] as const;

/** Where in a chain a layer runs. */
export type Stage = typeof DECODED_STAGES[number] | typeof CLIENT_STAGES[number];

/** One thing that callers can ask for. */
export interface Operation {
  /** Unique within its endpoint, such as `Submit` or `GET /orders/{id}`. */
  readonly name: string;
  /** The group that it belongs to, so that it can be picked as `Orders.Submit` or `Orders.*`. */
  readonly service?: string;
  /** Whether doing it twice does no more than doing it once. */
  readonly idempotent?: boolean;
}

/** An operation that this process carries out. */
export interface ServedOperation extends Operation {
  handle(input: unknown, call: Call): Maybe<unknown>;
}

/** An operation that a plugin adds to an endpoint, such as a handshake. It passes every stage up to `limit`. */
export interface AddedOperation extends Operation {
  readonly answer: Handler;
}

/** A protocol, mounted at a path. */
export interface Endpoint<Served extends ServedOperation = ServedOperation> {
  /** It gets the calls at or below this path that no longer mount claims. */
  readonly mount: string;
  readonly operations: readonly Served[];
  /** The largest request body. @default {64 MiB} */
  readonly maxBodyBytes?: number;
  /** Plugins for this endpoint alone, whose layers run after the app's within each stage. They stop with the app. */
  readonly plugins?: readonly Plugin[];
  /** Picks one of `operations`, reading no more of the call than it must. */
  resolve(call: Call): Maybe<Served>;
  decode(call: Call): Maybe<unknown>;
  encode(value: unknown, call: Call): Maybe<Reply>;
  /** Writes a fault the protocol's way. The kernel adds the fault's headers. */
  renderFault(fault: Fault, call: Call): Maybe<Reply>;
  /** For a protocol with headers inside its messages: the text of one, once the operation is resolved. */
  messageHeader?(name: string, call: Call): string | undefined;
  /** Once a call is decoded: all else in its message that the reply may depend on, so that its bytes need not count. */
  besideInput?(call: Call): {
    /** In the order that they came, under the names that `messageHeader` takes. */
    readonly headers: readonly { readonly name: string; readonly value: unknown }[];
    readonly attachments: readonly { readonly headers: Readonly<Record<string, string>>; readonly content: Blob }[];
    /** How the message was packed, where the reply follows suit. */
    readonly packaging?: string;
  };
}

/** What a layer is being wrapped around. */
export interface Target {
  /** Absent in a client. */
  readonly app?: App;
  /** Absent in a client. */
  readonly endpoint?: Endpoint;
  /** Absent in a server's wire stages. */
  readonly operation?: Operation;
}

/** One step of a chain. */
export interface Layer {
  readonly stage: Stage;
  /** Keys that an earlier layer, or a service of the app, must provide. */
  readonly needs?: readonly Key[];
  readonly provides?: readonly Key[];
  /** Called once for each chain, never for each call. Return `next` to stay out of this chain. */
  wrap(next: Handler, target: Target): Handler;
}

/** Undoes a plugin's `start`. */
export type Stop = () => Maybe<void>;

/** Picks operations: by names such as `Submit`, `Orders.Submit` or `Orders.*`, or by a function. */
export type OperationSelector = readonly string[] | ((operation: Operation) => boolean);

/** Everything that one feature adds to an app or a client. */
export interface Plugin {
  readonly name: string;
  readonly endpoints?: readonly Endpoint[];
  readonly server?: readonly Layer[];
  readonly client?: readonly Layer[];
  readonly services?: readonly ServiceProvider[];
  /** Plugins that this one's layers run before, where they share a stage. */
  readonly before?: readonly string[];
  /** Plugins that this one's layers run after, where they share a stage. */
  readonly after?: readonly string[];
  /** Keeps the layers to these operations: `{ ...plugin, only: ["Submit"] }`. */
  readonly only?: OperationSelector;
  /** Asked once for each endpoint. A layer on the wire gets the endpoint to resolve a call to one of these. */
  operationsAt?(endpoint: Endpoint): readonly AddedOperation[];
  start?(app: App): Maybe<Stop | void>;
}

/** An operation's name with its service's before it. */
export function fullName(operation: Operation): string {
  return operation.service === undefined ? operation.name : `${operation.service}.${operation.name}`;
}

/** Whether a selector picks an operation. In a name, a final `*` stands for any ending. */
export function selects(selector: OperationSelector, operation: Operation): boolean {
  if (typeof selector === "function") return selector(operation);
  const names = [operation.name, fullName(operation)];
  return selector.some((wanted) =>
    wanted.endsWith("*") ? names.some((name) => name.startsWith(wanted.slice(0, -1))) : names.includes(wanted)
  );
}
