import type { Call, Clock } from "@castile/kernel";
import type { DeploymentId } from "../policy.ts";
import type { ApigeeFault } from "./fault.ts";
import { Message } from "./message.ts";
import { type Variable, variableNamed } from "./variable.ts";

/** The part of a call's way that is running. */
export type Phase = "PROXY_REQ_FLOW" | "TARGET_REQ_FLOW" | "TARGET_RESP_FLOW" | "PROXY_RESP_FLOW" | "POST_CLIENT_FLOW";

/** Variables that are worked out only when read, such as all of `verifyapikey.N.*`. Make it once, when compiling. */
export interface VariableFamily<Data = unknown> {
  /** With its final dot, or empty for bare names. */
  readonly prefix: string;
  /** The value of the variable whose name goes on with `rest`, or `undefined`. */
  lookup(rest: string, data: Data): unknown;
}

/** Who is calling, as a key or a token has shown. */
export interface Caller {
  readonly clientId?: string;
  readonly app?: string;
  /** The developer's email. */
  readonly developer?: string;
  readonly developerId?: string;
  readonly product?: string;
}

/** Something that a call passes: a step, a conditional Flow, a RouteRule, a FaultRule or the backend. */
export interface Waypoint {
  readonly kind: "step" | "flow" | "route" | "fault-rule" | "backend";
  readonly name: string;
  /** For a step, its policy's type. */
  readonly type?: string;
  readonly condition?: string;
}

/** Is told what a call passes, and what is done with its variables, while it is traced. */
export interface FlowObserver {
  entered(waypoint: Waypoint): void;
  /** Ends the latest waypoint that has not ended. */
  left(outcome: "ran" | "skipped" | "failed", reason?: string): void;
  read(name: string, value: unknown): void;
  wrote(name: string, value: unknown): void;
  printed(text: string): void;
}

/** The ProxyEndpoint that a call came to. */
export interface FlowOrigin {
  readonly proxy: DeploymentId;
  readonly name: string;
  readonly basePath: string;
  readonly clock: Clock;
  /** The property `api.timeout`. */
  readonly timeoutMs: number | undefined;
  /** The variables `propertyset.SET.KEY` of the proxy's bundle, without their first word. */
  readonly propertySets: ReadonlyMap<string, string>;
}

/** What a call knows of its TargetEndpoint. */
export interface TargetState {
  readonly name: string;
  /** The variable `target.url`, once a policy has set it. */
  url: string | undefined;
  /** What the bundle gives as the URL. */
  readonly configuredUrl: string | undefined;
  copiesPathSuffix: boolean;
  copiesQuery: boolean;
  /** The scheme, host and port that answered. */
  origin: string | undefined;
  /** The path and query that were sent. */
  sentUri: string | undefined;
  sentAt: number | undefined;
  receivedAt: number | undefined;
}

interface Provided {
  readonly family: VariableFamily;
  readonly data: unknown;
  readonly earlier: Provided | undefined;
}

/** One call on its way through a proxy: its messages and its variables. */
export class Flow {
  /** The kernel's call, for its signal, its peer and state of your own. */
  readonly call: Call;
  /** @internal */
  readonly origin: FlowOrigin;
  readonly pathSuffix: string;
  /** When the call came, in milliseconds since 1970. */
  readonly startedAt: number;
  request: Message;
  response: Message | undefined = undefined;
  /** The reply to a fault, which fault rules may change. */
  error: Message | undefined = undefined;
  /** The latest fault, even one that `continueOnError` let pass. */
  fault: ApigeeFault | undefined = undefined;
  phase: Phase = "PROXY_REQ_FLOW";
  /** The conditional Flow that the ProxyEndpoint chose. */
  flowName: string | undefined = undefined;
  /** The places of the Flows that the request ran, in the ProxyEndpoint and in the TargetEndpoint. @internal */
  proxyChoice = -1;
  /** @internal */
  targetChoice = -1;
  /** The variable `current.flow.name`. @internal */
  currentFlowName = "PreFlow";
  routeName: string | undefined = undefined;
  /** @internal */
  target: TargetState | undefined = undefined;
  caller: Caller | undefined = undefined;
  /** What `collect` was given. @internal */
  collected: Record<string, string | number | boolean> | undefined = undefined;
  /** Whether `respond` has cut the request's way short. @internal */
  isAnswered = false;
  /** The policy up to which response steps are passed over. @internal */
  resumeAfter: string | undefined = undefined;
  /** How many chained proxies and shared flows lie between the caller and the running step. @internal */
  depth = 0;
  /** @internal */
  observer: FlowObserver | undefined = undefined;
  /** Gets the reply, even one to a fault, after the last step. @internal */
  beforeReply: ((reply: Message) => void) | undefined = undefined;

