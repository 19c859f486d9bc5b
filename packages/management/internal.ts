/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export type { TimeUnit } from "./analytics/periods.ts";
export type { Report, ReportQuery, ReportRow } from "./analytics/report.ts";
export type { Charge } from "./billing/charges.ts";
export type { RatePlan } from "./billing/plans.ts";
export type { Statement, StatementLine } from "./billing/statements.ts";
export { type DeveloperAccount, isPublished } from "./storefront/account.ts";
export type { Offer, OfferedApi, SignUp, Storefront } from "./storefront/storefront.ts";
export type { OperationDocs, ParameterDocs, ProxyDocs } from "./templates/docs/types.ts";
