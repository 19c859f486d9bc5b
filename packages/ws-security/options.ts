/** What `wsSecurity()` takes, and what it tells of a message that it has accepted. */
import type { Call, Clock, Maybe } from "@castile/kernel";
import type { MessageLimits } from "@castile/soap";
import type { Store } from "@castile/store";

/** The content of a file of keys or certificates: PEM, as text or as bytes, DER, PKCS #7 or PKCS #12. */
export type KeyFile = string | Uint8Array;

/** How a message names a certificate. Only `binary-token` carries the certificate itself. */
export type KeyReference = "binary-token" | "issuer-serial" | "subject-key-identifier" | "thumbprint";

/** What is refused unless it is asked for. */
export type Weakness = "sha1" | "cbc" | "rsa-1024" | "unprotected-attachments";

/** Parts of a message. */
export interface Parts {
  /** @default {true} */
  body?: boolean;
  /** As `{namespace}local`, `{namespace}*` or `*`. Each counts only where a message has it. */
  headers?: readonly string[];
}

/** How to sign. `headers` defaults to all that are for the final receiver. The timestamp and tokens are always signed. */
export interface SignOptions extends Parts {
  /** @default {"binary-token"} */
  keyReference?: KeyReference;
  /** For the digests and the signature. The key decides between RSA and ECDSA. Defaults to sha256, or sha512 for P-521. */
  hash?: "sha1" | "sha256" | "sha384" | "sha512";
  /** For the digests alone. Defaults to `hash`. */
  digestHash?: "sha1" | "sha256" | "sha384" | "sha512";
  /** @default {"exclusive"} */
  canonicalization?: "exclusive" | "inclusive";
  /** Whether the binary token is signed too. @default {false} */
  token?: boolean;
}

/** How to encrypt. `headers` defaults to none. */
export interface EncryptOptions extends Parts {
  /** The receiver's certificate. A server may give `"signer"`, for the one that signed the request. */
  to: KeyFile;
  /** @default {"issuer-serial"} */
  keyReference?: KeyReference;
  /** @default {"aes256-gcm"} */
  cipher?: "aes128-gcm" | "aes256-gcm" | "aes128-cbc" | "aes256-cbc";
  /** The hash inside RSA-OAEP, where SHA-1 is sound and is all that many toolkits have. @default {"sha1"} */
  oaepHash?: "sha1" | "sha256";
  /** Whether the UsernameToken, the assertion and the signature are encrypted too. @default {false} */
  tokens?: boolean;
  /** Signs the encrypted parts, in place of encrypting the signed ones. @default {false} */
  beforeSigning?: boolean;
}

/** What is added to each message that goes out: a client's requests, or a server's replies and faults. */
export interface Sending {
  usernameToken?: { username: string; password: string; digest?: boolean };
  /** Defaults to whether the message is signed. */
  timestamp?: boolean;
  /** How long a timestamp is good for. @default {300_000} */
  lifetimeMs?: number;
  /** Needs `key` and `certificate`. */
  sign?: boolean | SignOptions;
  encrypt?: EncryptOptions;
  /** A SAML 2 assertion as its issuer wrote it, or a function that is asked for one for each message. */
  saml?: string | ((call: Call) => Maybe<string>);
  /** How the `Security` header is marked. @default {true} */
  mustUnderstand?: boolean;
}

/** Who someone is, apart from how they proved it. */
export interface Identity {
  readonly name: string;
  readonly roles?: readonly string[];
  readonly scopes?: readonly string[];
  readonly claims?: Readonly<Record<string, unknown>>;
}

/** Someone who may call. A digest can be checked only against a plain `password`. */
export interface User extends Identity {
  readonly password?: string;
  readonly disabled?: boolean;
}

/** Where users come from. Each source in `@castile/security-auth` is one. To throw is to say that it is down. */
export interface UserSource {
  find(name: string): Maybe<User | undefined>;
  verify(name: string, password: string, report: (error: unknown) => void): Maybe<Identity | false | undefined>;
}

