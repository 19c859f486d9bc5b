/** All that one developer may see and do. Nothing here takes another developer's name. */
import type {
  Collection,
  Credential,
  Developer,
  DeveloperApp,
  DeveloperAppInput,
  Organization,
  Product,
} from "@castile/catalog";
import { verifyPassword } from "@castile/security-auth";
import { passwordSchema } from "../access/users.ts";
import type { Report, ReportQuery } from "../analytics/report.ts";
import type { Statement } from "../billing/statements.ts";
import { conflict, forbidden, invalid, notFound, parse } from "../faults.ts";
import type { Parts } from "../parts.ts";

/** One developer's own apps, keys, usage and statements. What the owner has revoked, the developer cannot undo. */
export interface DeveloperAccount {
  readonly developer: Developer;
  apps(): Promise<DeveloperApp[]>;
  app(name: string): Promise<DeveloperApp>;
  /** With one key, subscribed to published products. */
  createApp(app: { name: string; products: readonly string[]; callbackUrl?: string }): Promise<DeveloperApp>;
  deleteApp(name: string): Promise<void>;
  /** For each of the app's keys that still works. */
  subscribe(app: string, product: string): Promise<void>;
  unsubscribe(app: string, product: string): Promise<void>;
  /** Gives the new key. The old one works for `graceMs` more. */
  rotateKey(app: string, consumerKey: string, graceMs: number): Promise<Credential>;
  /** Over the developer's calls in all environments. */
  usage(query: Omit<ReportQuery, "filter">): Promise<Report>;
  /** The latest first. */
  statements(): Promise<Statement[]>;
  /** Ends every session of the developer's. */
  changePassword(current: string, next: string): Promise<void>;
}

const MAX_APPS = 20;
const MAX_GRACE_MS = 7 * 24 * 3_600_000;
/** Not the variables that proxies collect, which are the owner's. */
const OWN_DIMENSIONS = ["developer_app", "api_product", "apiproxy", "operation", "response_status_code"];

/** Whether developers see a product in the portal. */
export function isPublished({ attributes }: Product): boolean {
  return attributes.some(({ name, value }) => name === "access" && value === "public");
}

export class Account implements DeveloperAccount {
  readonly #parts: Parts;
  readonly #organization: Organization;
  readonly #apps: Collection<DeveloperApp, DeveloperAppInput>;

  constructor(parts: Parts, readonly developer: Developer) {
    this.#parts = parts;
    this.#organization = parts.catalog.organization(parts.home.organization);
    this.#apps = this.#organization.apps(developer.email);
  }

  apps(): Promise<DeveloperApp[]> {
    return this.#apps.list();
  }

  app(name: string): Promise<DeveloperApp> {
    return this.#apps.get(name);
  }

  async createApp(
    { name, products, callbackUrl }: Parameters<DeveloperAccount["createApp"]>[0],
  ): Promise<DeveloperApp> {
    if (!/^\w[\w .-]{0,63}$/.test(name)) {
      throw invalid("An app's name has up to 64 letters, digits, spaces, dots, hyphens and underscores");
    }
    if (callbackUrl && (callbackUrl.length > 2000 || !URL.canParse(callbackUrl))) {
      throw invalid("The callback is not a URL");
    }
    if ((await this.apps()).length >= MAX_APPS) throw conflict(`A developer has at most ${MAX_APPS} apps`);
    for (const product of products) await this.#checkPublished(product);
    const app = await this.#apps.create({ name, callbackUrl, apiProducts: products });
    await this.#note("CREATE APP", name);
    return app;
  }

  async deleteApp(name: string): Promise<void> {
    await this.#apps.delete(name, await this.#unrevoked(name));
    await this.#note("DELETE APP", name);
  }

