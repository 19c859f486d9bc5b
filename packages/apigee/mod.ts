/**
 * Runs Apigee's proxy and shared-flow bundles, unchanged.
 *
 * ```ts no-eval
 * import { apigee } from "@castile/apigee";
 * import { createApp } from "@castile/kernel";
 *
 * const app = await createApp([apigee({ bundles: ["./orders/apiproxy"] })]);
 * const response = await app.fetch(new Request("http://localhost/orders/7"));
 * ```
 *
 * A policy or a setting that cannot run is never skipped: the bundle is refused, with the file, the line and the cause.
 *
 * @module
 */
export { type Bundle, bundleOf, readBundle } from "./bundle/bundle.ts";
export type { ConfigElement } from "./config/element.ts";
export { BundleError, type Problem } from "./config/problem.ts";
export type { Condition } from "./expressions/condition.ts";
export type { Template, TemplateOptions } from "./expressions/template.ts";
export { ApigeeFault, type ApigeeFaultOptions } from "./flow/fault.ts";
export type { Caller, Flow, Phase, VariableFamily } from "./flow/flow.ts";
export { Message } from "./flow/message.ts";
export type { Variable } from "./flow/variable.ts";
export { checkBundles } from "./gateway/check.ts";
export { apigee, type Deployment, type Gateway } from "./gateway/gateway.ts";
export type { BundleSource, DeployOptions, Extensions, GatewayOptions, Place } from "./gateway/options.ts";
export type { CallRecord } from "./observe/record.ts";
export type { Trace, TracedMessage, TraceEntry } from "./observe/trace.ts";
export type * from "./policy.ts";
