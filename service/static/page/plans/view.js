// The Plans view: studies as jobs, and saving their plans as scenarios.

import { get, post, remove } from "../core/api.js";
import { $, button, english, html, named, offer, onSubmit, reporter, show } from "../core/dom.js";
import { duration } from "../language/format.js";
import { language, t } from "../language/words.js";
import { beforeAndAfter } from "./before-after.js";
import { trendChart } from "./trend.js";

const EVERY = 1000; // milliseconds between looks at the jobs
const STATES = {
  queued: t("Queued"),
  running: t("Running"),
  done: t("Done"),
  cancelled: t("Cancelled"),
  failed: t("Failed"),
  interrupted: t("Interrupted"),
};
const KINDS = {
  hubs: t("Hubs"),
  lines: t("Lines and frequencies"),
  stations: t("New stations"),
  headways: t("Headways"),
  redesign: t("Redesign"),
  scenario: t("Scenario"),
  comparison: t("Comparison"),
};
const isUnfinished = ({ state }) => state === "queued" || state === "running";

/** `catalogue` fetches the networks anew, and `kinds` are the server's kinds of study. */
export function plansView(map, catalogue, kinds) {
  const [form, report] = [$("#study-form"), reporter($("#plans-status"))];
  const act = (doing, work) =>
    report(doing, async () => {
      await work();
      await refresh();
    });
  const comparison = beforeAndAfter(map, (body) => act(t("Starting…"), () => post("jobs/comparisons", body)));
  const shown = new Map(); // by job id: its card, and the state that it was built for
  let network;
  let networks = [];
  let timer;

  async function refresh() {
    clearTimeout(timer);
    try {
      const [{ jobs }, stored] = await Promise.all([get("jobs", { n: 8 }), catalogue()]);
      networks = stored;
      comparison.setNetworks(networks);
      const items = jobs.map(card);
      const list = $("#jobs");
      // Moving a card would take the focus out of it.
      if (!items.length) show(list, html("li", { class: "quiet" }, t("There are none yet.")));
      else if (items.length !== list.children.length || items.some((item, index) => item !== list.children[index]))
        show(list, items);
      await Promise.all(jobs.map(addDetails));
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
      entry.isFinal = false;
      const hasFailed = job.state === "failed" || job.state === "interrupted";
      show(
        entry.item,
        html(
          "div",
          { class: "spread" },
          html("strong", {}, titleOf(job)),
          html("span", { class: hasFailed ? "failed" : "quiet" }, STATES[job.state]),
        ),
        job.state === "running" && html("progress", { "aria-label": t("Progress") }),
        html("div", { class: "trend" }),
        html("div", { class: "quiet says" }),
        html("div", { class: "actions" }, actions(job, entry.item)),
      );
    }
    if (!entry.isFinal) show(entry.item.querySelector(".says"), english(job.outcome ?? job.doing));
    if (job.share) entry.item.querySelector("progress")?.setAttribute("value", job.share);
    return entry.item;
  }

  /** What the list of jobs lacks: a redesign's trend, and the outcome in the reader's language. */
  async function addDetails(job) {
    const entry = shown.get(job.id);
    const needsTranslation = job.report && language.code !== "en";
    if (entry.isFinal || !(job.kind === "redesign" || needsTranslation)) return;
    const { trend, outcome } = await get(`jobs/${job.id}`, { lang: language.code });
    if (trend) show(entry.item.querySelector(".trend"), trendChart(trend.points));
    if (needsTranslation) show(entry.item.querySelector(".says"), outcome);
    entry.isFinal = !isUnfinished(job);
  }

  function actions(job, item) {
    const to = (verb) => () => act("", () => post(`jobs/${job.id}/${verb}`));
    if (isUnfinished(job)) return button(t("Cancel"), to("cancel"));
    const isStudy = kinds.some(({ name }) => name === job.kind);
    return [
      job.report &&
        html(
          "a",
          { href: `api/v1/jobs/${job.id}/report?lang=${language.code}`, target: "_blank" },
          t("Read the report"),
        ),
      job.result && isStudy && button(t("Save as a scenario"), () => report("", () => offerToSave(job, item))),
      !job.result && button(t("Run again"), to("retry")),
      button(t("Remove"), () => act("", () => remove(`jobs/${job.id}`))),
    ];
  }

  /** The network on show is offered as the base if the plan is for its stops. */
  async function offerToSave(job, item) {
    const { stops = [], existing = [] } = await get(`jobs/${job.id}/result`);
    const fits =
      job.title === `Redesign: ${network?.name}` ||
      [...stops, ...existing].some(({ id, name }) => network?.byId.get(id)?.name === name);
    const name = html("input", { value: `${job.kind}-plan`, required: "", maxlength: 64, dir: "auto" });
    const base = html("select");
    offer(
      base,
      [["", t("None: the plan alone")], ...networks.map((each) => [each.name, each.name])],
      fits ? network.name : "",
    );
    const saving = html(
      "form",
      { class: "stack" },
      html("label", {}, t("Name"), name),
      html("label", {}, t("Base"), base),
      html("button", { class: "primary" }, t("Save")),
    );
    onSubmit(saving, () =>
      act(t("Saving…"), async () => {
        await post("jobs/scenarios", { name: name.value, job: job.id, base: base.value || undefined });
        saving.remove();
      }),
    );
    item.querySelector("form")?.remove();
    item.append(saving);
    name.focus();
  }

  offer(
    form.elements.kind,
    kinds.map(({ name, title }) => [name, language.code === "en" ? title : (KINDS[name] ?? title)]),
  );
  onSubmit(form, () => {
    const body = new FormData(form);
    if (!form.elements.files.files.length) {
      body.delete("files");
      body.set("example", "true");
    }
    act(t("Starting…"), () => post("jobs/studies", body));
  });
  const redesign = $("#redesign-form");
  offer(
    redesign.elements.timeLimit,
    [60, 300, 900].map((seconds) => [String(seconds), duration(seconds)]),
    "300",
  );
  onSubmit(redesign, () => {
    const body = { network: network.name, timeLimit: Number(redesign.elements.timeLimit.value) };
    act(t("Starting…"), () => post("jobs/redesigns", body));
  });
  document.addEventListener("visibilitychange", () => $("#plans").hidden || report("", refresh));

  return {
    setNetwork(chosen) {
      network = chosen;
      $("#redesign").hidden = network.kind !== "timetable";
    },
    enter() {
      report("", refresh);
    },
    pick: comparison.pick,
  };
}

/** The service's titles are English, and start with the kind. What follows is a name. */
function titleOf({ kind, title }) {
  if (language.code === "en" || !(kind in KINDS)) return named(title);
  const name = title.match(/^(?:Redesign:|Scenario) (.+)/)?.[1];
  return [KINDS[kind], name && [": ", named(name)]];
}
