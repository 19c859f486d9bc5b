/** The distributed transaction that follows async calls, and goes out with a client's. */
import { AsyncLocalStorage } from "node:async_hooks";
import type { Handler, Maybe, Plugin, Target } from "@castile/kernel";
import { type Transaction, transaction } from "@castile/persistence-tx";
import type { TwoPhaseTransaction } from "@castile/persistence-tx/two-phase";
import type { MessageLimits } from "@castile/soap";
import { definitionOf, editRequest } from "@castile/soap/extension";
import { checkNames, ownersFault } from "../checks.ts";
import { type CoordinationContext, writeContext } from "../protocol/messages.ts";
import type { Enlistment } from "./enlistment.ts";

/** This service's part in a distributed transaction. */
export interface Share {
  readonly context: CoordinationContext;
  readonly local: TwoPhaseTransaction;
  readonly enlistment: Enlistment;
  timeLeftMs(): number;
}

const shares = new AsyncLocalStorage<Share>();

export function runIn<T>(share: Share, work: (transaction: Transaction) => Maybe<T>): Promise<T> {
  return shares.run(share, () => share.local.run(work));
}

/** The share that the running code is in. Work under `requires-new` or `not-supported` is in none. */
export function currentShare(): Share | undefined {
  const share = shares.getStore();
  const standing = share?.local.standing;
  if (standing !== "nested") return standing === "inside" ? share : undefined;
  throw ownersFault(
    "unsupported",
    "A nested transaction cannot involve others, since its rollback would not reach them",
  );
}

/**
 * A SOAP client's plugin: calls made in a distributed transaction carry its context, and a call that fails dooms it.
 * Give the same `limits` as to the client, if you changed those.
 */
export function flowTransaction(options: { limits?: MessageLimits } = {}): Plugin {
  checkNames("flowTransaction()", options, ["limits"]);
  const side = { name: "client", limits: options.limits } as const;

  const wrap = (next: Handler, { operation }: Target): Handler => (call) => {
    const share = currentShare();
    if (!share) return next(call);
    // Joining keeps the transaction from preparing while the call is out, and records its failure.
    return transaction(async (current) => {
      const definition = definitionOf(operation);
      if (definition?.pattern === "one-way" || definition?.port.protocol === "http") {
        const problem = `${operation?.name} cannot carry a transaction, which needs a SOAP operation with a reply`;
        throw ownersFault("unsupported", problem);
      }
      const context = writeContext({ ...share.context, lifetimeMs: share.timeLeftMs() });
      await editRequest(side, call, (message) => message.addHeader(context, { mustUnderstand: true }));
      const reply = await next(call);
      // An error page from a proxy leaves it unknown whether the work was done.
      if (reply.status >= 300) current.setRollbackOnly();
      return reply;
    }, { propagation: "mandatory" });
  };
  // Before the cache, so that what a transaction reads is not taken for what any other call would.
  return { name: "ws-transaction", client: [{ stage: "admit", wrap }] };
}
