/**
 * WS-Addressing 1.0 and its 2004/08 submission, as one plugin for servers and clients.
 *
 * ```ts
 * import { addressing } from "@castile/ws-addressing";
 *
 * const onServer = addressing({ required: true, allow: ["https://*.partner.example/replies"] });
 * const inClient = addressing({ version: "2004/08" });
 * ```
 *
 * A server sends nothing to another address unless `allow` admits it.
 *
 * @module
 */
export { type ReplyInbox, replyInbox, type ReplyInboxOptions } from "./inbox.ts";
export { addressing, type AddressingOptions } from "./plugin.ts";
export { type MessageProperties, propertiesToSend, receivedProperties } from "./properties.ts";
export { callOptionsFor, type EndpointReference, readReference, referenceTo, writeReference } from "./reference.ts";
export { type AddressingVersion, ANONYMOUS, NONE } from "./versions.ts";
