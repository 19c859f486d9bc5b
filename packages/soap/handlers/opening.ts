/** Opens a request or a reply on its way through a chain, and packs it again. */
import { decompressRequest } from "@castile/http";
import { Body, type Call, Fault, type Reply } from "@castile/kernel";
import { asMessageFault } from "../message/read.ts";
import { statusFor } from "../server/status.ts";
import type { MessageLimits } from "../types.ts";
import { EditableMessage } from "./message.ts";
import { openParcel, type Parcel } from "./parcel.ts";

/** Who reads a message, and how. */
export interface MessageSide {
  readonly name: "client" | "server";
  readonly limits?: MessageLimits;
  /** Roles whose headers count, beside the final receiver's. */
  readonly roles?: readonly string[];
}

export interface Opened {
  readonly parcel: Parcel;
  readonly message: EditableMessage;
}

/** What a client's own reader explains better, with the URL and the status, and which no handler could read. */
const NOT_SOAP = ["not-soap", "malformed-message", "version-mismatch", "invalid-message"];

export async function openRequest(side: MessageSide, call: Call): Promise<Opened> {
  if (side.name === "server") await decompressRequest(call);
  return await open(side, call.body, call.header("content-type") ?? "", unreadableRequest(side));
}

/** Absent if the reply holds no envelope, in which case its body is left as it can still be read. */
export async function openReply(side: MessageSide, call: Call, reply: Reply): Promise<OpenedReply | undefined> {
  if (reply.body === undefined) return undefined;
  // A server's own reply is not held to the limit on what it receives.
  const body = new Body(reply.body, side.name === "server" ? Infinity : side.limits?.maxBytes);
  try {
    const opened = await open(side, body, String(reply.headers["content-type"] ?? ""), (error) => {
      return unusableReply(asMessageFault(error), call);
    });
    return { ...opened, wasFault: opened.message.outline.isFault };
  } catch (error) {
    if (!(error instanceof Fault && NOT_SOAP.includes(error.code) && body.replayable)) throw error;
    reply.body = await body.bytes();
    return undefined;
  }
}

interface OpenedReply extends Opened {
  readonly wasFault: boolean;
}

async function open(side: MessageSide, body: Body, type: string, blame: (error: unknown) => unknown): Promise<Opened> {
  const parcel = await openParcel(body, type).catch((error) => {
    throw blame(error);
  });
  try {
    return { parcel, message: new EditableMessage(parcel.xml, { limits: side.limits, roles: side.roles, blame }) };
  } catch (error) {
    parcel.discard();
    throw error;
  }
}

function unreadableRequest({ name }: MessageSide): (error: unknown) => unknown {
  return (cause) => {
    const error = asMessageFault(cause);
    if (error instanceof Fault || name === "client") return error;
    return new Fault("cut-off", "The request was cut off before its end", { status: 400, cause });
  };
}

/** A fault in a reply is not the fault of whoever made the call. */
function unusableReply(error: unknown, { url }: Call): unknown {
  if (!(error instanceof Fault) || error.status >= 500) return error;
  const message = `Cannot use the reply from ${url.replace(/\/\/[^/]*@/, "//").split("?")[0]}: ${error.message}`;
  return new Fault(error.code, message, { status: 502, expose: false, cause: error });
}

export function repackRequest(call: Call, { parcel, message: { changedText } }: Opened): void {
  if (changedText === undefined && call.body.replayable) return;
  const { contentType, source } = parcel.repack(changedText);
  call.body = new Body(source, call.body.maxBytes);
  if (changedText === undefined) return;
  call.headers = new Headers(call.headers);
  call.headers.set("content-type", contentType);
  call.headers.delete("content-length");
}

export function repackedReply(reply: Reply, { parcel, message, wasFault }: OpenedReply): Reply {
  const { changedText, outline } = message;
  const { contentType, source } = parcel.repack(changedText);
  const body = typeof source === "function" ? source() : source;
  if (changedText === undefined) return { ...reply, body };
  const { "content-length": _, ...headers } = reply.headers;
  const changed = { headers: { ...headers, "content-type": contentType }, body };
  return outline.isFault === wasFault ? { ...reply, ...changed } : { ...changed, status: statusFor(outline) };
}
