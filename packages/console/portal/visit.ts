import type { App, Call } from "@castile/kernel";
import type { Management } from "@castile/management";
import type { DeveloperAccount, OfferedApi, Storefront } from "@castile/management/internal";
import { badInput } from "../site/fields.ts";
import { type Page, type Query, type Refusal, type Visit, withQuery } from "../site/page.ts";
import { mustSignIn } from "../site/site.ts";

export const BASE = "/portal";

export interface Surroundings {
  readonly management: Management;
  readonly gatewayUrl: string;
  readonly tryWith: App["handle"] | undefined;
}

export type PortalPage = Page<PortalVisit>;

/** One request to the portal, by a developer or by a stranger. */
export class PortalVisit implements Visit {
  readonly query: URLSearchParams;
  refusal?: Refusal;

  constructor(
    readonly call: Call,
    readonly surroundings: Surroundings,
    /** Absent for a stranger. */
    readonly signedIn: DeveloperAccount | undefined,
  ) {
    this.query = call.query;
  }

  get storefront(): Storefront {
    return this.surroundings.management.storefront;
  }

  get account(): DeveloperAccount {
    if (!this.signedIn) throw mustSignIn();
    return this.signedIn;
  }

  get now(): number {
    return this.surroundings.management.clock.now();
  }

  /** Where a proxy is called. The host name picks any environment but the gateway's own. */
  addressOf({ environment, basePath }: OfferedApi): string {
    const { gatewayUrl, management: { home } } = this.surroundings;
    const url = new URL(gatewayUrl);
    const domain = /^[\d.]+$|^\[/.test(url.hostname) ? "localhost" : url.hostname;
    if (environment !== home.environment) url.hostname = `${home.organization}-${environment}.${domain}`;
    return url.origin + basePath.replace(/\/$/, "");
  }

  needed(name: string): string {
    const value = this.query.get(name);
    if (!value) throw badInput(`The address lacks "${name}"`);
    return value;
  }

  link(path: string, query?: Query): string {
    return withQuery(path === "/" ? BASE : BASE + path, query);
  }
}
