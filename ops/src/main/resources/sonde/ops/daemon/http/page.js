// Users' text reaches the page only through textContent. The figures come from the server, already escaped.

import { NO_LIMITS, remedyFor } from "./limits.js";

const RUNS_EVERY_MS = 1000;
const FIGURES_EVERY_MS = 2000;
/** How long a new status waits for its verdict, before the old figures are taken down instead. */
const FIGURES_WAIT_MS = 3000;
const RATE_OVER_MS = 60000;
const ACTIONS = {
  queued: ["pause", "extend", "cancel"],
  running: ["pause", "extend", "cancel"],
  paused: ["resume", "extend", "cancel", "delete"],
  finished: ["extend", "delete"],
  failed: ["resume", "delete"],
  cancelled: ["delete"],
};
const QUESTIONS = {
  cancel: "Cancel this run? Its draws are kept, but it cannot be resumed.",
  delete: "Delete this run and all its results?",
};

const $ = (selector) => document.querySelector(selector);
const $$ = (selector) => document.querySelectorAll(selector);
const count = (value) => Math.floor(value).toLocaleString("en");
const titleOf = (run) => run.title || "Untitled";
const pathOf = (id) => `v1/runs/${encodeURIComponent(id)}`;

const items = new Map();
let runs = [];
let tallies = [];
let shown = null;
let figuresTag = "";
let refusal = "";
let refreshes = 0;
let filesKey = "";

/** Fetches a path, and throws the daemon's own sentence if it refuses. */
async function call(path, options = {}) {
  // An address with a password in it cannot be the base of a fetch.
  const response = await fetch(new URL(path, location.origin + location.pathname), {
    ...options,
    headers: { ...options.headers, "X-Sonde-Page": "1" },
  });
  // The session has ended, and the daemon now gives this address its sign-in form.
  if (response.status === 401) location.reload();
  if (response.ok || response.status === 304) return response;
  const body = await response.json().catch(() => ({}));
  throw new Error(body.error ?? `the daemon answered with status ${response.status}`);
}

/** Leaves unchanged text alone, so that it can be selected. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function writeOrHide(element, text) {
  write(element, text);
  element.hidden = !text;
}

function duration(seconds) {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function when(run) {
  return new Date(run.submitted).toLocaleString([], {
    month: "short",
    day: "numeric",
    hour: "2-digit",
    minute: "2-digit",
  });
}

function showBadge(badge, run) {
  const fault = run.converged ? run.fits === false && "poor fit" : "not converged";
  badge.dataset.status = (run.status === "finished" && fault) || run.status;
  write(badge, badge.dataset.status);
}

function showList(current) {
  const wanted = $("#filter").value.trim().toLowerCase();
  for (const [id, item] of items) {
    if (!runs.some((run) => run.id === id)) {
      item.remove();
      items.delete(id);
    }
  }
  for (const run of [...runs].reverse()) {
    if (!items.has(run.id)) {
      items.set(run.id, $("#item").content.firstElementChild.cloneNode(true));
      $("#runs").prepend(items.get(run.id));
    }
    const item = items.get(run.id);
    const [link, bar, badge] = ["a", "progress", ".badge"].map((part) => item.querySelector(part));
    link.href = `#${run.id}`;
    link.setAttribute("aria-current", run.id === current);
    write(item.querySelector("b"), titleOf(run));
    write(item.querySelector("small"), when(run));
    showBadge(badge, run);
    bar.hidden = !run.progress;
    bar.value = run.progress?.fraction ?? 0;
    item.hidden = !`${run.title} ${run.status} ${badge.textContent} ${run.id}`.toLowerCase().includes(wanted);
  }
  const census = Object.keys(ACTIONS).map((status) => [runs.filter((run) => run.status === status).length, status]);
  write(
    $("#census"),
    census
      .filter(([number]) => number)
      .map((pair) => pair.join(" "))
      .join(" · "),
  );
}

/** A worker's rate is over the last minute, or as much of it as this page has seen. */
function showCluster(cluster) {
  $("#cluster").hidden = !cluster;
  if (!cluster) return;
  const { workers, waiting, reissued } = cluster;
  const now = performance.now();
  tallies = tallies.filter(({ time }) => now - time < RATE_OVER_MS);
  const rows = workers.map(({ name, slots, busy, reachable, solves, failures }) => {
    const first = tallies.find((tally) => tally.solves.get(name) <= solves);
    const rate = first
      ? ((1000 * (solves - first.solves.get(name))) / (now - first.time)).toLocaleString("en", {
          maximumSignificantDigits: 3,
        })
      : "";
    const row = document.createElement("tr");
    const cells = [name, reachable ? `${busy} of ${slots}` : "does not answer", count(solves), rate, count(failures)];
    for (const text of cells) write(row.insertCell(), text);
    return row;
  });
  tallies.push({ time: now, solves: new Map(workers.map(({ name, solves }) => [name, solves])) });
  $("#cluster tbody").replaceChildren(...rows);
  $("#cluster table").hidden = !rows.length;
  write(
    $("#cluster summary"),
    `${workers.length} worker${workers.length === 1 ? "" : "s"} · ${count(waiting)} tasks waiting · ${count(reissued)} reissued`,
  );
}

