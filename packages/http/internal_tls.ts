/**
 * For those of Castile's packages that open TLS connections of their own. Any release may change it.
 *
 * @module
 */
export { tlsConnectionOptions } from "./client/tls.ts";
export { SecureSocket } from "./secure_socket.ts";
