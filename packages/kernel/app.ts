import { type AfterReply, Call, type Peer, takeAfterReply } from "./call.ts";
import { Fault, setupFault } from "./fault.ts";
import type { Key } from "./key.ts";
import type { Maybe } from "./maybe.ts";
import { normalizedPath } from "./path.ts";
import { type Endpoint, fullName, type Plugin, selects, type Stop } from "./plugin.ts";
import { type Reply, toResponse } from "./reply.ts";
import { Route } from "./route.ts";
import { type ServiceLookup, type ServiceProvider, Services } from "./services.ts";

/** How an app is set up, beside its plugins. */
export interface AppOptions {
  /** Services and settings, which replace those of the plugins: a test's way to swap in a fake. */
  services?: readonly ServiceProvider[];
  /** Gets each error that no caller may see, with the reference that they got. Defaults to standard error. */
  onError?: (error: unknown, context: { reference: string; call?: Call }) => void;
}

/** Plugins, running. Listeners and other transports are adapters around `fetch` or `handle`. */
export interface App extends ServiceLookup {
  /** Those that it was made with. An endpoint may have more of its own. */
  readonly plugins: readonly Plugin[];
  /** Answers a web-standard request. It needs no `this`. */
  readonly fetch: (request: Request, peer?: Peer) => Maybe<Response>;
  /** Answers a call, for a transport that has no `Request`. It needs no `this`. */
  readonly handle: (call: Call) => Maybe<Reply>;
  /** Serves an endpoint, in place of any at its path. Calls under way finish on the old one. */
  mount(endpoint: Endpoint): void;
  /** Stops serving the endpoint at a path, and says whether there was one. */
  unmount(path: string): boolean;
  /** The chain that runs for an operation, a step on each line. */
  explain(operation: string): string;
  /** Logs an error for the owner, and gives the reference under which it was logged. */
  report(error: unknown, call?: Call): string;
  /** Waits for work left after replies, then stops plugins and closes services, the latest first. */
  stop(): Promise<void>;
}

/** Checks how the plugins fit together, wraps every chain, and starts the plugins in order. */
export async function createApp(plugins: readonly Plugin[], options: AppOptions = {}): Promise<App> {
  const app = new RunningApp(plugins, options);
  try {
    await app.start();
  } catch (error) {
    await app.stop();
    throw error;
  }
  return app;
}

class RunningApp implements App {
  readonly plugins: readonly Plugin[];
  readonly #onError: NonNullable<AppOptions["onError"]>;
  readonly #services: Services;
  /** By mount, with no final slash: the root is "". */
  readonly #routes = new Map<string, Route>();
  readonly #stops: Stop[] = [];
  readonly #pendingWork = new Set<Promise<void>>();
  #longestMount = 0;
  readonly #started = new WeakSet<Plugin>();
  #isRunning = false;
  #isStopped = false;

