/** What callers give to make an entity. It is checked when it arrives, so it may come straight from JSON. */
import type {
  Approval,
  Attribute,
  Credential,
  Developer,
  DeveloperApp,
  Keystore,
  KeyValueMap,
  Place,
  Product,
  Reference,
  SslInfo,
  Stamps,
  TargetServer,
} from "./entities.ts";

/** An entity's own fields, of which only those named are required. */
export type Draft<T, Needed extends keyof T> = Pick<T, Needed> & Partial<Omit<T, keyof Stamps>>;

/** An organization or an environment to make. */
export type PlaceInput = Draft<Place, "name">;
/** A product to make. */
export type ProductInput = Draft<Product, "name">;
/** A developer to make. */
export type DeveloperInput = Draft<Omit<Developer, "developerId">, "email">;
/** A key store to make. */
export type KeystoreInput = Draft<Keystore, "name">;
/** A reference to make. */
export type ReferenceInput = Draft<Reference, "name" | "refers">;
/** A map to make, with any entries to put in it. */
export type KeyValueMapInput = Draft<KeyValueMap, "name"> & { readonly entry?: readonly Attribute[] };
/** A target server to make. */
export type TargetServerInput = Draft<Omit<TargetServer, "sSLInfo">, "name" | "host" | "port"> & {
  readonly sSLInfo?: Partial<SslInfo>;
};

/** A key to make. A key or a secret that is left out is made at random. */
export interface CredentialInput extends Partial<Omit<Credential, "apiProducts">> {
  /** A bare name is approved or pending as the product's `approvalType` says. An object's status defaults to approved. */
  readonly apiProducts?: readonly (string | { readonly apiproduct: string; readonly status?: Approval })[];
}

/** An app to make. Unless `credentials` are given, it gets one key, for `apiProducts`. */
export interface DeveloperAppInput extends Partial<Pick<DeveloperApp, "status" | "callbackUrl" | "attributes">> {
  readonly name: string;
  readonly credentials?: readonly CredentialInput[];
  readonly apiProducts?: readonly string[];
  /** The life of that one key, in milliseconds. @default {-1} */
  readonly keyExpiresIn?: number;
}
