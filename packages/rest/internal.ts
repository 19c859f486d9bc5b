/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { reroute, type Rerouting } from "./address.ts";
export { type MediaRange, parseAccept } from "./media.ts";
export { addVary } from "./output/answer.ts";
export { restEndpoint } from "./rest.ts";
