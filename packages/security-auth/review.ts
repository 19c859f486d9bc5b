/** Holds to the rules what a layer on the wire answers by itself, such as a WSDL or a SOAP handler's own reply. */
import { andThen, type Call, type Endpoint, Fault, type Handler, type Maybe, type Reply } from "@castile/kernel";
import type { NumberedRule, Policy } from "./rules/policy.ts";
import type { Site } from "./site.ts";

/** Gives the handler that signs a call in, and goes on to `next` only if these rules allow. */
export type Entrance = (candidates: readonly NumberedRule[], endpoint: Endpoint, next: Handler) => Handler;

interface ReviewParts {
  readonly site: Site;
  readonly policy: Policy;
  readonly entrance: Entrance;
}

/** Refusals come back rendered, as from any layer on the wire, so that this can run inside another's. */
export function reviewed(next: Handler, endpoint: Endpoint, { site, policy, entrance }: ReviewParts): Handler {
  async function review(call: Call, reply: Reply): Promise<Reply> {
    try {
      await resolveIfPossible(call, endpoint);
      return await entrance(policy.withoutPayload(call.operation), endpoint, () => reply)(call);
    } catch (error) {
      discard(reply, call, site);
      if (!(error instanceof Fault) || !error.expose) throw error;
      const refusal = await endpoint.renderFault(error, call);
      return { ...refusal, headers: { ...error.headers, ...refusal.headers }, fault: error };
    }
  }
  return (call) =>
    andThen(next(call), (reply): Maybe<Reply> => {
      const needsNoReview = call.operation || reply.status >= 400 || isPreflight(call, reply);
      return needsNoReview ? reply : review(call, reply);
    });
}

/** Frees a reply that the caller will not get. */
export function discard({ body }: Reply, call: Call, site: Site): void {
  if (body instanceof ReadableStream) body.cancel().catch((cause) => site.report(cause, call));
}

/** An answer given in an operation's place is bound by that operation's rules, and not by a later, laxer one. */
async function resolveIfPossible(call: Call, endpoint: Endpoint): Promise<void> {
  try {
    call.operation = await endpoint.resolve(call);
  } catch (error) {
    // A caller must not get a laxer rule by spoiling a call, as with a wrong action or content type.
    const isForNone = error instanceof Fault &&
      ([404, 405].includes(error.status) || error.code === "unknown-operation");
    if (!isForNone) throw error;
  }
}

/** Browsers send no credentials with one. */
function isPreflight(call: Call, { body }: Reply): boolean {
  return call.method === "OPTIONS" && !body && call.header("access-control-request-method") !== null;
}
