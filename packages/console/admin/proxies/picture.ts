/** A bundle's flows, drawn as the way of a call: down from the client to the backend, and back up. */
import type { EndpointOutline, FlowOutline, Outline, ProxyOutline, StepOutline } from "@castile/apigee/internal";
import { card, code, link, muted } from "../../ui/components.ts";
import { type Content, type Html, html } from "../../ui/html.ts";

export class Picture {
  readonly #outline: Outline;
  readonly #linkToFile: (file: string) => string;

  constructor(outline: Outline, linkToFile: (file: string) => string) {
    this.#outline = outline;
    this.#linkToFile = linkToFile;
  }

  draw(): Content {
    const { kind, steps, proxyEndpoints, targetEndpoints } = this.#outline;
    if (kind === "sharedflow") return card(this.#stage("Steps, in order", steps), { title: "Shared flow" });
    const proxies = proxyEndpoints.map((proxy) =>
      this.#endpoint("Proxy endpoint", proxy, ["Client", code(proxy.basePath)], routesOf(proxy), proxy.postClientFlow)
    );
    const targets = targetEndpoints.map((target) =>
      this.#endpoint("Target endpoint", target, "From the proxy endpoint", ["Backend", code(target.backend)])
    );
    return [proxies, targets];
  }

  #endpoint(
    title: string,
    endpoint: EndpointOutline,
    top: Content,
    bottom: Content,
    last: readonly StepOutline[] = [],
  ): Html {
    const { name, file, faultRules, defaultFaultRule } = endpoint;
    const afterReply = last.length > 0 && this.#stage("After the reply", last);
    const rules = [...faultRules, ...defaultFaultRule ? [defaultFaultRule] : []].map((rule) =>
      this.#stage(rule === defaultFaultRule ? "Any other fault" : rule.name, rule.steps, rule.condition)
    );
    const picture = html`
      <div class="flows">
        <div class="end">${top}</div>
        <div class="lane"><h3>Request</h3>${this.#lane(endpoint, "request")}</div>
        <div class="lane back"><h3>Response</h3>${this.#lane(endpoint, "response")}${afterReply}</div>
        <div class="end">${bottom}</div>
      </div>
      ${rules.length > 0 && html`
        <h3>On a fault</h3>
        <div class="row">${rules}</div>
      `}
    `;
    return card(picture, { title: `${title}: ${name}`, buttons: link("Open XML", this.#linkToFile(file)) });
  }

  #lane({ preFlow, flows, postFlow }: EndpointOutline, side: "request" | "response"): Content {
    // The request chooses the flow, so that lane shows each with its condition, and the other only those with steps.
    const isShown = (flow: FlowOutline): boolean => side === "request" || flow.response.length > 0;
    const conditional = flows.filter(isShown).map((flow) =>
      this.#stage(flow.name, flow[side], side === "request" ? flow.condition ?? "otherwise" : "")
    );
    return [this.#stage("PreFlow", preFlow[side]), conditional, this.#stage("PostFlow", postFlow[side])];
  }

  #stage(name: string, steps: readonly StepOutline[], condition?: string): Html {
    return html`
      <div class="stage ${condition !== undefined && "conditional"}">
        <header>${name}${steps.length === 0 && html`<small>No steps</small>`}</header>
        ${condition && code(condition)} ${steps.map((step) => this.#step(step))}
      </div>
    `;
  }

  #step({ policy: name, condition }: StepOutline): Html {
    const policy = this.#outline.policies.find((each) => each.name === name);
    const guard = condition && code(`if ${condition}`);
    if (!policy) return html`<span class="step bad">${name} <small>No such policy</small>${guard}</span>`;
    const remarks = [
      policy.type !== name && policy.type,
      !policy.isEnabled && "disabled",
      policy.continuesOnError && "continues on error",
    ];
    return html`
      <a class="step ${policy.isEnabled ? "info" : "off"}" href="${this.#linkToFile(policy.file)}">
        ${name} <small>${remarks.filter(Boolean).join(" · ")}</small>${guard}
      </a>
    `;
  }
}

function routesOf({ routes }: ProxyOutline): Content {
  if (routes.length === 0) return muted("No route: the proxy answers by itself");
  return routes.map(({ target, url, condition }) => {
    const way = target !== undefined ? `To the target ${target}` : url !== undefined ? ["To", code(url)] : "No backend";
    return html`<div>${way}${condition && code(`if ${condition}`)}</div>`;
  });
}
