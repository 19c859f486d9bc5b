import type { Call, Endpoint, Fault, Maybe, Principal } from "@castile/kernel";
import type { Login } from "../browser/login.ts";
import type { Site } from "../site.ts";

/** A way of signing in, for `security()`. Its members are not for use elsewhere. */
export type SignInMethod = CallMethod | LoginMethod;

/** One whose credentials come with every call. */
export interface CallMethod {
  readonly scheme: string;
  /** Whether a browser adds the credentials by itself, and so also to a call that another site forges. @internal */
  readonly isAmbient: boolean;
  /** Whether clients fetch its challenge by a call with no body. @internal */
  readonly isProbed?: boolean;
  /** @internal */
  authenticator(site: Site): Authenticator;
}

/** One that has pages, and ends in a session. */
export interface LoginMethod {
  readonly scheme: string;
  /** @internal */
  login(site: Site): Login;
}

export interface Authenticator {
  /** Gives nothing for a call with no credentials of this kind, and throws a `Refusal` for bad ones. */
  identify(call: Call, endpoint: Endpoint): Maybe<Principal | undefined>;
  /** The values of `WWW-Authenticate`, given why this method refused the call, if it did. */
  challenges?(refusal: Fault | undefined): Maybe<readonly string[]>;
}
