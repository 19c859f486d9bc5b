/** Gets a message out of a call or a reply, and another back in. */
import { Body, type Call, Key, type Reply } from "@castile/kernel";
import { asMessageFault, refuseWebPage } from "@castile/soap/internal";
import type { Accepted } from "./inbound/accept.ts";
import { Message } from "./message/message.ts";
import { openPackaging, type Packed } from "./message/packaging.ts";
import type { Verified } from "./options.ts";
import { quote } from "./refusal.ts";
import type { Settings } from "./settings.ts";

/** What the request proved, on a server, or the reply, in a client: `call.get(verified)`. */
export const verified: Key<Verified> = new Key("verified message", "add wsSecurity()");

/** Runs `use` on a body's message, and lets go of its attachments if that fails. */
export async function withMessage<Result>(
  { body, contentType, way }: { body: Body; contentType: string; way: "in" | "out" },
  settings: Settings,
  use: (message: Message) => Promise<Result>,
): Promise<Result> {
  const { send, demand, own, limits } = settings;
  const readsAttachments = way === "in" ? own || demand.signature || demand.saml : send?.sign || send?.encrypt;
  const packaging = await openPackaging(body, contentType, Boolean(readsAttachments)).catch((error) => {
    throw asMessageFault(error);
  });
  try {
    // This side's own messages are not held to the limit on what it receives.
    return await use(new Message(packaging, way === "in" ? limits : { ...limits, maxNodes: Infinity }));
  } catch (error) {
    packaging.discard();
    refuseWebPage(packaging.xml);
    throw asMessageFault(error);
  }
}

export function replaceRequest(call: Call, { contentType, source }: Packed): void {
  // Writing a message anew may lengthen it.
  call.body = new Body(source, call.body.maxBytes);
  call.body.maxBytes = Math.max(call.body.maxBytes, call.body.length ?? 0);
  call.headers = new Headers(call.headers);
  call.headers.set("content-type", contentType);
  call.headers.delete("content-length");
}

export function replacedReply(reply: Reply, { contentType, source }: Packed): Reply {
  const { "content-length": _, ...headers } = reply.headers;
  const body = typeof source === "function" ? source() : source;
  return { ...reply, headers: { ...headers, "content-type": contentType }, body };
}

export function noteAccepted(call: Call, accepted: Accepted, { warn }: Settings): void {
  call.set(verified, accepted.verified);
  for (const name of accepted.verified.removedHeaders) {
    warn(
      `The header ${quote(name)} was not signed, and was removed: have it signed, ` +
        "or name it with --wss-unsigned-header, or unsignedHeaders in code",
    );
  }
}