function showProgress({ progress, steps }) {
  $("#progress").hidden = !progress;
  if (!progress) return;
  const share = progress.fraction === null ? "" : `, ${Math.floor(100 * progress.fraction)}% done`;
  const phases = {
    setup: "Building the prior's basis",
    warmup: "Warming up",
    sampling: `Step ${count(steps)}${share}`,
    results: "Writing the results",
    stopping: "Stopping at the next checkpoint",
  };
  $("#progress progress").value = progress.fraction ?? 0;
  write($("#phase"), phases[progress.phase]);
  write($("#left"), progress.seconds_left > 0 ? `about ${duration(progress.seconds_left)} left` : "");
}

/** Differs between two summaries whose verdicts may differ, apart from a run's going on. */
function stageOf(run) {
  return run && [run.id, run.status, ...(run.status === "running" ? [] : [run.steps, run.stop_reason])].join();
}

function showRemedy(run) {
  const remedy = remedyFor(run);
  $("#remedy").hidden = !remedy;
  write($("#remedy span"), remedy?.cause ?? "");
  writeOrHide($("#remedy button"), remedy?.label ?? "");
}

async function showFiles(run) {
  const key = `${stageOf(run)} ${run.chains} ${run.draws > 0}`;
  for (const link of $$("#files > a")) link.href = `${pathOf(run.id)}/${link.dataset.file}`;
  $("#files").hidden = run.chains === null;
  $("#files [data-file=draws]").hidden = !run.draws;
  if (key === filesKey) return;
  filesKey = key;
  const listing = await call(`${pathOf(run.id)}/files`)
    .then((response) => response.json())
    .catch(() => null);
  if (key !== filesKey) return;
  if (!listing) filesKey = "";
  const links = (listing?.files ?? []).map((name) =>
    Object.assign(document.createElement("a"), {
      href: `${pathOf(run.id)}/file?name=${encodeURIComponent(name)}`,
      download: name,
      textContent: name,
    }),
  );
  $("#files span").replaceChildren(...links);
}

/** Takes the figures of the run's new stage, if they are ready, so that the badge and the verdict change together. */
function showRun(run, figures) {
  if (run?.id !== shown?.id) $("#extend").hidden = true;
  const changed = stageOf(run) !== stageOf(shown);
  shown = run;
  if (changed) showFigures(figures ?? { tag: "", nodes: [] });
  writeOrHide($("#error"), refusal || run?.error || "");
  $("#run").hidden = !run;
  $("#empty").hidden = Boolean(run);
  document.title = run ? `${titleOf(run)} · Sonde` : "Sonde";
  if (!run) {
    write($("#empty h1"), runs.length ? "There is no such run" : "No runs yet");
    write($("#empty pre"), `sonde submit problem.toml --url ${location.origin}${location.pathname.replace(/\/$/, "")}`);
    return;
  }
  write($("#title"), titleOf(run));
  write($("#about"), `${run.id} · submitted ${when(run)}`);
  showBadge($("#status"), run);
  showProgress(run);
  showRemedy(run);
  write(
    $("#tally"),
    run.chains === null
      ? ""
      : [
          `${count(run.draws)} draws from ${run.chains} chains`,
          `${count(run.evaluations.model)} solves`,
          `${duration(run.seconds.total)} ${run.status === "finished" ? "in all" : "so far"}`,
        ].join(" · "),
  );
  for (const button of $$("#controls button")) button.hidden = !ACTIONS[run.status].includes(button.dataset.action);
  showFiles(run);
  if (changed && !figures) refreshFigures();
}

