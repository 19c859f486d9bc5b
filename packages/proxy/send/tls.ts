/** TLS through Node's sockets, since Deno's own cannot read PKCS#12 or leave the check of a name to a function. */
import { once } from "node:events";
import { isIP } from "node:net";
import { connect } from "node:tls";
import { SecureSocket, tlsConnectionOptions } from "@castile/http/internal/tls";
import type { Dialer } from "./connection.ts";
import type { BackendTls } from "./types.ts";

/** Throws `bad-setup` for a key or a certificate that cannot be read. */
export function secureDialer(settings: BackendTls = {}): Dialer {
  const options = { ...tlsConnectionOptions(settings), rejectUnauthorized: settings.insecure !== true };
  return async (host, port, signal) => {
    // The name comes from the URL and never from a `host` header, which a caller may have chosen.
    const socket = connect({ host, port, servername: isIP(host) ? undefined : host, ...options });
    // Errors reach whoever is reading.
    socket.on("error", () => {});
    try {
      await once(socket, "secureConnect", { signal });
    } catch (error) {
      socket.destroy();
      throw error;
    }
    return new SecureSocket(socket.setNoDelay(true).unref());
  };
}
