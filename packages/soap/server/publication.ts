import { type App, type Endpoint, Fault, type Plugin, selects } from "@castile/kernel";

/** A service that was published on a running app. */
export interface Publication {
  /** Sends new calls to another version at once. Resolves when the calls under way on earlier ones have finished. */
  replace(service: Plugin): Promise<void>;
  /** Takes no more calls. Resolves when those under way have finished. */
  stop(): Promise<void>;
}

/** By path, the publication that serves it. */
const ownersByApp = new WeakMap<App, Map<string, Publication>>();

/**
 * Serves all of a service's endpoints on an app that is running, or none if one cannot be mounted.
 * A path that another publication has is refused. One that the app started with is taken over.
 */
export function publish(app: App, service: Plugin): Publication {
  const owners = ownersByApp.get(app) ?? new Map<string, Publication>();
  ownersByApp.set(app, owners);
  let current: readonly Endpoint[] = [];
  let drained = Promise.resolve();
  let calls = new CallCounter(app);

  const mountOnly = (endpoints: readonly Endpoint[], mounted: readonly Endpoint[]): void => {
    const paths = endpoints.map(pathOf);
    for (const path of mounted.map(pathOf).filter((path) => !paths.includes(path))) {
      app.unmount(path);
      owners.delete(path);
    }
    for (const path of paths) owners.set(path, publication);
    current = endpoints;
  };

  // Nothing here waits, so no call can meet a mix of two versions.
  const switchTo = (endpoints: readonly Endpoint[]): Promise<void> => {
    const taken = endpoints.map(pathOf).find((path) => (owners.get(path) ?? publication) !== publication);
    if (taken) throw cannotPublish(`another publication serves ${taken}: stop or replace that one`);
    const counter = new CallCounter(app);
    const mounted: Endpoint[] = [];
    try {
      for (const endpoint of endpoints.map((each) => withPlugin(each, counter.plugin))) {
        app.mount(endpoint);
        mounted.push(endpoint);
      }
    } catch (error) {
      for (const endpoint of current) app.mount(endpoint);
      mountOnly(current, mounted);
      throw error;
    }
    mountOnly(mounted, current);
    const earlier = calls;
    calls = counter;
    return drained = drained.then(() => earlier.idle());
  };

  const publication: Publication = {
    replace: async (next) => await switchTo(endpointsOf(next)),
    stop: async () => await switchTo([]),
  };
  switchTo(endpointsOf(service));
  return publication;
}

class CallCounter {
  #underWay = 0;
  #onIdle: (() => void) | undefined;
  #hasDrained = false;

  constructor(readonly app: App) {}

  readonly plugin: Plugin = {
    name: "publication",
    server: [{
      stage: "observe",
      wrap: (next) => (call) => {
        // The app's own layers come first, and may have held this call, uncounted, until its version was gone.
        if (this.#hasDrained) return this.app.handle(call);
        this.#underWay++;
        call.after(() => {
          if (--this.#underWay === 0) this.#onIdle?.();
        });
        return next(call);
      },
    }],
  };

  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = () => {
        this.#hasDrained = true;
        resolve();
      };
      if (this.#underWay === 0) this.#onIdle();
    });
  }
}

function endpointsOf({ name, endpoints = [], server = [], services = [], start }: Plugin): readonly Endpoint[] {
  if (endpoints.length === 0) throw cannotPublish(`"${name}" has no endpoints`);
  checkSelectors(endpoints);
  if (server.length === 0 && services.length === 0 && !start) return endpoints;
  throw cannotPublish(`"${name}" has layers, services or a start of its own, which only createApp() can take`);
}

/** A misspelled name in `only` would leave an operation unguarded, and an app looks for those only as it starts. */
function checkSelectors(endpoints: readonly Endpoint[]): void {
  const operations = endpoints.flatMap((endpoint) => endpoint.operations);
  for (const { name, only, server } of endpoints.flatMap(({ plugins = [] }) => plugins)) {
    if (!server?.length || !only || typeof only === "function") continue;
    const unknown = only.find((wanted) => !operations.some((operation) => selects([wanted], operation)));
    if (unknown) throw cannotPublish(`"${name}" is kept to "${unknown}", but the service has no such operation`);
  }
}

/** The type makes sure that a member which endpoints gain is not lost here. */
function withPlugin(endpoint: Endpoint, plugin: Plugin): Endpoint & Record<keyof Endpoint, unknown> {
  return {
    mount: endpoint.mount,
    operations: endpoint.operations,
    maxBodyBytes: endpoint.maxBodyBytes,
    plugins: [plugin, ...endpoint.plugins ?? []],
    resolve: endpoint.resolve.bind(endpoint),
    decode: endpoint.decode.bind(endpoint),
    encode: endpoint.encode.bind(endpoint),
    renderFault: endpoint.renderFault.bind(endpoint),
    messageHeader: endpoint.messageHeader?.bind(endpoint),
    besideInput: endpoint.besideInput?.bind(endpoint),
  };
}

function pathOf({ mount }: Endpoint): string {
  return mount.replace(/(.)\/+$/, "$1");
}

function cannotPublish(problem: string): Fault {
  return new Fault("bad-setup", `Cannot publish: ${problem}`, { expose: false });
}
