/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { asMessageFault } from "./message/read.ts";
export { AllowList } from "./server/allow_list.ts";
export { actionOf, claimedBy, statedAction } from "./server/dispatch.ts";
export { envelopeOf } from "./server/endpoint.ts";
export { checkRequest } from "./server/refusals.ts";
export { replyFault } from "./client/faults.ts";
export { openParcel } from "./handlers/parcel.ts";
export { refuseWebPage } from "./message/envelope.ts";
export { idsNamedBy, unpack } from "./message/unpack.ts";
export { parseMediaType, quoted } from "./mime/media_type.ts";
export type { MimePart } from "./mime/multipart.ts";
export { writeRelated } from "./mime/related.ts";
export { type SoapVersion, versionByNamespace } from "./version.ts";
