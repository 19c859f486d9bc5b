import type { App, Plugin } from "@castile/kernel";
import type { Bundle } from "../bundle/bundle.ts";
import type { Problem } from "../config/problem.ts";
import type { Outline } from "../observe/outline.ts";
import type { CallRecord } from "../observe/record.ts";
import type { Trace } from "../observe/trace.ts";
import type { DeploymentId } from "../policy.ts";
import type { Compiled } from "../runtime/compile.ts";
import type { Shared } from "../runtime/scope.ts";
import type { Unit } from "../runtime/unit.ts";
import { problemsIn } from "./check.ts";
import { Deployments } from "./deployments.ts";
import { Mounts } from "./mounts.ts";
import type { BundleSource, DeployOptions, GatewayOptions, Place } from "./options.ts";

/** A bundle that is taking calls. */
export interface Deployment extends DeploymentId {
  readonly kind: Bundle["kind"];
  readonly basePaths: readonly string[];
  readonly bundle: Bundle;
  /** @internal */
  readonly outline: Outline;
  readonly warnings: readonly Problem[];
}

/** A plugin that runs bundles. Its methods change what it runs once its app has started. */
export interface Gateway extends Plugin {
  /**
   * Deploys a bundle, in place of any of the same name. Calls under way finish on the old one.
   * Rejects with a `BundleError`, and changes nothing, if the bundle has an error or its base path is taken.
   */
  deploy(source: BundleSource, options?: DeployOptions): Promise<Deployment>;
  /** Says whether there was such a bundle. Without `kind`, a proxy goes before a shared flow of the same name. */
  undeploy(name: string, options?: Partial<Place> & { kind?: Bundle["kind"] }): Promise<boolean>;
  deployments(): Deployment[];
  /** Empties the cache that policies name as their `CacheResource`. Those that name none use `default`. */
  clearCache(name: string, place?: Partial<Place>): Promise<void>;
  /** Gives `listener` a record of each call, until the function that this returns is called. */
  onCall(listener: (record: CallRecord) => void): () => void;
  /**
   * Traces the calls of a proxy, or with `*` of all, until the function that this returns is called.
   * `place` keeps it to one organization or environment.
   */
  trace(proxy: string, listener: (trace: Trace) => void, place?: Partial<Place>): () => void;
}

/** Runs Apigee's proxy and shared-flow bundles. */
export function apigee(options: GatewayOptions = {}): Gateway {
  const { soapFaults = false, claimsRoot = true } = options;
  let app: App | undefined;
  let deployments: Deployments | undefined;
  const shared: Shared = {
    soapFaults,
    recorders: new Set(options.onCall ? [options.onCall] : []),
    tracers: new Set(),
    report: (error) => app?.report(error) ?? "",
  };
  const mounts = new Mounts({ soapFaults, claimsRoot, scopeOf: (call) => deployments?.scopeOf(call) });
  const running = (): Deployments => {
    if (!deployments) throw new Error("The gateway has not started: pass it to createApp() first");
    return deployments;
  };

  return {
    name: "apigee",
    endpoints: claimsRoot ? [mounts.endpointAt("", [])] : [],
    async start(started) {
      app = started;
      const own = deployments = new Deployments(started, mounts, shared, options);
      try {
        await own.deploy(options.bundles ?? []);
      } catch (error) {
        await own.close();
        throw error;
      }
      return () => own.close();
    },
    deploy: async (source, options) => deploymentOf((await running().deploy([source], options))[0]),
    undeploy: async (name, options = {}) => await running().undeploy(name, options),
    deployments: () => deployments?.all.map(deploymentOf) ?? [],
    clearCache: async (name, place = {}) => await running().clearCache(name, place),
    onCall(listener) {
      shared.recorders.add(listener);
      return () => void shared.recorders.delete(listener);
    },
    trace(proxy, listener, { organization, environment } = {}) {
      const wants = ({ id }: Unit): boolean =>
        (proxy === "*" || proxy === id.name) && (organization ?? id.organization) === id.organization &&
        (environment ?? id.environment) === id.environment;
      const tracer = { wants, listener };
      shared.tracers.add(tracer);
      return () => void shared.tracers.delete(tracer);
    },
  };
}

function deploymentOf(compiled: Compiled): Deployment {
  const { unit: { id, bundle }, endpoints, outline } = compiled;
  const basePaths = endpoints.map(({ basePath }) => basePath);
  return { ...id, kind: bundle.kind, basePaths, bundle, outline, warnings: problemsIn(compiled) };
}
