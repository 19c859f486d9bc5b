import type { TransportOptions } from "@castile/http";
import { Fault, type Handler, type Layer, type Stage, type Target } from "@castile/kernel";
import type { DemandingPlugin, MessageLimits } from "@castile/soap";
import { definitionOf, isSoapEndpoint } from "@castile/soap/extension";
import { AllowList } from "@castile/soap/internal";
import { didYouMean } from "@castile/xsd/internal";
import { addressed, awaiting } from "./client.ts";
import { Courier } from "./courier.ts";
import { Inbox, type ReplyInbox } from "./inbox.ts";
import { receivedProperties } from "./properties.ts";
import type { EndpointReference } from "./reference.ts";
import { accepting, admitting, reading, stamping } from "./server.ts";
import { type AddressingVersion, VERSIONS } from "./versions.ts";

/** How messages are addressed. Each option says which side it is for. */
export interface AddressingOptions {
  /** What a client writes. A server takes either, and answers in kind. @default {"1.0"} */
  version?: AddressingVersion;
  /** Give the same as to the service or the client, if you changed those. */
  limits?: MessageLimits;

  /** Server: whether a request with no addressing headers is refused. @default {false} */
  required?: boolean;
  /** Server: URLs at or below which replies and faults may be sent, such as `https://*.example.com/replies`. */
  allow?: readonly string[];
  /** Server: calls that may go on after their 202. Past that, a caller waits for it. @default {1_000} */
  maxPendingReplies?: number;
  /** Server: credentials, TLS and a proxy for sending replies. Redirects are never followed. */
  http?: Omit<TransportOptions, "maxRedirects">;
  /** Server: sends replies, in place of HTTP. */
  transport?: Handler;

  /** Client: where replies go. Defaults to the request's own connection. */
  replyTo?: EndpointReference | string;
  /** Client: where faults go. Defaults to where replies do. */
  faultTo?: EndpointReference | string;
  /** Client: who is sending. */
  from?: EndpointReference | string;
  /** Client: the inbox that is served at `replyTo`, on which calls wait for their replies. */
  inbox?: ReplyInbox;
  /** Client: whether the headers are marked so that a service must understand them. @default {false} */
  mustUnderstand?: boolean;
}

const OPTIONS: Record<keyof AddressingOptions, true> = {
  version: true,
  limits: true,
  required: true,
  allow: true,
  maxPendingReplies: true,
  http: true,
  transport: true,
  replyTo: true,
  faultTo: true,
  from: true,
  inbox: true,
  mustUnderstand: true,
};

/** WS-Addressing, for a client, a service or a whole app, where it leaves other protocols alone. */
export function addressing(options: AddressingOptions = {}): DemandingPlugin {
  check(options);
  const { version = "1.0", limits, required = false, allow, maxPendingReplies = 1_000, http, transport } = options;
  const allowList = allow === undefined || allow.length === 0 ? undefined : new AllowList(allow);
  const server = { required, version, limits };
  const courier = new Courier({ allowList, maxPendingReplies, http, transport });
  const inbox = options.inbox as Inbox | undefined;
  const [from, replyTo, faultTo] = [options.from, options.replyTo, options.faultTo].map(asReference);
  const client = { version, mustUnderstand: options.mustUnderstand ?? false, from, replyTo, faultTo, inbox, limits };

  return {
    name: "ws-addressing",
    // A reply gets its headers before it is signed, and is carried away before it is compressed for the caller.
    after: ["compression", "ws-security"],
    demands: { addressing: { optional: !required, ...!allowList && { responses: "anonymous" } } },
    server: [
      onServer("admit", (next) => courier.around(next)),
      onServer("secure", (next) => stamping(next, server)),
      {
        ...onServer("secure", (next, { endpoint }) => reading(next, endpoint!, server)),
        provides: [receivedProperties],
      },
      onServer("limit", admitting),
      onServer("cache", accepting),
    ],
    client: [
      { ...inClient("limit", (next) => addressed(next, client)), provides: [receivedProperties] },
      inClient("authenticate", (next) => inbox ? awaiting(next, inbox) : next),
    ],
    start: () => () => courier.close(),
  };
}

function onServer(stage: Stage, wrap: Layer["wrap"]): Layer {
  return {
    stage,
    wrap: (next, target) => target.endpoint && isSoapEndpoint(target.endpoint) ? wrap(next, target) : next,
  };
}

function inClient(stage: Stage, wrap: (next: Handler) => Handler): Layer {
  const isSoap = ({ operation }: Target): boolean => definitionOf(operation)?.port.protocol !== "http";
  return { stage, wrap: (next, target) => isSoap(target) ? wrap(next) : next };
}

function asReference(given: EndpointReference | string | undefined): EndpointReference | undefined {
  return typeof given === "string" ? { address: given } : given;
}

function check(options: AddressingOptions): void {
  const { version = "1.0", maxPendingReplies = 0, inbox, replyTo, http, transport } = options;
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(OPTIONS, name));
  if (unknown) fail(`has no option "${unknown}".${didYouMean(unknown, Object.keys(OPTIONS))}`);
  if (!VERSIONS.includes(version)) fail(`needs the version "1.0" or "2004/08", got ${JSON.stringify(version)}`);
  if (!(maxPendingReplies >= 0)) fail(`needs a maxPendingReplies of 0 or more, got ${maxPendingReplies}`);
  if (inbox && !(inbox instanceof Inbox)) fail("needs an inbox that replyInbox() made");
  if (inbox && !replyTo) fail("needs `replyTo`, the URL at which the service can reach the inbox");
  if (http && transport) fail("takes `http` or `transport`, not both");
}

function fail(problem: string): never {
  throw new Fault("bad-setup", `Cannot start: addressing() ${problem}`, { expose: false });
}