/** Whose signature to demand, and over what. Headers that it does not cover are removed. */
export interface SignatureDemand extends Parts {
  /** Certificates that may sign, and authorities whose directly issued certificates may. */
  trust: KeyFile | readonly KeyFile[];
  /** Certificates that messages name without carrying them. Being here does not make one trusted. */
  known?: KeyFile | readonly KeyFile[];
  /** Whether it must cover the UsernameToken and the assertion that are demanded. @default {false} */
  tokens?: boolean;
  /** Headers that are passed on although they are not signed. */
  unsignedHeaders?: readonly string[];
  /** Also removes each namespace declaration that is not signed, such as one that only an `xsi:type` uses. */
  signedPrefixesOnly?: boolean;
  /** Gives roles to the certificate's common name, and refuses a name that it lacks. */
  users?: UserSource | readonly User[];
}

/** Whose SAML 2 assertion to demand. */
export interface SamlDemand {
  /** The issuer's certificates, or their authority's. */
  trust: KeyFile | readonly KeyFile[];
  /** This service's name in assertions, or `null` to take those meant for any service. */
  audience: string | null;
  /** What the assertion's `Issuer` must be. Defaults to anything that `trust` signs. */
  issuer?: string;
  /** What a confirmation's `Recipient` must be, where it has one. Defaults to anything. */
  recipient?: string;
  /** The attribute whose values are the principal's roles. @default {"roles"} */
  rolesAttribute?: string;
}

/** What each message that comes in must have: a server's requests, or a client's replies. */
export interface Demanding {
  /** With `digest`, a password in text is refused. */
  usernameToken?: { users: UserSource | readonly User[]; digest?: boolean };
  /** Defaults to whether a signature is demanded, which must then cover it. */
  timestamp?: boolean;
  signature?: SignatureDemand;
  /** Needs `key` and `certificate`. With those, what comes encrypted is decrypted whether or not it is demanded. */
  encryption?: boolean | Parts;
  saml?: SamlDemand;
}

/** A certificate whose signature was verified. */
export interface Signer {
  /** As in RFC 2253. */
  readonly subject: string;
  readonly issuer: string;
  /** In decimal. */
  readonly serialNumber: string;
  /** In DER. */
  readonly certificate: Uint8Array;
}

/** What a message proved. Each part is there only if it was demanded. */
export interface Verified {
  readonly signer?: Signer;
  readonly user?: Identity;
  /** The assertion's subject, with its attributes as claims. */
  readonly subject?: Identity;
  /** The headers that were removed for not being signed, as `{namespace}local`. */
  readonly removedHeaders: readonly string[];
}

/** How messages are protected, in a client or on a server. */
export interface WsSecurityOptions {
  /** This side's private key, RSA or EC, which signs and decrypts. */
  key?: KeyFile;
  /** For a key that is encrypted. */
  passphrase?: string;
  /** The certificate of `key`. Defaults to the one in the same file. */
  cert?: KeyFile;
  send?: Sending;
  demand?: Demanding;
  /** What to take from the other side although it is weak. What `send` chooses by name is taken too. */
  allow?: readonly Weakness[];
  /** A server repeats each request's signature in its reply, and a client demands that. @default {false} */
  confirmSignatures?: boolean;
  /** On a server: gets the caller's identity, and gives it back, changed or not, or nothing to refuse it. */
  identify?: (identity: Identity, verified: Verified) => Maybe<Identity | undefined>;
  /** The `actor` or `role` of the `Security` header, both ways. Defaults to the final receiver. */
  role?: string;
  /** Remembers nonces and signatures. Several workers need a shared one. Defaults to this process's memory. */
  store?: Store;
  /** How far the other side's clock may be off. @default {60_000} */
  skewMs?: number;
  /** The oldest message to take, whatever its own expiry. @default {300_000} */
  maxAgeMs?: number;
  /** Give the same as to the service or the client. `maxNodes` counts elements and attributes: 1,000,000 by default. */
  limits?: MessageLimits & { maxNodes?: number };
  /** Told of a certificate of this side's that has expired, and once of each header that is removed. Defaults to the console. */
  onWarning?: (warning: { message: string }) => void;
  /** For tests. */
  clock?: Pick<Clock, "now">;
}
