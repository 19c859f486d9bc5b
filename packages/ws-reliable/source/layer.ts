/** A client's layer, which puts each call's message in the outbox for its address. */
import { type Call, Fault, type Handler } from "@castile/kernel";
import type { RawSender } from "@castile/soap";
import { definitionOf, editRequest } from "@castile/soap/extension";
import { propertiesToSend } from "@castile/ws-addressing";
import { newMessageId } from "@castile/ws-addressing/internal";
import type { Settings } from "../options.ts";
import { Link } from "./link.ts";
import type { MessageFacts } from "./outbox.ts";
import { Source } from "./source.ts";

const FLUSH = "castile.FlushOutbox";
const CLOSE = "castile.CloseOutbox";

/**
 * A plugin reaches a client's credentials and transport only from inside a call, so this makes one that the layer
 * knows by name. It is aborted from the start, and so cannot leave a client that lacks the layer.
 */
export async function command(client: RawSender, wantsEnd: boolean, endpoint: string | undefined): Promise<void> {
  const reason = new Fault("bad-setup", "The client does not have this reliableMessaging() plugin", { expose: false });
  await client.sendPayload(`<${wantsEnd ? CLOSE : FLUSH}/>`, { endpoint, signal: AbortSignal.abort(reason) });
}

export function sourceLayer(settings: Settings): (next: Handler) => Handler {
  const sources = new Map<string, Source>();
  return (next) => async (call) => {
    const source = sources.get(call.url) ?? new Source(call.url, settings);
    sources.set(call.url, source);
    const link = new Link(next, call, settings.limits);
    const name = call.operation?.name;
    if (name !== FLUSH && name !== CLOSE) return await source.send(call, link, () => read(call, settings));
    await source.flush(link, name === CLOSE);
    return { status: 202, headers: {} };
  };
}

async function read(
  call: Call,
  { limits, maxMessageBytes }: Settings,
): Promise<{ facts: MessageFacts; body: Uint8Array }> {
  call.body.maxBytes = maxMessageBytes;
  const body = await call.body.bytes();
  const definition = definitionOf(call.operation);
  const expectsReply = definition && definition.output !== undefined;
  const facts = await editRequest({ name: "client", limits }, call, ({ version: soap }, httpAction) => {
    const action = definition?.addressingAction("input") ?? httpAction;
    const properties = {
      messageId: newMessageId(),
      ...action !== "" && { action },
      ...expectsReply === false && { replyTo: undefined },
      ...call.get(propertiesToSend),
    };
    const contentType = call.header("content-type") ?? "";
    return { operation: call.operation?.name ?? "", soap, contentType, expectsReply, properties };
  });
  return { facts, body };
}