  /** A removed variable is `null`, so that it hides a family's. */
  #stored: Map<string, unknown> | undefined = undefined;
  #provided: Provided | undefined = undefined;
  #messageId: string | undefined = undefined;

  /** @internal */
  constructor(call: Call, request: Message, origin: FlowOrigin, pathSuffix: string) {
    this.call = call;
    this.request = request;
    this.origin = origin;
    this.pathSuffix = pathSuffix;
    this.startedAt = origin.clock.now();
  }

  /** The proxy that was called, also while a shared flow runs. */
  get proxy(): DeploymentId {
    return this.origin.proxy;
  }

  /** The ProxyEndpoint's name. */
  get proxyEndpoint(): string {
    return this.origin.name;
  }

  /** The TargetEndpoint's name, once a RouteRule has chosen one. */
  get targetEndpoint(): string | undefined {
    return this.target?.name;
  }

  /** The ProxyEndpoint's base path. */
  get basePath(): string {
    return this.origin.basePath;
  }

  /** The address at the other end of the connection. */
  get clientAddress(): string | undefined {
    return this.call.peer.address;
  }

  /** The variable `messageid`. */
  get messageId(): string {
    return this.#messageId ??= crypto.randomUUID();
  }

  /** Whether the call is on its way back. */
  get isResponse(): boolean {
    return this.phase !== "PROXY_REQ_FLOW" && this.phase !== "TARGET_REQ_FLOW";
  }

  /** The request on the way in, the response on the way back, and the error reply after a fault. */
  get message(): Message {
    return this.error ?? (this.isResponse ? this.response ??= new Message("response") : this.request);
  }

  /** Reads a variable whose name is known only now. A body must have been loaded: see `setup.readsAnyBody`. */
  get(name: string): unknown {
    return variableNamed(name).get(this);
  }

  /** Sets a variable whose name is known only now. */
  set(name: string, value: unknown): void {
    variableNamed(name).set(this, value);
  }

  /** Unsets a variable whose name is known only now. */
  remove(name: string): void {
    variableNamed(name).remove(this);
  }

  /** Makes a family of variables readable. They replace any of the same names, until those are set again. */
  provide<Data>(family: VariableFamily<Data>, data: Data): void {
    this.#provided = { family, data, earlier: this.#provided };
    if (this.#stored === undefined) return;
    const { prefix } = family;
    for (const name of this.#stored.keys()) {
      const isReplaced = name.startsWith(prefix) && family.lookup(name.slice(prefix.length), data) !== undefined;
      if (isReplaced) this.#stored.delete(name);
    }
  }

  /**
   * Answers with `response`: the other request steps and the backend are passed over, and the proxy's response flow runs.
   * With `resumeAfter`, the way back starts after the response step of the policy so named.
   */
  respond(response: Message, resumeAfter?: string): void {
    if (this.response !== response) this.response?.discard();
    this.response = response;
    if (this.error) this.error = response;
    else if (!this.isResponse) {
      this.isAnswered = true;
      this.resumeAfter = resumeAfter;
    }
  }

  /** Adds a value to the call's record, for analytics. */
  collect(name: string, value: string | number | boolean): void {
    this.collected = { ...this.collected, [name]: value };
  }

  /** Writes to the trace, if the call is traced. */
  print(text: string): void {
    this.observer?.printed(text);
  }

  /** For accessors: the value that a step has set or provided. @internal */
  load(variable: Variable): unknown {
    const stored = this.#stored?.get(variable.name);
    if (stored !== undefined) return stored ?? undefined;
    for (let each = this.#provided; each !== undefined; each = each.earlier) {
      const rest = variable.after(each.family.prefix);
      const value = rest === undefined ? undefined : each.family.lookup(rest, each.data);
      if (value !== undefined && value !== null) return value;
    }
    return undefined;
  }

  /** For accessors: keeps a value under a name. @internal */
  store(name: string, value: unknown): void {
    (this.#stored ??= new Map()).set(name, value ?? null);
  }

  /** `request`, `response`, `message`, `error`, or a message that a policy has named. */
  messageNamed(name: string): Message | undefined {
    if (name === "request") return this.request;
    if (name === "response") return this.response;
    if (name === "message") return this.message;
    if (name === "error") return this.error;
    const stored = this.#stored?.get(name);
    return stored instanceof Message ? stored : undefined;
  }
}
