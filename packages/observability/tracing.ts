/**
 * OpenTelemetry spans for the calls that an app serves and its clients make, joined into one trace across services.
 *
 * ```ts
 * import { createApp } from "@castile/kernel";
 * import { tracing } from "@castile/observability/tracing";
 *
 * const app = await createApp([tracing()]); // and the same among a client's plugins
 * ```
 *
 * Nothing is recorded or sent until an SDK is registered, or Deno runs with `OTEL_DENO=true`.
 *
 * @module
 */
import { type Call, fullName, type Handler, type Maybe, type Plugin, type Reply } from "@castile/kernel";
import { type Context, context, isSpanContextValid, propagation, ROOT_CONTEXT } from "@opentelemetry/api";
import { type Span, SpanKind, SpanStatusCode, type TextMapGetter, type TextMapSetter, trace } from "@opentelemetry/api";
import { checkOptionNames } from "./options.ts";
import { isPolled } from "./route.ts";
import { type Ending, hostOf, spanIds, watch } from "./watch.ts";

/** Whose traces an app joins. */
export interface TracingOptions {
  /** False begins a new trace for each call, where strangers must not pick trace ids or sampling. @default {true} */
  joinCallers?: boolean;
}

const READ_HEADER: TextMapGetter<Headers> = {
  get: (headers, name) => headers.get(name) ?? undefined,
  keys: (headers) => [...headers.keys()],
};
const WRITE_HEADER: TextMapSetter<Headers> = { set: (headers, name, value) => headers.set(name, value) };
const KNOWN_METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"]);

/** A span for each call, named after its operation. It holds no header, body, path, query or fault message. */
export function tracing(options: TracingOptions = {}): Plugin {
  checkOptionNames("tracing", options, ["joinCallers"]);
  const { joinCallers = true } = options;
  const tracer = trace.getTracer("@castile/observability");

  const serve = (next: Handler, mount: string): Handler => (call) => {
    const parent = joinCallers ? callersContext(call) : ROOT_CONTEXT;
    const attributes = { "http.request.method": methodOf(call), "castile.endpoint": mount };
    const span = tracer.startSpan(mount, { kind: SpanKind.SERVER, attributes }, parent);
    return within(span, parent, next, call, 500);
  };
  const send = (next: Handler, name: string): Handler => (call) => {
    const parent = context.active();
    const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(hostOf(call) ?? "") ?? [];
    const attributes = {
      "http.request.method": methodOf(call),
      ...host && { "server.address": host },
      ...port && { "server.port": Number(port) },
    };
    return within(tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes }, parent), parent, next, call, 400);
  };
  return {
    name: "tracing",
    before: ["logging", "metrics"],
    server: [{
      stage: "observe",
      wrap: (next, { endpoint }) => isPolled(endpoint) ? next : serve(next, endpoint!.mount),
    }],
    client: [{ stage: "observe", wrap: (next, { operation }) => send(next, fullName(operation!)) }],
  };
}

/** A server with a span of its own, such as `Deno.serve`, has read the same headers, and is the nearer parent. */
function callersContext(call: Call): Context {
  const active = context.active();
  const sent = propagation.extract(active, call.headers, READ_HEADER);
  const listeners = trace.getSpan(active);
  const isSameTrace = listeners?.spanContext().traceId === trace.getSpanContext(sent)?.traceId;
  return listeners && isSameTrace ? trace.setSpan(sent, listeners) : sent;
}

/** Runs the rest of the chain in a span, which is an error from the status `failsFrom`. */
function within(span: Span, parent: Context, next: Handler, call: Call, failsFrom: number): Maybe<Reply> {
  const ids = span.spanContext();
  if (!isSpanContextValid(ids)) return next(call);
  call.set(spanIds, { traceId: ids.traceId, spanId: ids.spanId });
  const inner = trace.setSpan(parent, span);
  // On a server too, since a proxy sends the request's headers on.
  call.headers = new Headers(call.headers);
  for (const name of propagation.fields()) call.headers.delete(name);
  propagation.inject(inner, call.headers, WRITE_HEADER);
  return context.with(inner, () => watch(next, call, (ending) => finish(span, call, ending, failsFrom)));
}

function finish(span: Span, call: Call, { status, fault }: Ending, failsFrom: number): void {
  if (call.operation) {
    const name = fullName(call.operation);
    span.updateName(name);
    span.setAttribute("castile.operation", name);
  }
  if (status !== undefined) span.setAttribute("http.response.status_code", status);
  if (fault !== undefined) span.setAttribute("castile.fault", fault);
  if (status === undefined || status >= failsFrom) {
    span.setAttribute("error.type", fault ?? String(status));
    span.setStatus({ code: SpanStatusCode.ERROR });
  }
  span.end();
}

function methodOf({ method }: Call): string {
  return KNOWN_METHODS.has(method) ? method : "_OTHER";
}
