import type { ClientOptions } from "@castile/soap";
import type { KeyFile, Sending, WsSecurityOptions } from "@castile/ws-security";

/** What a client has to prove itself with. Each is used only where the policy asks for it. */
export interface Credentials extends Pick<WsSecurityOptions, "key" | "cert" | "passphrase"> {
  /** For a UsernameToken, with `password`. */
  username?: string;
  password?: string;
  /** The service's own certificate, to encrypt requests to. */
  serverCert?: KeyFile;
  /** Who may sign replies: certificates, or their authorities. Defaults to `serverCert`. */
  trust?: KeyFile | readonly KeyFile[];
  saml?: Sending["saml"];
}

/** A client's options, with what it needs to meet a policy. */
export interface PolicyOptions extends ClientOptions {
  credentials?: Credentials;
  /** Options of `wsSecurity()`, such as `allow`. They hold whatever the policy says, and it fills in the rest. */
  security?: WsSecurityOptions;
  /** Unsupported assertions to pass over, as `{namespace}local` or `{namespace}*`. */
  ignore?: readonly string[];
}
