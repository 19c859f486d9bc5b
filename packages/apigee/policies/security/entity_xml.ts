/** The catalog's entities as the XML of Apigee's management API. */
import type { Attribute, Credential, Developer, DeveloperApp, Product, Stamps } from "@castile/catalog";
import { escapeText } from "@castile/xml";

/** An element's text, or its children by name. A list repeats the element. */
export type Tree = string | number | undefined | { readonly [name: string]: Tree | Tree[] };

/** A whole entity. */
export interface Profile {
  readonly root: string;
  /** The root's `name` attribute. */
  readonly name?: string;
  readonly content: Tree;
}

export function developerProfile(developer: Developer, apps: readonly DeveloperApp[], organization: string): Profile {
  const content = {
    Apps: { DeveloperApp: apps.map((app) => app.name) },
    Email: developer.email,
    DeveloperId: developer.developerId,
    FirstName: developer.firstName,
    LastName: developer.lastName,
    UserName: developer.userName,
    OrganizationName: organization,
    Status: developer.status,
    ...commonTo(developer),
  };
  return { root: "Developer", content };
}

export function appProfile(app: DeveloperApp): Profile {
  const content = {
    AppFamily: "default",
    AppId: app.appId,
    CallbackUrl: app.callbackUrl,
    Credentials: { Credential: app.credentials.map((key) => keyProfile(key).content) },
    DeveloperId: app.developerId,
    Name: app.name,
    Status: app.status,
    ...commonTo(app),
  };
  return { root: "App", name: app.name, content };
}

export function keyProfile(key: Credential): Profile {
  const content = {
    ApiProducts: {
      ApiProduct: key.apiProducts.map(({ apiproduct, status }) => ({ Name: apiproduct, Status: status })),
    },
    Attributes: attributesOf(key),
    ConsumerKey: key.consumerKey,
    ConsumerSecret: key.consumerSecret,
    ExpiresAt: key.expiresAt,
    IssuedAt: key.issuedAt,
    Scopes: { Scope: [...key.scopes] },
    Status: key.status,
  };
  return { root: "Credential", content };
}

export function productProfile(product: Product): Profile {
  const content = {
    ApiResources: { ApiResource: [...product.apiResources] },
    ApprovalType: product.approvalType,
    Description: product.description,
    DisplayName: product.displayName,
    Environments: { Environment: [...product.environments] },
    Name: product.name,
    Proxies: { Proxy: [...product.proxies] },
    Quota: product.quota,
    QuotaInterval: product.quotaInterval,
    QuotaTimeUnit: product.quotaTimeUnit,
    Scopes: { Scope: [...product.scopes] },
    ...commonTo(product),
  };
  return { root: "ApiProduct", name: product.name, content };
}

function commonTo(entity: Stamps & { attributes: readonly Attribute[] }): Record<string, Tree> {
  return { Attributes: attributesOf(entity), CreatedAt: entity.createdAt, LastModifiedAt: entity.lastModifiedAt };
}

function attributesOf({ attributes }: { attributes: readonly Attribute[] }): Tree {
  return { Attribute: attributes.map(({ name, value }) => ({ Name: name, Value: value })) };
}

export function toXml(name: string, tree: Tree | Tree[], attributes = ""): string {
  if (tree === undefined) return "";
  if (Array.isArray(tree)) return tree.map((item) => toXml(name, item)).join("");
  const inner = typeof tree === "object"
    ? Object.entries(tree).map(([child, content]) => toXml(child, content)).join("")
    : escapeText(String(tree));
  return `<${name}${attributes}>${inner}</${name}>`;
}

/** The text or the XML at a path such as `App.Credentials.Credential.2.Status`. A number picks one of several. */
export function nodeAt({ root, content }: Profile, path: string): string | undefined {
  let node: Tree | Tree[] = { [root]: content };
  let name = root;
  for (const step of path.split(".")) {
    if (Array.isArray(node) && /^\d+$/.test(step)) {
      node = node[Number(step) - 1];
      continue;
    }
    const parent: Tree = Array.isArray(node) ? node[0] : node;
    if (typeof parent !== "object" || !Object.hasOwn(parent, step)) return undefined;
    [node, name] = [parent[step], step];
  }
  const found = Array.isArray(node) ? node[0] : node;
  return typeof found === "object" ? toXml(name, found) : found?.toString();
}
