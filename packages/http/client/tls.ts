import { Buffer } from "node:buffer";
import { X509Certificate } from "node:crypto";
import https, { type AgentOptions } from "node:https";
import type { Duplex } from "node:stream";
import tls, { type ConnectionOptions, type PeerCertificate, type SecureContext, type TLSSocket } from "node:tls";
import { checkedAuthorities, checkedIdentity } from "../pem.ts";
import { holdBackSender } from "../secure_socket.ts";
import type { Outgoing } from "./message.ts";
import { badOption, type ClientTls } from "./options.ts";
import type { Proxy } from "./proxy.ts";

/** An agent for `https:` URLs. Only one for `trusted` origins shows the client certificate. */
export function secureAgent(pooling: AgentOptions, settings: ClientTls, trusted: boolean, proxy?: Proxy): https.Agent {
  const { ca, serverName, checkServerName } = settings;
  const agent = new https.Agent({
    ...pooling,
    ...tlsConnectionOptions(trusted ? settings : { ca, serverName, checkServerName }),
    // A resumed session skips the check of the name.
    ...checkServerName && { maxCachedSessions: 0 },
  });
  if (!proxy) {
    const connect = agent.createConnection.bind(agent);
    agent.createConnection = (...given) => heldBack(connect(...given) as TLSSocket);
    return agent;
  }
  type Connected = (error: unknown, socket?: Duplex) => void;
  const createConnection = (options: ConnectionOptions & { request: Outgoing }, connected: Connected): void => {
    proxy.tunnel(options.request)
      .then((socket) => heldBack(tls.connect({ ...options, socket })))
      .then((socket) => connected(null, socket), connected);
  };
  return Object.assign(agent, { createConnection });
}

function heldBack(socket: TLSSocket): TLSSocket {
  return socket.once("secureConnect", () => holdBackSender(socket));
}

/** A client's settings as options for `tls.connect`. Throws `bad-setup` for a key or certificate that it cannot read. */
export function tlsConnectionOptions(settings: ClientTls): ConnectionOptions {
  const { serverName, checkServerName } = settings;
  return {
    secureContext: secureContext(settings),
    ...serverName && { servername: serverName },
    ...checkServerName && { checkServerIdentity: identityCheck(checkServerName) },
  };
}

function secureContext({ ca, cert, key, pfx, passphrase }: ClientTls): SecureContext {
  if (pfx && (cert || key)) throw badOption("Give the client certificate as PKCS#12 or as PEM, not as both");
  const trust = ca === undefined ? {} : { ca: checkedAuthorities(ca) };
  if (!pfx) {
    const hasIdentity = cert !== undefined || key !== undefined;
    return tls.createSecureContext({ ...trust, ...hasIdentity && checkedIdentity({ cert, key, passphrase }) });
  }
  try {
    return tls.createSecureContext({ ...trust, pfx: Buffer.from(pfx), passphrase });
  } catch (cause) {
    const reason = (cause as Error).message;
    const hint = reason.includes("mac verify") ? "its passphrase is wrong or missing" : reason;
    throw badOption(`Cannot read the PKCS#12 file: ${hint}`, cause);
  }
}

function identityCheck(
  accepts: NonNullable<ClientTls["checkServerName"]>,
): (host: string, certificate: PeerCertificate) => Error | undefined {
  return (host, { raw }) => {
    const refusal = (cause?: unknown): Error =>
      Object.assign(new Error(`checkServerName() refused it for ${host}`, { cause }), {
        code: "ERR_TLS_CERT_ALTNAME_INVALID",
      });
    try {
      // Only `true` will do: an async check gives a promise, which would pass for yes.
      return accepts(host, new X509Certificate(raw)) === true ? undefined : refusal();
    } catch (cause) {
      return refusal(cause);
    }
  };
}
