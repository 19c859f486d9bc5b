/**
 * For a package that opens TLS connections of its own, with the settings that `httpTransport` takes.
 *
 * @module
 */
export { tlsConnectionOptions } from "./client/tls.ts";
export { SecureSocket } from "./secure_socket.ts";
