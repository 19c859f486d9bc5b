import { Body, type Call, Fault, type Handler, type Layer, type Reply } from "@castile/kernel";
import { definitionOf, editReply } from "@castile/soap/extension";
import { replyFault } from "@castile/soap/internal";
import { accept } from "./inbound/accept.ts";
import type { Message } from "./message/message.ts";
import { WSSE } from "./names.ts";
import { protect } from "./protect.ts";
import { badSetup, quote, Refusal } from "./refusal.ts";
import type { Settings } from "./settings.ts";
import { Memory } from "./tokens/memory.ts";
import { noteAccepted, replacedReply, replaceRequest, withMessage } from "./wire.ts";
import { elementsIn, textIn } from "./xml/tree.ts";

export function clientLayer(settings: Settings): Layer {
  const memory = new Memory(settings.store, "client", settings.skewMs);
  return {
    stage: "secure",
    wrap(next, { operation }): Handler {
      const port = definitionOf(operation)?.port;
      if (port?.protocol === "http") throw badSetup(`${port.name} is an HTTP binding, which cannot carry WS-Security`);
      if (settings.send?.encrypt?.to === "signer") throw badSetup('only a server can encrypt to "signer"');
      if (settings.identify) throw badSetup("only a server can identify its callers");
      return async (call) => {
        const { body, headers } = call;
        try {
          const signatureValue = await protectRequest(call, settings);
          const confirms = settings.confirmSignatures ? signatureValue : undefined;
          return await acceptReply(await next(call), { call, settings, memory, confirms });
        } finally {
          // Sign on every attempt: a server that remembers signatures takes a resent one for a replay.
          call.body = body;
          call.headers = headers;
        }
      };
    },
  };
}

async function protectRequest(call: Call, settings: Settings): Promise<string | undefined> {
  const { send } = settings;
  if (!send) return undefined;
  const recipient = send.encrypt?.to === "signer" ? undefined : send.encrypt?.to;
  const { body } = call;
  body.maxBytes = Math.max(body.maxBytes, settings.maxBytes);
  const contentType = call.header("content-type") ?? "";
  return await withMessage({ body, contentType, way: "out" }, settings, async (message) => {
    const signatureValue = await protect(message, { ...settings, send }, { call, recipient });
    replaceRequest(call, message.pack());
    return signatureValue;
  });
}

interface Exchange {
  readonly call: Call;
  readonly settings: Settings;
  readonly memory: Memory;
  readonly confirms: string | undefined;
}

async function acceptReply(reply: Reply, { call, settings, memory, confirms }: Exchange): Promise<Reply> {
  if (reply.body === undefined) return reply;
  if (!settings.demandsAnything && !settings.own) {
    const reading = { name: "client", limits: settings.limits, roles: settings.role ? [settings.role] : [] } as const;
    return await editReply(
      reading,
      call,
      reply,
      (message) => message.removeHeaders((name) => name === `{${WSSE}}Security`),
    );
  }
  const body = new Body(reply.body, settings.maxBytes);
  const contentType = String(reply.headers["content-type"] ?? "");
  try {
    // An empty reply says nothing, and the client takes it only for a one-way call.
    if (!/^\s*multipart\//i.test(contentType) && (await body.bytes()).length === 0) {
      return { ...reply, body: undefined };
    }
    return await withMessage({ body, contentType, way: "in" }, settings, async (message) => {
      const accepted = await accept(message, settings, { memory, confirms, report: console.error }).catch((error) => {
        throw error instanceof Refusal && message.isFault ? withFaultReason(error, message) : error;
      });
      noteAccepted(call, accepted, settings);
      return replacedReply(reply, accepted.packed);
    });
  } catch (error) {
    throw error instanceof Fault && error.status < 500 ? replyFault(call.url, reply.status, error) : error;
  }
}

/** Many services do not sign their faults. Such a fault is no proof, but it is the best clue to what went wrong. */
function withFaultReason(refusal: Refusal, { body }: Message): Refusal {
  const reason = elementsIn(elementsIn(body)[0]).find(({ name }) =>
    name.local === "faultstring" || name.local === "Reason"
  );
  const said = quote(reason && textIn(reason).trim());
  return new Refusal(refusal.check, `${refusal.message}. It is a fault, which says, unverified: ${said}`, refusal);
}
