/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export type { HttpForm, HttpOperation } from "./http_binding.ts";
export { fetchDocuments } from "./load.ts";
export type { AttachmentPart, Message, Part } from "./message.ts";
export type { DeclaredFault } from "./port.ts";
export { wsdlPublisher } from "./publish.ts";
