/** TLS through Node's API. `Deno.listenTls` cannot ask for a certificate, turn off Nagle's delay, or cut a write. */
import { once } from "node:events";
import type { AddressInfo, Socket as TcpSocket } from "node:net";
import { createServer } from "node:tls";
import { peerOf, type ServerTls } from "../listener.ts";
import { serverTlsOptions } from "../pem.ts";
import { SecureSocket } from "../secure_socket.ts";
import type { OpenPort } from "./socket.ts";

/** Throws at once if the keys are bad. */
export function tlsPort(tls: ServerTls, handshakeTimeout: number): OpenPort {
  const options = { ...serverTlsOptions(tls), ALPNProtocols: ["http/1.1"], handshakeTimeout };
  return async (address, arrivals) => {
    const server = createServer({ ...options, allowHalfOpen: true, noDelay: true });
    const sockets = new Set<TcpSocket>();
    server.on("connection", (socket: TcpSocket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
    server.on("tlsClientError", (_error, socket) => socket.destroy());
    server.on("secureConnection", (socket) => arrivals.accept(new SecureSocket(socket), peerOf(socket)));
    await once(server.listen(address), "listening");
    server.on("error", (error) => arrivals.report(error));
    return {
      number: (server.address() as AddressInfo).port,
      close: () => void server.close(),
      cutHandshakes: () => sockets.forEach((socket) => socket.destroy()),
    };
  };
}
