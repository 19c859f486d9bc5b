/** Monthly statements, worked out from the ledger and from the plan that each month had. */
import type { Catalog, Developer, DeveloperApp } from "@castile/catalog";
import type { Clock } from "@castile/kernel";
import { toCsv } from "../csv.ts";
import { type Charge, price, sumOf } from "./charges.ts";
import type { Account, Ledger } from "./ledger.ts";
import { formatAmount } from "./money.ts";
import { changeIn, monthOf, type PlanHistory, type Plans, type RatePlan } from "./plans.ts";

/** What one product cost. */
export interface StatementLine {
  readonly product: string;
  readonly plan: RatePlan;
  readonly calls: number;
  readonly charges: readonly Charge[];
  /** In the plan's currency. */
  readonly total: string;
}

/** What a developer owes for a month. Amounts are decimal text. */
export interface Statement {
  readonly month: string;
  /** A month is open until it ends, in UTC. */
  readonly status: "open" | "closed";
  readonly developerId: string;
  readonly developerEmail: string;
  readonly lines: readonly StatementLine[];
  readonly totals: readonly { readonly currency: string; readonly amount: string }[];
}

interface Parts {
  catalog: Catalog;
  clock: Clock;
  plans: Plans;
  ledger: Ledger;
  /** Writes this process's latest calls to the ledger. */
  flush(): Promise<void>;
}

export class Statements {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /**
   * Opens this month's account for each approved subscription to a product with a plan, of one developer or of all.
   * The catalog knows only the present, so this is how a month remembers who owes its fixed fee.
   */
  async noteSubscriptions(organization: string, developerEmail?: string): Promise<void> {
    const { catalog, clock, plans, ledger } = this.#parts;
    const month = monthOf(clock.now());
    const histories = await plans.histories(organization);
    const priced = new Set([...histories].flatMap(([name, history]) => changeIn(history, month)?.plan ? name : []));
    if (priced.size === 0) return;
    const { appsOf, developers } = catalog.organization(organization);
    const due = new Map<string, Account>();
    for (const app of await appsOf(developerEmail)) {
      const { developerId, developerEmail } = app;
      const products = productsOf(app, clock.now()).filter((product) => priced.has(product));
      if (products.length === 0 || (await developers.cached(developerEmail))?.status !== "active") continue;
      for (const product of products) {
        due.set(`${developerId} ${product}`, { organization, month, developerId, developerEmail, product });
      }
    }
    const only = developerEmail === undefined ? undefined : [...due.values()][0]?.developerId;
    for (const { developerId, product } of due.size > 0 ? await ledger.read(organization, month, only) : []) {
      due.delete(`${developerId} ${product}`);
    }
    await ledger.open([...due.values()]);
  }

  /** In order of email. */
  async ofMonth(organization: string, month: string): Promise<Statement[]> {
    await this.#parts.flush();
    await this.noteSubscriptions(organization);
    const statements = await this.#read(organization, month, await this.#parts.plans.histories(organization));
    return statements.sort((a, b) => a.developerEmail.localeCompare(b.developerEmail, "en"));
  }

  /** The latest first. */
  async ofDeveloper(organization: string, { developerId, email }: Developer): Promise<Statement[]> {
    const { plans, ledger, flush } = this.#parts;
    await flush();
    await this.noteSubscriptions(organization, email);
    const histories = await plans.histories(organization);
    const months = await ledger.months(organization);
    return (await Array.fromAsync(months, (month) => this.#read(organization, month, histories, developerId))).flat();
  }

  async #read(
    organization: string,
    month: string,
    histories: ReadonlyMap<string, PlanHistory>,
    only?: string,
  ): Promise<Statement[]> {
    const { clock, ledger } = this.#parts;
    const status = month < monthOf(clock.now()) ? "closed" : "open";
    const priced = (await ledger.read(organization, month, only)).flatMap((account) => {
      const history = histories.get(account.product);
      const { plan, places = 0 } = (history && changeIn(history, month)) ?? {};
      const { product, calls } = account;
      return plan ? [{ account, places, line: { product, plan, calls, ...price(plan, calls, places) } }] : [];
    });
    return Array.from(Map.groupBy(priced, ({ account }) => account.developerId), ([developerId, items]) => {
      const totals = Array.from(Map.groupBy(items, ({ line }) => line.plan.currency), ([currency, some]) => {
        return { currency, amount: formatAmount(sumOf(some.map(({ line }) => line.total)), some[0].places) };
      });
      const { developerEmail } = items[0].account;
      return { month, status, developerId, developerEmail, lines: items.map(({ line }) => line), totals };
    });
  }
}

/** The products that an app can call now. */
function productsOf({ status, credentials }: DeveloperApp, now: number): string[] {
  const usable = credentials.filter((key) =>
    key.status === "approved" && (key.expiresAt === -1 || key.expiresAt > now)
  );
  const subscriptions = status === "approved" ? usable.flatMap(({ apiProducts }) => apiProducts) : [];
  return subscriptions.filter(({ status }) => status === "approved").map(({ apiproduct }) => apiproduct);
}

/** A row for each product of each developer. */
export function statementsAsCsv(statements: readonly Statement[]): string {
  const rows = statements.flatMap(({ month, status, developerEmail, lines }) =>
    lines.map((
      { product, calls, plan, total },
    ) => [month, status, developerEmail, product, calls, plan.currency, total])
  );
  return toCsv([["month", "status", "developer", "product", "calls", "currency", "total"], ...rows]);
}
