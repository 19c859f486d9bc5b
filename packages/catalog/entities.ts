/** What a catalog holds, with the field names of Apigee Edge's management API. Times are milliseconds since 1970. */

/** A name and a text that an owner attaches to an entity, or one entry of a map. */
export interface Attribute {
  readonly name: string;
  readonly value: string;
}

/** What the catalog adds to every entity. */
export interface Stamps {
  readonly createdAt: number;
  readonly lastModifiedAt: number;
  /** Counts from 1 and grows with each change. Pass it to `update` to refuse an edit of a stale copy. */
  readonly revision: number;
}

/** Whether an app, a key or a key's subscription to a product may be used. */
export type Approval = "approved" | "pending" | "revoked";

/** An organization or an environment. */
export interface Place extends Stamps {
  readonly name: string;
  readonly displayName: string;
}

/** Apigee X's way to say what a product offers of one proxy. An empty list of operations or methods allows all. */
export interface OperationConfig {
  readonly apiSource: string;
  readonly operations: readonly { readonly resource: string; readonly methods: readonly string[] }[];
  /** Replaces the product's. */
  readonly quota?: { readonly limit?: string; readonly interval?: string; readonly timeUnit?: string };
  readonly attributes: readonly Attribute[];
}

/** Proxies and paths that are offered together. An empty list of proxies, environments or resources allows all. */
export interface Product extends Stamps {
  readonly name: string;
  readonly displayName: string;
  readonly description: string;
  /** Whether a new subscription is approved at once, or is `pending`. */
  readonly approvalType: "auto" | "manual";
  readonly proxies: readonly string[];
  readonly environments: readonly string[];
  readonly apiResources: readonly string[];
  readonly scopes: readonly string[];
  readonly quota?: string;
  readonly quotaInterval?: string;
  readonly quotaTimeUnit?: string;
  /** Where it has any configuration, it takes the place of `proxies` and `apiResources`. */
  readonly operationGroup?: { readonly operationConfigs: readonly OperationConfig[] };
  readonly attributes: readonly Attribute[];
}

/** Someone who owns apps. The email is kept in lower case. */
export interface Developer extends Stamps {
  readonly developerId: string;
  readonly email: string;
  readonly firstName: string;
  readonly lastName: string;
  readonly userName: string;
  readonly status: "active" | "inactive";
  readonly attributes: readonly Attribute[];
}

/** A key's right to one product. */
export interface Subscription {
  readonly apiproduct: string;
  readonly status: Approval;
}

/** An API key with its secret, which are also an OAuth client's id and secret. */
export interface Credential {
  readonly consumerKey: string;
  readonly consumerSecret: string;
  readonly status: Approval;
  readonly issuedAt: number;
  /** -1 for never. */
  readonly expiresAt: number;
  readonly apiProducts: readonly Subscription[];
  /** Narrows the scopes of the products, unless it is empty. */
  readonly scopes: readonly string[];
  readonly attributes: readonly Attribute[];
}

/** A developer's program. Its name is unique among that developer's apps. */
export interface DeveloperApp extends Stamps {
  readonly appId: string;
  readonly name: string;
  readonly developerId: string;
  readonly developerEmail: string;
  readonly status: Approval;
  readonly callbackUrl: string;
  readonly attributes: readonly Attribute[];
  readonly credentials: readonly Credential[];
}

/** All that stands behind a key, whatever its status. */
export interface Client {
  readonly credential: Credential;
  readonly app: DeveloperApp;
  readonly developer: Developer;
  /** The products whose subscriptions are approved, in the key's order. */
  readonly products: readonly Product[];
}

/** How a target server is reached over TLS. The stores are names of key stores, or `ref://` and a reference's name. */
export interface SslInfo {
  readonly enabled: boolean;
  readonly clientAuthEnabled: boolean;
  readonly ignoreValidationErrors: boolean;
  readonly keyStore?: string;
  readonly keyAlias?: string;
  readonly trustStore?: string;
  readonly ciphers: readonly string[];
  readonly protocols: readonly string[];
}

/** A backend that bundles name, so that each environment can have its own. */
export interface TargetServer extends Stamps {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly isEnabled: boolean;
  readonly sSLInfo?: SslInfo;
}

/** A certificate or a chain, and for an identity its private key, in PEM. */
export interface KeyAlias {
  readonly alias: string;
  readonly cert: string;
  readonly key?: string;
}

/** Identities to present, or certificates to trust. */
export interface Keystore extends Stamps {
  readonly name: string;
  readonly aliases: readonly KeyAlias[];
}

/** A second name for a key store, so that the store can be swapped with no change to a bundle. */
export interface Reference extends Stamps {
  readonly name: string;
  readonly refers: string;
  readonly resourceType: "KeyStore" | "TrustStore";
}

/** A key-value map, without its entries. */
export interface KeyValueMap extends Stamps {
  readonly name: string;
  /** Whether its values are for `private.` variables only. Every map is encrypted in the store. */
  readonly encrypted: boolean;
}

/** Who shares a map. */
export type MapScope =
  | { readonly scope: "organization" }
  | { readonly scope: "environment"; readonly environment: string }
  | { readonly scope: "apiproxy"; readonly proxy: string }
  | { readonly scope: "policy"; readonly proxy: string; readonly policy: string };

/** An access token, a refresh token or an authorization code. */
export type TokenKind = "access" | "refresh" | "code";

/** Something issued to an OAuth client. */
export interface Token {
  readonly kind: TokenKind;
  readonly value: string;
  readonly status: "approved" | "revoked";
  readonly issuedAt: number;
  /** -1 for never. */
  readonly expiresAt: number;
  readonly clientId: string;
  readonly appId: string;
  readonly apiProducts: readonly string[];
  readonly scopes: readonly string[];
  readonly grantType: string;
  readonly endUser?: string;
  readonly attributes: readonly Attribute[];
  /** The names of the attributes that replies to the client leave out. */
  readonly hidden: readonly string[];
  /** Of an access token, its refresh token; of a refresh token, the latest access token. */
  readonly partner?: string;
  readonly refreshCount: number;
  /** Of a code: the address that the client asked for, which it must give again. */
  readonly redirectUri?: string;
}
