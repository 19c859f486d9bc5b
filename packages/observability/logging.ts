import { AsyncLocalStorage } from "node:async_hooks";
import { andThen, type AppOptions, type Call, type Clock, fullName, type Handler, Key } from "@castile/kernel";
import { type Plugin, principal, type Target } from "@castile/kernel";
import { maskFields, maskText } from "./masking.ts";
import { badSetup, checkOptionNames } from "./options.ts";
import { isPolled } from "./route.ts";
import { type Ending, hostOf, spanIds, watch } from "./watch.ts";

/** How much a line matters. */
export type Level = "debug" | "info" | "warn" | "error";

/** What is logged, and where. */
export interface LoggingOptions {
  /** Takes each line of JSON, with no line break. Defaults to standard output. */
  write?: (line: string) => void;
  /** The least that is written. A call is `info`, `warn` from status 400, and `error` from 500. @default {"info"} */
  level?: Level;
  /** Adds each call's path, which is left out since some APIs put a secret there. @default {false} */
  paths?: boolean;
  /** Puts the id among the request's headers too, so that a proxy sends it on. It costs a copy of them. @default {false} */
  forwardId?: boolean;
  /** Names of fields to mask, beside those that suggest a secret. */
  mask?: readonly string[];
  clock?: Pick<Clock, "now">;
}

/** A plugin for apps and clients that logs each call, and a logger whose lines carry the running call's id. */
export interface Logging extends Plugin, Record<Level, (message: string, fields?: object) => void> {
  /** Give it to `createApp`, so that errors are logged in the same form, with their call's id. */
  readonly onError: NonNullable<AppOptions["onError"]>;
}

const LEVELS: readonly Level[] = ["debug", "info", "warn", "error"];
const ID_HEADER = "x-request-id";
/** A caller's id goes into logs and replies, so one that is any stranger than this is replaced. */
const PLAIN_ID = /^[\w.:=-]{1,128}$/;

const requestId = new Key<string>("request id");
const servedCalls = new AsyncLocalStorage<Call>();

/** The id of the call that the running code serves, where the app has `logging()`. */
export function currentRequestId(): string | undefined {
  return servedCalls.getStore()?.get(requestId);
}

/** Writes a line of JSON for each call, with no header, body, query or fault message in it. */
export function logging(options: LoggingOptions = {}): Logging {
  checkOptionNames("logging", options, ["write", "level", "paths", "forwardId", "mask", "clock"]);
  const { write = console.log, level: least = "info", paths = false, forwardId = false, clock = Date } = options;
  if (!LEVELS.includes(least)) throw badSetup(`expected the level to be one of ${LEVELS.join(", ")}, got "${least}"`);
  const written = new Set(LEVELS.slice(LEVELS.indexOf(least)));
  const secretNames = new Set(options.mask?.map((name) => name.toLowerCase()));
  const timestamp = timestamps(clock);

  /** A log that fails must not fail the call. */
  const emit = (line: () => object): void => {
    try {
      write(JSON.stringify(line()));
    } catch (error) {
      console.error("A line could not be logged:", error);
    }
  };

  const logCall = (call: Call, { endpoint }: Target, startedAt: number, { status, fault }: Ending): void => {
    const level = status === undefined || status >= 500 ? "error" : status >= 400 ? "warn" : "info";
    if (!written.has(level)) return;
    const span = call.get(spanIds);
    emit(() => ({
      time: timestamp(),
      level,
      message: endpoint ? "served" : "called",
      requestId: call.get(requestId),
      traceId: span?.traceId,
      spanId: span?.spanId,
      endpoint: endpoint ? endpoint.mount : hostOf(call),
      operation: call.operation && fullName(call.operation),
      method: call.method,
      path: paths ? call.path : undefined,
      status,
      fault,
      durationMs: Math.round((performance.now() - startedAt) * 1000) / 1000,
      peer: call.peer.address,
      principal: call.get(principal)?.name,
    }));
  };

  const logMessage = (level: Level, message: string, fields = {}, call = servedCalls.getStore()): void => {
    if (!written.has(level)) return;
    emit(() => {
      const ids = { requestId: call?.get(requestId), ...call?.get(spanIds) };
      const own = { time: timestamp(), level, message: maskText(String(message)), ...ids };
      // The first gives the order, and the last keeps a field from passing for one of the line's own.
      return { ...own, ...maskFields(fields instanceof Error ? { error: fields } : fields, secretNames), ...own };
    });
  };

  const logged = (next: Handler, target: Target): Handler => (call) => {
    const startedAt = performance.now();
    return watch(next, call, (ending) => logCall(call, target, startedAt, ending));
  };

  const serve = (next: Handler, target: Target): Handler => {
    if (isPolled(target.endpoint)) return next;
    const inner = logged(next, target);
    return (call) => {
      const id = identify(call, undefined, forwardId);
      return andThen(servedCalls.run(call, inner, call), (reply) => {
        reply.headers[ID_HEADER] = id;
        return reply;
      });
    };
  };

  const send = (next: Handler, target: Target): Handler => {
    const inner = logged(next, target);
    return (call) => {
      identify(call, currentRequestId(), true);
      return inner(call);
    };
  };

  return {
    name: "logging",
    server: [{ stage: "observe", wrap: serve }],
    client: [{ stage: "observe", wrap: send }],
    debug: (message, fields) => logMessage("debug", message, fields),
    info: (message, fields) => logMessage("info", message, fields),
    warn: (message, fields) => logMessage("warn", message, fields),
    error: (message, fields) => logMessage("error", message, fields),
    onError(error, { reference, call }) {
      logMessage("error", "failed", { reference, operation: call?.operation && fullName(call.operation), error }, call);
    },
  };
}

/** Gives a call the id in its header, or else `inherited`, or else a new one. */
function identify(call: Call, inherited: string | undefined, setsHeader: boolean): string {
  const sent = call.header(ID_HEADER);
  const id = sent !== null && PLAIN_ID.test(sent) ? sent : inherited ?? crypto.randomUUID();
  call.set(requestId, id);
  if (setsHeader && id !== sent) {
    call.headers = new Headers(call.headers);
    call.headers.set(ID_HEADER, id);
  }
  return id;
}

/** Writing a date costs as much as the rest of a line, and under load many lines share a millisecond. */
function timestamps(clock: Pick<Clock, "now">): () => string {
  let latest = NaN;
  let text = "";
  return () => {
    const now = clock.now();
    if (now !== latest) text = new Date(now).toISOString();
    latest = now;
    return text;
  };
}