  constructor(plugins: readonly Plugin[], { services = [], onError = logError }: AppOptions) {
    this.plugins = plugins;
    this.#onError = onError;
    const providers = [...plugins.flatMap((plugin) => plugin.services ?? []), ...services];
    // A service that was still being made when the app stopped is closed as it arrives.
    this.#services = new Services(providers, (close) => {
      if (this.#isStopped) this.#runAll([close]);
      else this.#stops.push(close);
    });
  }

  async start(): Promise<void> {
    for (const plugin of this.plugins) {
      for (const endpoint of plugin.endpoints ?? []) {
        const isTaken = this.#routes.has(mountKey(endpoint.mount));
        if (isTaken) throw setupFault(`"${plugin.name}" mounts ${endpoint.mount}, which another endpoint has`);
        this.mount(endpoint);
      }
    }
    for (const plugin of this.plugins) await this.#startPlugin(plugin);
    for (const plugin of this.#endpointPlugins()) await this.#startPlugin(plugin);
    this.#isRunning = true;
    this.#checkSelectors();
  }

  readonly fetch = (request: Request, peer?: Peer): Maybe<Response> =>
    this.#answer(new Call(request, peer), toResponse);

  readonly handle = (call: Call): Maybe<Reply> => this.#answer(call, (reply) => reply);

  mount(endpoint: Endpoint): void {
    const key = mountKey(endpoint.mount);
    const { plugins = [] } = endpoint;
    const appWide = plugins.find(({ services, endpoints }) => services?.length || endpoints?.length);
    if (appWide) {
      throw setupFault(
        `"${appWide.name}" has services or endpoints, so it belongs to the app, not to ${endpoint.mount}`,
      );
    }
    this.#routes.set(key, new Route(endpoint, this.plugins, this));
    this.#longestMount = Math.max(this.#longestMount, key.length);
    if (this.#isRunning) this.#track(this.#runAll(plugins.map((plugin) => () => this.#startPlugin(plugin))));
  }

  unmount(path: string): boolean {
    return this.#routes.delete(mountKey(path));
  }

  get<T>(key: Key<T>): Maybe<T> {
    return this.#services.get(key);
  }

  has(key: Key): boolean {
    return this.#services.has(key);
  }

  explain(name: string): string {
    const chains = [...this.#routes.values()].flatMap((route) =>
      route.endpoint.operations.filter((operation) => selects([name], operation)).map((found) => route.explain(found))
    );
    if (chains.length === 0) throw new Fault("unknown-operation", `No endpoint has an operation "${name}"`);
    return chains.join("\n");
  }

  report(error: unknown, call?: Call): string {
    const reference = crypto.randomUUID().slice(0, 8);
    this.#onError(error, { reference, call });
    return reference;
  }

  async stop(): Promise<void> {
    while (this.#pendingWork.size > 0) await Promise.all(this.#pendingWork);
    while (this.#stops.length > 0) await this.#runAll(this.#stops.splice(0).reverse());
    this.#isStopped = true;
  }

  async #startPlugin(plugin: Plugin): Promise<void> {
    if (this.#started.has(plugin)) return;
    this.#started.add(plugin);
    const stop = await plugin.start?.(this);
    if (stop) this.#stops.push(stop);
  }

  #endpointPlugins(): Plugin[] {
    return [...this.#routes.values()].flatMap(({ endpoint }) => endpoint.plugins ?? []);
  }

  /** Makes `stop` wait for work that cannot fail. */
  #track(work: Promise<void>): void {
    const done = work.finally(() => this.#pendingWork.delete(done));
    this.#pendingWork.add(done);
  }

  /** A misspelled name in `only` would leave an operation unguarded. */
  #checkSelectors(): void {
    const operations = [...this.#routes.values()].flatMap((route) => route.operations);
    for (const { name, only, server } of [...this.plugins, ...this.#endpointPlugins()]) {
      if (!server?.length || !only || typeof only === "function") continue;
      const unknown = only.find((wanted) => !operations.some((operation) => selects([wanted], operation)));
      if (unknown !== undefined) throw setupFault(`"${name}" is kept to "${unknown}", but no operation has that name`);
    }
  }

  /** `finish` runs in the same turn as the reply arrives, which saves a promise on each call that waits. */
  #answer<T>(call: Call, finish: (reply: Reply) => T): Maybe<T> {
    const route = this.#routeFor(call.path);
    if (!route) return finish(notFound(call.path));
    call.body.maxBytes = route.endpoint.maxBodyBytes ?? call.body.maxBytes;
    const reply = route.handle(call);
    if (reply instanceof Promise) return reply.then((arrived) => finish(this.#scheduleAfter(arrived, call)));
    return finish(this.#scheduleAfter(reply, call));
  }

  #routeFor(path: string): Route | undefined {
    let route = this.#routes.get("");
    // Cutting and hashing a prefix is dear, so none is tried that is longer than every mount.
    for (let end = 0; end < this.#longestMount && end < path.length;) {
      end = path.indexOf("/", end + 1);
      if (end === -1) end = path.length;
      if (end <= this.#longestMount) route = this.#routes.get(path.slice(0, end)) ?? route;
    }
    return route;
  }

  #scheduleAfter(reply: Reply, call: Call): Reply {
    const work = takeAfterReply(call);
    if (!work) return reply;
    const run = (): void => {
      const sent = new Promise((resolve) => setTimeout(resolve));
      this.#track(sent.then(() => this.#runAfter(work, call)));
    };
    if (!(reply.body instanceof ReadableStream)) {
      run();
      return reply;
    }
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    // A failure reaches the reader through `readable`; here it only means that the reply is over.
    reply.body.pipeTo(writable).then(run, run);
    return { ...reply, body: readable };
  }

  /** A call that was answered early is still running, and may queue more. */
  async #runAfter(first: AfterReply[], call: Call): Promise<void> {
    for (let work = first; work.length > 0; work = takeAfterReply(call) ?? []) await this.#runAll(work, call);
  }

  /** One failure does not keep the rest from cleaning up. */
  async #runAll(work: readonly AfterReply[], call?: Call): Promise<void> {
    for (const step of work) {
      try {
        await step();
      } catch (error) {
        this.report(error, call);
      }
    }
  }
}

function mountKey(mount: string): string {
  if (!mount.startsWith("/")) throw setupFault(`the mount "${mount}" must start with a slash`);
  // Requests spell spaces and accents as escapes.
  const escaped = mount.replace(/[^!-~]+/g, encodeURIComponent);
  return normalizedPath(`app://${escaped}`).replace(/\/$/, "");
}

function notFound(path: string): Reply {
  const fault = new Fault("not-found", `Nothing is served at ${path}`, { status: 404 });
  return { status: 404, headers: { "content-type": "text/plain; charset=utf-8" }, body: `${fault.message}\n`, fault };
}

function logError(error: unknown, { reference, call }: { reference: string; call?: Call }): void {
  const where = call?.operation ? fullName(call.operation) : call?.path ?? "the app";
  console.error("Error %s in %s:", reference, where, error);
}