async function refresh() {
  const turn = ++refreshes;
  try {
    const listing = await (await call("v1/runs")).json();
    // With no run chosen, the newest is shown, and stays when another arrives.
    const kept = listing.runs.find((run) => run.id === shown?.id) ?? listing.runs[0];
    const id = location.hash.slice(1) || kept?.id;
    const summary = listing.runs.some((run) => run.id === id) ? await (await call(pathOf(id))).json() : null;
    const movedOn = summary && summary.id === shown?.id && stageOf(summary) !== stageOf(shown);
    const timeout = () => new Promise((resolve) => setTimeout(resolve, FIGURES_WAIT_MS));
    const figures = movedOn ? await Promise.race([fetchFigures(summary, "").catch(() => null), timeout()]) : null;
    if (turn !== refreshes) return;
    runs = listing.runs.map((run) => (run.id === id ? summary : run));
    showList(id);
    showCluster(listing.cluster);
    showRun(summary, figures);
    writeOrHide($("#offline"), "");
  } catch (error) {
    writeOrHide($("#offline"), error instanceof TypeError ? "The daemon does not answer; trying again" : error.message);
  }
}

/** Nothing if they are unchanged, or are of another status than the run's. */
async function fetchFigures(run, knownTag) {
  if (run.chains === null) return null;
  const response = await call(`page/figures/${run.id}`, { headers: { "If-None-Match": knownTag } });
  const tag = response.headers.get("ETag");
  const template = document.createElement("template");
  template.innerHTML = await response.text();
  if (!response.ok || !tag.includes(`"${run.status}-`)) return null;
  await window.sondeFitFigures(template.content);
  return { tag, nodes: [template.content] };
}

function showFigures({ tag, nodes }) {
  figuresTag = tag;
  $("#figures").replaceChildren(...nodes);
}

async function refreshFigures() {
  if (!shown) return;
  const stage = stageOf(shown);
  try {
    const figures = await fetchFigures(shown, figuresTag);
    if (figures && stage === stageOf(shown)) showFigures(figures);
  } catch (error) {
    if (stage === stageOf(shown) && !figuresTag) write($("#figures"), `The figures cannot be drawn: ${error.message}`);
  }
}

async function act(action, body) {
  if (action in QUESTIONS && !confirm(QUESTIONS[action])) return;
  for (const button of $$("#controls button")) button.disabled = true;
  try {
    if (action === "delete") {
      await call(pathOf(shown.id), { method: "DELETE" });
      location.hash = "";
    } else {
      await call(`${pathOf(shown.id)}/${action}`, { method: "POST", body: JSON.stringify(body) });
    }
    refusal = "";
    $("#extend").hidden = true;
  } catch (error) {
    const cause = error instanceof TypeError ? "the daemon does not answer" : error.message;
    refusal = `Could not ${action} the run: ${cause}`;
    writeOrHide($("#error"), refusal);
  }
  await refresh();
  for (const button of $$("#controls button")) button.disabled = false;
}

/** Never overlaps itself, and rests while the tab is out of sight. */
async function repeat(task, milliseconds) {
  if (!document.hidden) await task();
  setTimeout(() => repeat(task, milliseconds), milliseconds);
}

$("#controls").addEventListener("click", ({ target }) => {
  const { action } = target.dataset;
  if (action === "extend") {
    $("#extend").hidden = !$("#extend").hidden;
    $("#extend input").focus();
  } else if (action) {
    act(action);
  }
});
$("#extend").addEventListener("submit", (event) => {
  event.preventDefault();
  const { key, value, lift } = Object.fromEntries(new FormData(event.target));
  act("extend", { set: [`${key}=${value}`, ...(lift ? NO_LIMITS : [])] });
});

$("#remedy button").addEventListener("click", () => act("extend", { set: remedyFor(shown).set }));
$("#filter").addEventListener("input", () => showList(shown?.id));
addEventListener("hashchange", () => {
  refusal = "";
  refresh();
});
repeat(refresh, RUNS_EVERY_MS);
repeat(refreshFigures, FIGURES_EVERY_MS);
