/** A revision's flows and files, and the list of revisions. */
import type { Problem } from "@castile/apigee";
import type { Outline } from "@castile/apigee/internal";
import { rangeChoice } from "../../shared/traffic.ts";
import { type Action, download } from "../../site/page.ts";
import { card, copyable, group, link, linkButton, links, muted, withRemark } from "../../ui/components.ts";
import { time } from "../../ui/format.ts";
import { actionButton } from "../../ui/forms.ts";
import { type Content, type Html, html } from "../../ui/html.ts";
import { table } from "../../ui/table.ts";
import { dashboard } from "../analytics/dashboard.ts";
import { at } from "../api.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import { deploy, deploymentBadges, type Kind, OpenBundle, PROXIES, type Revision, undeploy } from "./bundles.ts";
import { Picture } from "./picture.ts";

export interface Inspection {
  readonly outline: Outline;
  readonly problems: readonly Problem[];
  readonly files: readonly string[];
}

function deployActions(kind: Kind): Record<string, Action<ConsoleVisit>> {
  return {
    deploy: async (visit, fields) => await deploy(await OpenBundle.of(visit, kind), fields.text("revision")),
    undeploy: async (visit, fields) => await undeploy(await OpenBundle.of(visit, kind), fields.text("revision")),
  };
}

export function flowsPage(kind: Kind): ConsolePage {
  return {
    path: `${kind.path}/flows`,
    async show(visit) {
      const bundle = await OpenBundle.of(visit, kind);
      const { outline, problems, files } = await bundle.api().get<Inspection>("/outline");
      const picture = new Picture(outline, (file) => bundle.link("/file", { file })).draw();
      const aside = group("stack", addressCard(bundle), filesCard(bundle, files));
      const content = [problemList(bundle, problems), group("aside", group("stack", picture), aside)];
      return bundle.view("/flows", content, bundle.deployButton(bundle.revision, "primary"));
    },
    actions: deployActions(kind),
  };
}

function addressCard({ visit, deployment }: OpenBundle): Content {
  const { gatewayUrl, management: { home } } = visit;
  if (!deployment?.basePaths.length || gatewayUrl === undefined) return undefined;
  const isHome = visit.hasPortal && visit.environment === home.environment;
  const note = !isHome && `With a host name that starts with "${visit.organization}-${visit.environment}."`;
  return card(deployment.basePaths.map((path) => copyable(gatewayUrl + path)), { title: "Address", note });
}

export function filesCard(bundle: OpenBundle, files: readonly string[], current?: string): Html {
  const folders = Map.groupBy(files.toSorted(), (file) => file.slice(0, file.lastIndexOf("/") + 1));
  const lists = [...folders].map(([folder, inside]) => {
    const items = inside.map((file) => ({
      label: file.slice(folder.length),
      href: bundle.link("/file", { file }),
      isCurrent: file === current,
    }));
    const entries = links(items).map((item) => html`<li>${item}</li>`);
    return html`<div>${folder && html`<small>${folder}</small>`}<ul class="files">${entries}</ul></div>`;
  });
  return card(lists, { title: "Files", buttons: bundle.visit.canEdit && link("New file", bundle.link("/file")) });
}

/** A problem in the file that is open leads to its line, and any other to its file. */
export function problemList(bundle: OpenBundle, problems: readonly Problem[], openFile?: string): Content {
  const items = problems.map(({ severity, file, line, message }) => {
    const place = file !== openFile
      ? link(line === undefined ? file : `${file}, line ${line}`, bundle.link("/file", { file }))
      : html`<a href="#text" data-line="${line ?? 1}">${line === undefined ? "This file" : `Line ${line}`}</a>`;
    return html`<li class="message ${severity === "error" ? "bad" : "warn"}">${place}: ${message}</li>`;
  });
  return items.length > 0 && html`<ul class="problems" aria-label="Problems">${items}</ul>`;
}

export function revisionsPage(kind: Kind): ConsolePage {
  return {
    path: `${kind.path}/revisions`,
    async show(visit) {
      const bundle = await OpenBundle.of(visit, kind);
      const { name, revision } = bundle;
      if (visit.query.has("export")) {
        const zip = await (await bundle.api().call("GET", "", { query: { format: "bundle" } })).bytes();
        return download(zip, `${name}-${revision}.zip`, "application/zip");
      }
      const revisions = await visit.org.list<Revision>(kind.route + at`/${name}/revisions`, "revisions");
      const buttons = visit.canEdit && [
        actionButton(`Delete ${kind.noun}`, "delete", {
          style: "danger",
          confirm: [`Delete ${name}?`, "All of its revisions go with it. This cannot be undone."],
        }),
        linkButton("Import revision", visit.link(`${kind.path}/import`, { name })),
      ];
      return bundle.view("/revisions", card(revisionsTable(bundle, revisions.toReversed())), buttons);
    },
    actions: {
      ...deployActions(kind),
      async delete(visit) {
        await visit.org.send("DELETE", kind.route + at`/${visit.needed("name")}`);
        return { notice: `Deleted ${visit.needed("name")}.`, next: visit.link(kind.path) };
      },
      async deleteRevision(visit, fields) {
        const bundle = await OpenBundle.of(visit, kind);
        await bundle.api(visit.org, fields.text("revision")).send("DELETE", "");
        return { notice: "Deleted the revision.", next: bundle.link("/revisions", { revision: undefined }) };
      },
    },
  };
}

function revisionsTable(bundle: OpenBundle, revisions: readonly Revision[]): Html {
  const deploymentsOf = (revision: string): OpenBundle["summary"]["deployments"] =>
    bundle.summary.deployments.filter((each) => each.revision === revision);
  const actions = ({ revision }: Revision): Content => [
    bundle.deployButton(revision),
    linkButton("Export", bundle.link("/revisions", { revision, export: "zip" })),
    bundle.visit.canEdit && revisions.length > 1 && deploymentsOf(revision).length === 0 &&
    actionButton("Delete", "deleteRevision", {
      about: { revision },
      style: "danger",
      confirm: [`Delete revision ${revision}?`, "You will not be able to roll back to it."],
    }),
  ];
  return table("Revisions", revisions, [
    { title: "Revision", cell: ({ revision }) => link(`Revision ${revision}`, bundle.link("/flows", { revision })) },
    {
      title: "Deployed",
      cell: ({ revision }) => deploymentBadges(deploymentsOf(revision), (each) => each.environment),
    },
    { title: "Changed", cell: (row) => withRemark(time(row.lastModifiedAt), `by ${row.lastModifiedBy}`) },
    { title: "Actions", kind: "actions", cell: actions },
  ]);
}

export const proxyTraffic: ConsolePage = {
  path: "/proxies/traffic",
  async show(visit) {
    const bundle = await OpenBundle.of(visit, PROXIES);
    const content = await dashboard(visit, {
      title: "Busiest operations",
      dimension: "operation",
      heading: "Operation",
      cell: (name) => name === "(not set)" ? muted("No flow matched") : name,
      filter: `(apiproxy eq '${bundle.name}')`,
    });
    return bundle.view("/traffic", content, rangeChoice(visit, "/proxies/traffic"));
  },
};