  async subscribe(app: string, product: string): Promise<void> {
    await this.#checkPublished(product);
    await this.#changeKeys(app, (key) => {
      const isHeld = key.apiProducts.some(({ apiproduct }) => apiproduct === product);
      return isHeld ? key : { ...key, apiProducts: [...key.apiProducts, product] };
    });
    await this.#note("SUBSCRIBE", `${app}: ${product}`);
  }

  async unsubscribe(app: string, product: string): Promise<void> {
    await this.#changeKeys(app, (key) => {
      const held = key.apiProducts.find(({ apiproduct }) => apiproduct === product);
      if (held?.status === "revoked") throw forbidden("The owner has revoked this subscription, so it stays as it is");
      return { ...key, apiProducts: key.apiProducts.filter((each) => each !== held) };
    });
    await this.#note("UNSUBSCRIBE", `${app}: ${product}`);
  }

  async rotateKey(appName: string, consumerKey: string, graceMs: number): Promise<Credential> {
    if (!(graceMs >= 0 && graceMs <= MAX_GRACE_MS)) throw invalid("An old key can work for up to 7 days more");
    const { credentials } = await this.#unrevoked(appName);
    const key = credentials.find((each) => each.consumerKey === consumerKey);
    if (!key) throw notFound("such key of the app", appName);
    if (!this.#works(key)) throw forbidden("A key that is revoked or has expired cannot be rotated");
    const { keys } = this.#organization;
    // An app has room for only so many.
    for (const old of credentials.filter((each) => this.#hasExpired(each))) await keys.delete(old.consumerKey);
    const rotated = await keys.rotate(consumerKey, { graceMs });
    await this.#note("ROTATE KEY", appName);
    return rotated;
  }

  async usage(query: Omit<ReportQuery, "filter">): Promise<Report> {
    const other = query.dimensions?.find((name) => !OWN_DIMENSIONS.includes(name));
    if (other !== undefined) throw notFound("dimension", other);
    const environments = (await this.#organization.environments.list()).map(({ name }) => name);
    const filter = `developer eq '${this.developer.developerId.replaceAll("'", "''")}'`;
    return await this.#parts.reports.run(this.#organization.name, environments, { ...query, filter });
  }

  statements(): Promise<Statement[]> {
    return this.#parts.statements.ofDeveloper(this.#organization.name, this.developer);
  }

  async changePassword(current: string, next: string): Promise<void> {
    const { logins } = this.#parts;
    const password = parse(passwordSchema, next, ["password"]);
    const login = await logins.find(this.#organization.name, this.developer);
    if (!login || !await verifyPassword(current, login.passwordHash)) throw invalid("The current password is wrong");
    await logins.setPassword(this.#organization.name, this.developer, password);
    await this.#note("CHANGE PASSWORD", undefined);
  }

  async #changeKeys(
    name: string,
    change: (key: Credential) => NonNullable<DeveloperAppInput["credentials"]>[number],
  ): Promise<void> {
    const app = await this.#unrevoked(name);
    if (!app.credentials.some((key) => this.#works(key))) throw forbidden("This app has no key that works");
    const credentials = app.credentials.map((key) => this.#works(key) ? change(key) : key);
    await this.#apps.update(name, { credentials }, app);
  }

  async #unrevoked(name: string): Promise<DeveloperApp> {
    const app = await this.app(name);
    if (app.status === "revoked") throw forbidden("The owner has revoked this app, so it stays as it is");
    return app;
  }

  async #checkPublished(name: string): Promise<void> {
    const product = await this.#organization.products.find(name);
    if (!product || !isPublished(product)) throw notFound("product", name);
  }

  #works(key: Credential): boolean {
    return key.status !== "revoked" && !this.#hasExpired(key);
  }

  #hasExpired({ expiresAt }: Credential): boolean {
    return expiresAt !== -1 && expiresAt <= this.#parts.clock.now();
  }

  async #note(operation: string, entity: string | undefined): Promise<void> {
    const { audit, statements } = this.#parts;
    const { email: user } = this.developer;
    await audit.write(this.#organization.name, { user, operation, requestUri: "portal", entity, responseCode: "200" });
    await statements.noteSubscriptions(this.#organization.name, user);
  }
}
