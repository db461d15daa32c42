// The Plans view: studies as jobs, and saving their plans as scenarios.

import { get, post, remove } from "../core/api.js";
import { beforeAndAfter } from "./before-after.js";
import { $, button, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { inWords } from "../language/format.js";

const EVERY = 1000; // milliseconds between looks at the jobs
const isUnfinished = ({ state }) => state === "queued" || state === "running";

/** `catalogue` fetches the networks anew, and `kinds` are the server's kinds of study. */
export function plansView(map, catalogue, kinds) {
  const [form, report] = [$("#study-form"), reporter($("#plans-status"))];
  const act = (doing, work) =>
    report(doing, async () => {
      await work();
      await refresh();
    });
  const comparison = beforeAndAfter(map, (body) => act("Starting…", () => post("jobs/comparisons", body)));
  const shown = new Map(); // by job id: its card, and the state that it was built for
  let network;
  let networks = [];
  let timer;

  async function refresh() {
    clearTimeout(timer);
    try {
      const [{ jobs }, stored] = await Promise.all([get("jobs", { n: 8 }), catalogue()]);
      comparison.setNetworks((networks = stored));
      const items = jobs.map(card);
      const list = $("#jobs");
      // Moving a card would take the focus out of it.
      if (!items.length) show(list, html("li", { class: "quiet" }, "There are none yet."));
      else if (items.length !== list.children.length || items.some((item, index) => item !== list.children[index])) show(list, items);
    } finally {
      clearTimeout(timer);
      timer = setTimeout(() => $("#plans").hidden || document.hidden || refresh().catch(() => {}), EVERY);
    }
  }

  function card(job) {
    const state = `${job.state} ${job.attempt}`;
    if (!shown.has(job.id)) shown.set(job.id, { item: html("li", { class: "card padded" }) });
    const entry = shown.get(job.id);
    if (entry.state !== state) {
      entry.state = state;
      const hasFailed = job.state === "failed" || job.state === "interrupted";
      show(
        entry.item,
        html("div", { class: "spread" }, html("strong", {}, named(job.title)), html("span", { class: hasFailed ? "failed" : "quiet" }, inWords(job.state))),
        job.state === "running" && html("progress", { "aria-label": "Progress" }),
        html("div", { class: "quiet says" }),
        html("div", { class: "actions" }, actions(job, entry.item)),
      );
    }
    entry.item.querySelector(".says").textContent = job.outcome ?? job.doing ?? "";
    if (job.share) entry.item.querySelector("progress")?.setAttribute("value", job.share);
    return entry.item;
  }

  function actions(job, item) {
    const to = (verb) => () => act("", () => post(`jobs/${job.id}/${verb}`));
    if (isUnfinished(job)) return button("Cancel", to("cancel"));
    const isStudy = kinds.some(({ name }) => name === job.kind);
    return [
      job.report && html("a", { href: `api/v1/jobs/${job.id}/report`, target: "_blank" }, "Read the report"),
      job.result && isStudy && button("Save as a scenario", () => report("", () => offerToSave(job, item))),
      !job.result && button("Run again", to("retry")),
      button("Remove", () => act("", () => remove(`jobs/${job.id}`))),
    ];
  }

  /** The network on show is offered as the base if the plan is for its stops. */
  async function offerToSave(job, item) {
    const { stops = [], existing = [] } = await get(`jobs/${job.id}/result`);
    const fits = [...stops, ...existing].some(({ id, name }) => network?.byId.get(id)?.name === name);
    const name = html("input", { value: `${job.kind}-plan`, required: "", maxlength: 64, dir: "auto" });
    const base = html("select");
    offer(base, [["", "None: the plan alone"], ...networks.map((each) => [each.name, each.name])], fits ? network.name : "");
    const saving = html("form", { class: "stack" }, html("label", {}, "Name", name), html("label", {}, "Base", base), html("button", { class: "primary" }, "Save"));
    onSubmit(saving, () =>
      act("Saving…", async () => {
        await post("jobs/scenarios", { name: name.value, job: job.id, base: base.value || undefined });
        saving.remove();
      }),
    );
    item.querySelector("form")?.remove();
    item.append(saving);
    name.focus();
  }

  offer(form.elements.kind, kinds.map(({ name, title }) => [name, title]));
  onSubmit(form, () => {
    const body = new FormData(form);
    if (!form.elements.files.files.length) {
      body.delete("files");
      body.set("example", "true");
    }
    act("Starting…", () => post("jobs/studies", body));
  });
  document.addEventListener("visibilitychange", () => $("#plans").hidden || report("", refresh));

  return {
    setNetwork: (chosen) => void (network = chosen),
    enter() {
      if (network) map.showNetwork(network);
      report("", refresh);
    },
    pick: comparison.pick,
  };
}
