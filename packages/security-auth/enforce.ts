/** The layers that hold calls to the rules, each as early as it can decide. */
import { andThen, type Call, type Endpoint, Fault, type Handler, Key, type Layer, type Maybe } from "@castile/kernel";
import { type Principal, principal, type Reply, type Target } from "@castile/kernel";
import { act } from "./acting.ts";
import { httpsRequired } from "./faults.ts";
import type { Gate } from "./gate.ts";
import { discard, reviewed } from "./review.ts";
import { type NumberedRule, type Policy, ruleFinder } from "./rules/policy.ts";
import { holds, type Shortfall, shortfallOf } from "./rules/requirement.ts";
import type { Site } from "./site.ts";

/** What is left to decide about a call once it has been let in. */
interface Pending {
  readonly rules: readonly NumberedRule[];
  readonly caller: Principal;
  isResultJudged?: boolean;
}

/** The outermost comes first. */
export function enforcingLayers(policy: Policy, gate: Gate, site: Site): Layer[] {
  const pending = new Key<Pending>("rules left to decide");

  function deny(call: Call, caller: Principal, rule: NumberedRule, shortfall: Shortfall): Maybe<never> {
    return andThen(gate.deny(call, caller, { ...shortfall, reason: `${rule.label}: ${shortfall.reason}` }), (fault) => {
      throw fault;
    });
  }

  async function judge(kind: "when" | "input" | "result", call: Call, left: Pending, value?: unknown): Promise<void> {
    const { rules, caller } = left;
    for (const rule of rules.filter((rule) => rule[kind])) {
      const verdict = kind === "when" ? rule.when!(caller, call) : rule[kind]!(value, caller, call);
      if (!await holds(verdict)) await deny(call, caller, rule, { reason: `${kind}() refused` });
    }
  }

  async function judgeResult(call: Call, left: Pending, reply: Reply): Promise<Reply> {
    try {
      await judge("result", call, left, reply.value);
      return reply;
    } catch (error) {
      discard(reply, call, site);
      throw error;
    }
  }

  /** Signs a call in, and goes on only if the rules allow as much as can be told without its payload. */
  function entrance(candidates: readonly NumberedRule[], endpoint: Endpoint, next: Handler): Handler {
    const rulesFor = ruleFinder(candidates);
    const hasPredicates = candidates.some((rule) => rule.when ?? rule.input ?? rule.result);

    function admit(call: Call, rules: readonly NumberedRule[], identified: Principal): Maybe<Reply> {
      const caller = gate.withImpliedRoles(identified);
      call.set(principal, caller);
      for (const rule of rules) {
        const shortfall = shortfallOf(rule, caller);
        if (shortfall) return deny(call, caller, rule, shortfall);
      }
      const acting = { caller, call, authority: gate };
      if (!hasPredicates) return act(acting, next, call);
      const left = { rules, caller };
      call.set(pending, left);
      return act(acting, () => judge("when", call, left).then(() => next(call)), call);
    }

    return (call) => {
      const rules = rulesFor(call);
      // Before any challenge, which would have the caller send a password in clear text.
      const strict = rules.find((rule) => rule.https);
      if (strict && !site.isHttps(call)) {
        site.record("denied", call, {}, `${strict.label}: needs HTTPS`);
        throw httpsRequired();
      }
      return andThen(gate.identify(call, endpoint), (caller) => admit(call, rules, caller));
    };
  }

  function authenticate(next: Handler, { endpoint, operation }: Target): Handler {
    policy.register(operation!, endpoint!);
    return entrance(policy.candidatesFor(operation!), endpoint!, next);
  }

  function review(next: Handler, { app, endpoint }: Target): Handler {
    site.app = app;
    return reviewed(next, endpoint!, { site, policy, entrance });
  }

  /** Digest clients such as curl first send no body, from which SOAP can resolve no operation to challenge for. */
  function probes(next: Handler): Handler {
    const answer = gate.probeAnswerer();
    if (!answer) return next;
    return async (call) => {
      const reply = await next(call);
      const isUnresolved = !call.operation && reply.fault?.status === 400;
      if (isUnresolved && call.body.length === 0 && call.header("authorization") === null) throw await answer();
      return reply;
    };
  }

  function authorize(next: Handler, { operation }: Target): Handler {
    if (!policy.candidatesFor(operation!).some((rule) => rule.input ?? rule.result)) return next;
    return async (call) => {
      const left = call.get(pending)!;
      await judge("input", call, left, call.input);
      const reply = await next(call);
      if (left.isResultJudged || !left.rules.some((rule) => rule.result)) return reply;
      // The handler did not run for this call, so the reply is a cache's.
      if (reply.value !== undefined || reply.body === undefined) return judgeResult(call, left, reply);
      const problem = "A rule on results cannot judge a cached reply that has no result: drop keepValue: false";
      throw new Fault("result-unknown", problem, { expose: false });
    };
  }

  /** Inside the transaction, so that a refused result leaves nothing behind, and is never cached. */
  function transact(next: Handler, { operation }: Target): Handler {
    if (!policy.candidatesFor(operation!).some((rule) => rule.result)) return next;
    return async (call) => {
      const left = call.get(pending)!;
      const reply = await judgeResult(call, left, await next(call));
      left.isResultJudged = true;
      return reply;
    };
  }

  return [
    { stage: "admit", wrap: review },
    { stage: "admit", wrap: probes },
    { stage: "authenticate", provides: [principal], wrap: authenticate },
    { stage: "authorize", wrap: authorize },
    { stage: "transact", wrap: transact },
  ];
}
