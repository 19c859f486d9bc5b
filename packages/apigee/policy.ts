/** The one interface behind which every policy stands, Castile's own and yours. */
import type { Environment } from "@castile/catalog";
import type { Clock, Maybe, ReplyHeaders, Stop } from "@castile/kernel";
import type { Store } from "@castile/store";
import type { ConfigElement } from "./config/element.ts";
import type { Condition } from "./expressions/condition.ts";
import type { Template, TemplateOptions } from "./expressions/template.ts";
import type { Flow } from "./flow/flow.ts";
import type { Message } from "./flow/message.ts";
import type { Variable } from "./flow/variable.ts";
import type { Connection } from "./targets/connection.ts";

/** Runs a policy for one call. It fails by throwing an `ApigeeFault`, and makes no promise unless it must wait. */
export type PolicyRun = (flow: Flow) => Maybe<void>;

/** A kind of policy, such as `Quota`. */
export interface PolicyType {
  /** When a policy named N fails, `PREFIX.N.failed` becomes true for each of these. */
  readonly prefixes?: readonly string[];
  /** Whether it may stand in a PostClientFlow. @default {false} */
  readonly runsAfterReply?: boolean;
  /**
   * Called once for each policy of a deployment, and by `check`, so it must change nothing: see `setup.onDeploy`.
   * `name`, `enabled`, `continueOnError`, `async`, `DisplayName`, `Description`, `FaultRules` and an empty `Properties`
   * are read already. Anything else that it leaves unread in `config` is reported as an error.
   */
  compile(config: ConfigElement, setup: PolicySetup): Maybe<PolicyRun>;
}

/** Policy types by the name of their root element. A function is called when a bundle first uses that type. */
export type PolicyTable = Readonly<Record<string, PolicyType | (() => Promise<PolicyType>)>>;

/** A bundle as it is deployed. */
export interface DeploymentId {
  readonly organization: string;
  readonly environment: string;
  /** The name of the proxy or shared flow. */
  readonly name: string;
  readonly revision: string;
}

/** A file under a bundle's `resources/`. */
export interface Resource {
  /** As problems name it. */
  readonly file: string;
  readonly bytes: Uint8Array;
  /** With no byte order mark. */
  text(): string;
}

/**
 * What a policy is compiled with. The bodies that its variables, templates and conditions read are loaded before each
 * run, so that reading them never waits.
 */
export interface PolicySetup {
  /** The policy's name. */
  readonly name: string;
  /** The bundle that holds the policy. In a shared flow, `flow.proxy` is the proxy that called it. */
  readonly bundle: DeploymentId;
  readonly services: Services;
  /** A variable's accessor, to read it. */
  variable(name: string): Variable;
  /** A variable's accessor, only to set it. Replacing `request.content` this way does not wait for the old content. */
  output(name: string): Variable;
  /** A message template: an element's trimmed text, or a string. */
  template(source: ConfigElement | string, options?: TemplateOptions): Template;
  /** An element's text as a condition. An empty one holds. */
  condition(element: ConfigElement): Condition;
  /** For `<X ref="variable">fallback</X>`: the variable as text, else the element's text, else `undefined`. */
  setting(element: ConfigElement | undefined, refAttribute?: string): (flow: Flow) => string | undefined;
  /** Finds `request`, `response`, `message` or a named message. With `body`, its body is loaded before each run. */
  message(name: string, options?: { body?: boolean }): (flow: Flow) => Message | undefined;
  /** For a policy that may read any variable by name: every body is loaded before each run. */
  readsAnyBody(): void;
  /** The file at a URL such as `jsc://main.js`, if the bundle has it. */
  resource(url: string): Resource | undefined;
  /** The backend that an element's `HTTPTargetConnection` or `LocalTargetConnection` names. @internal */
  connection(parent: ConfigElement): Connection;
  /** Runs the shared flow that an element's text names. It is looked up for each call. */
  sharedFlow(name: ConfigElement): PolicyRun;
  /** Work to do before the bundle gets its first call. What it returns runs when the last call has left it. */
  onDeploy(start: () => Maybe<Stop | void>): void;
}

/** Stands in for a JavaCallout or a Python Script. It gets the policy's `Properties`. */
export type StepFunction = (flow: Flow, properties: Readonly<Record<string, string>>) => Maybe<void>;

/** A request of a policy's own. */
export interface OutboundRequest {
  url: string;
  /** @default {"GET"} */
  method?: string;
  headers?: ReplyHeaders;
  body?: string | Uint8Array;
  /** @default {55_000} */
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** A line from a MessageLogging policy, or from a script's `print`. */
export interface LogEntry {
  readonly proxy: string;
  readonly policy: string;
  readonly level: string;
  readonly text: string;
}

/** What the gateway lends to policies. */
export interface Services {
  /** The catalog's environment that the bundle is deployed to, and through it the organization. */
  readonly environment: Environment;
  readonly store: Store;
  readonly clock: Clock;
  /** By a policy's name, its `ClassName` or its `ResourceURL`. */
  readonly functions: Readonly<Record<string, StepFunction>>;
  /** Gives the response with its body loaded, whatever its status. Rejects when there is none. */
  send(request: OutboundRequest): Promise<Message>;
  log(entry: LogEntry): void;
  /** Logs an error that no caller may see, or that came when no call was waiting. */
  report(error: unknown): void;
}
