/**
 * For plugins that build a standard on SOAP's headers, and so need a layer of their own in place of a handler.
 *
 * ```ts
 * import type { Layer } from "@castile/kernel";
 * import { editRequest } from "@castile/soap/extension";
 *
 * const layer: Layer = {
 *   stage: "limit",
 *   wrap: (next) => async (call) => {
 *     await editRequest({ name: "client" }, call, (message) => message.addHeader('<trace xmlns="urn:shop"/>'));
 *     return await next(call);
 *   },
 * };
 * ```
 *
 * Attachments pass unread, and a message that is not changed goes on byte for byte.
 *
 * @module
 */
import type { Call, Endpoint, Operation, Reply } from "@castile/kernel";
import type { PortOperation } from "@castile/wsdl";
import type { XmlElement } from "@castile/xml";
import type { EnvelopeMessage, HeaderOptions, Xml } from "./handlers/handler.ts";
import { type MessageSide, openReply, openRequest, repackedReply, repackRequest } from "./handlers/opening.ts";
import { actionOf } from "./server/dispatch.ts";

export type { MessageSide } from "./handlers/opening.ts";

/** A handler's view of a message, with ways to deal with many headers at the cost of one. */
export interface OpenMessage extends EnvelopeMessage {
  readonly isFault: boolean;
  /** Known without parsing the body, unlike `payload`. */
  readonly hasPayload: boolean;
  /** Those of `headers` that are in one namespace. */
  headersIn(namespace: string): XmlElement[];
  /** `picks` gets each name as `{namespace}local`. */
  removeHeaders(picks: (name: string) => boolean): void;
  addHeaders(headers: readonly Xml[], options?: HeaderOptions): void;
}

/** Lets `edit` read and change a call's request. It also gets the action in the HTTP headers, which may be empty. */
export async function editRequest<Result>(
  side: MessageSide,
  call: Call,
  edit: (message: OpenMessage, httpAction: string) => Result,
): Promise<Result> {
  const request = await openRequest(side, call);
  try {
    const result = edit(request.message, actionOf(call, request.parcel.action));
    repackRequest(call, request);
    return result;
  } catch (error) {
    request.parcel.discard();
    throw error;
  }
}

/** The reply as `edit` leaves it. It is not called for a reply that holds no envelope. */
export async function editReply(
  side: MessageSide,
  call: Call,
  reply: Reply,
  edit: (message: OpenMessage) => void,
): Promise<Reply> {
  const opened = await openReply(side, call, reply);
  if (!opened) return reply;
  try {
    edit(opened.message);
    return repackedReply(reply, opened);
  } catch (error) {
    opened.parcel.discard();
    throw error;
  }
}

/** Whether an endpoint is a SOAP service or a provider. */
export function isSoapEndpoint({ operations }: Endpoint): boolean {
  return operations.some((operation) => "definition" in operation);
}

/** What the contract says of an operation, if there is a contract. */
export function definitionOf(operation: Operation | undefined): PortOperation | undefined {
  return (operation as { definition?: PortOperation } | undefined)?.definition;
}
