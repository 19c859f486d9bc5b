import { memoized } from "../expressions/memoized.ts";
import { bodyOf } from "./bodies.ts";
import { coreVariable } from "./core_variables.ts";
import type { Caller, Flow } from "./flow.ts";
import { Message } from "./message.ts";
import { type MessageProperty, messageProperty } from "./message_variables.ts";
import { toText } from "./values.ts";

/** How a variable that the gateway defines is read and, unless it is read-only, written. */
export interface Accessor {
  get(flow: Flow): unknown;
  set?(flow: Flow, value: unknown): void;
}

/** Policies may set these too, so they cannot be among the read-only ones. */
const OF_CALLER = new Map<string, keyof Caller>([
  ["apigee.client_id", "clientId"],
  ["apigee.developer.app.name", "app"],
  ["apigee.developer.email", "developer"],
  ["apigee.apiproduct.name", "product"],
]);

/** A variable's name, compiled to the way to reach its value. */
export class Variable {
  readonly name: string;
  /** The bodies that must be loaded before it is read. @internal */
  readonly bodiesToRead: number = 0;
  /** The bodies that must be loaded before it is set. @internal */
  readonly bodiesToWrite: number = 0;
  readonly #accessor: Accessor | undefined;
  readonly #rests = new Map<string, string | null>();

  /** @internal */
  constructor(name: string) {
    this.name = name;
    this.#accessor = coreVariable(name) ?? this.#throughCaller(OF_CALLER.get(name));
    this.bodiesToRead = bodyOf(name);
    const found = this.#accessor ? undefined : messageProperty(name);
    if (!found) return;
    this.#accessor = this.#throughMessage(found.owner, found.property);
    if (found.property.body) this.bodiesToRead = bodyOf(found.owner);
    if (found.property.body === "edits") this.bodiesToWrite = this.bodiesToRead;
  }

  /** Whether the gateway defines it, and setting it has no effect. */
  get isReadOnly(): boolean {
    return this.#accessor !== undefined && this.#accessor.set === undefined;
  }

  /** Its value, or `undefined` when it is not set. */
  get(flow: Flow): unknown {
    const value = this.#accessor === undefined ? flow.load(this) : this.#accessor.get(flow);
    flow.observer?.read(this.name, value);
    return value;
  }

  /** Its value as text, or `undefined` when it is not set. */
  text(flow: Flow): string | undefined {
    const value = this.get(flow);
    return value === undefined ? undefined : toText(value);
  }

  /** Sets it. `null` and `undefined` unset it. */
  set(flow: Flow, value: unknown): void {
    flow.observer?.wrote(this.name, value);
    if (this.#accessor === undefined) flow.store(this.name, value);
    else this.#accessor.set?.(flow, value ?? undefined);
  }

  /** Unsets it. */
  remove(flow: Flow): void {
    this.set(flow, undefined);
  }

  /** The rest of its name after a family's prefix, cut once and not on every call. @internal */
  after(prefix: string): string | undefined {
    let rest = this.#rests.get(prefix);
    if (rest === undefined) {
      rest = this.name.startsWith(prefix) ? this.name.slice(prefix.length) : null;
      this.#rests.set(prefix, rest);
    }
    return rest ?? undefined;
  }

  #throughCaller(field: keyof Caller | undefined): Accessor | undefined {
    return field && {
      get: (flow) => flow.load(this) ?? flow.caller?.[field],
      set: (flow, value) => flow.store(this.name, value),
    };
  }

  /** A name such as `jwt.N.header.kid` only looks like part of a message, and is then an ordinary variable. */
  #throughMessage(owner: string, property: MessageProperty): Accessor {
    return {
      get: (flow) => {
        const message = flow.messageNamed(owner);
        return message ? property.get(message, flow) : flow.load(this);
      },
      set: (flow, value) => {
        if (owner === "response") flow.response ??= new Message("response");
        const message = flow.messageNamed(owner);
        if (!message) flow.store(this.name, value);
        else property.set?.(message, value);
      },
    };
  }
}

/** The accessor of a name. */
export const variableNamed: (name: string) => Variable = memoized((name) => new Variable(name));
