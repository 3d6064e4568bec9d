// Keeps the page in step with the study. One request is in flight at a time, and the latest value of each
// control goes next, so plots follow a drag as fast as they can be computed and drawn.

import * as connection from "./connection.js";
import * as controls from "./controls.js";
import { $, button, fromBase64, pointer, saveAs, sleep } from "./dom.js";
import * as files from "./files.js";
import * as history from "./history.js";
import { notice, showJobs, toast } from "./messages.js";
import * as slide from "./slide.js";
import * as steps from "./steps.js";
import { exchange, Refused } from "./transport.js";
import * as views from "./views.js";

const TYPING = 450; // ms of silence after which typed text is sent
const PAUSE = 150; // ms without an edit after which views off the screen are computed
const HOLD = 800; // the same, while a slider is held still
const POLL = 350; // ms between questions about a job
const LAG = 250; // ms by which text and controls may trail the plots while a slider moves

let link = "";
let attachments = [];
let visit = 0; // counts loads; an answer to an earlier one is dropped
let ready = null; // the files of this browser are known
let running = false;
let resting = false; // after a failure, until the next try
let unchecked = false; // the server has not been heard since the last load
let lastEdit = 0;
let lastPoll = 0;
let lastText = 0;
let timer = null;
let typingTimer = null;
let awaited = new Set(); // keys of the jobs that were waited for at the last request
const typed = new Map(); // key -> edit, not yet due
const edits = new Map(); // key -> edit, due
const waiting = new Map(); // key -> edit whose action waits for a job
const idlers = [];

export const hasAttachments = () => attachments.length > 0;
export const isIdle = () => !running && !typed.size && !jobs().length && !plan(true) && slide.isIdle();
export const hasUnsent = () => edits.size + typed.size > 0 || running === "editing";

export function load(next) {
  history.forget();
  if (next !== link) {
    // Edits and jobs belong to the study that they were made in. On another page of it they go on.
    for (const queue of [waiting, typed, edits]) queue.clear();
    visit++;
  }
  link = next;
  ready = files.load();
  unchecked = true;
  slide.forget();
  controls.forgetErrors();
  if (!connection.isLost()) notice(null);
  resume();
}

function resume() {
  resting = false;
  wake();
}

export function edit(change) {
  if (change.slid) slide.move(change.key, () => edits.has(change.key) || running);
  if (change.typed) {
    typed.set(change.key, change);
    clearTimeout(typingTimer);
    typingTimer = setTimeout(finishTyping, TYPING);
    return;
  }
  finishTyping();
  enqueue(change);
}

export function finishTyping() {
  const due = [...typed.values()];
  typed.clear();
  due.forEach(enqueue);
}

// The link, once every edit made so far is in it. Without a connection that takes until it is back.
export async function settled() {
  await sleep(60); // Dash reports the last keystroke a moment after it
  finishTyping();
  while (hasUnsent()) {
    connection.excuse();
    await new Promise((done) => idlers.push(done));
  }
  return link;
}

function enqueue(change) {
  waiting.delete(change.key);
  edits.delete(change.key);
  edits.set(change.key, change);
  lastEdit = performance.now();
  showProgress();
  resume();
}

export async function wake() {
  if (running || !$("#shell")) return;
  running = true;
  clearTimeout(timer);
  try {
    await ready;
    for (let work; !resting && (work = plan()); ) {
      document.documentElement.dataset.busy = "";
      running = work.edits.length ? "editing" : true;
      await perform(work);
      running = true;
      idlers.splice(0).forEach((done) => done());
    }
  } finally {
    running = false;
    delete document.documentElement.dataset.busy;
  }
  history.decorate();
  showProgress();
  if (!resting && (plan(true) || jobs().length)) timer = setTimeout(wake, PAUSE / 2);
}

function jobs() {
  const all = [...waiting.values(), ...views.shown()].map((owner) => owner.job).filter(Boolean);
  all.sort((a, b) => ("fraction" in a) - ("fraction" in b)); // of two reports on a job, the one with progress
  return [...new Map(all.map((job) => [job.key, job])).values()];
}

// While an edit waits for its job or for the server, the results on the screen are those from before it.
function showProgress() {
  showJobs(jobs(), cancel);
  document.documentElement.toggleAttribute("data-waiting", waiting.size > 0 || (connection.isLost() && hasUnsent()));
}

function cancel(key) {
  for (const change of waiting.values()) if (change.job.key === key) waiting.delete(change.key);
  for (const view of views.all()) {
    if (view.job?.key === key) views.cancel(view, wake);
    else if (view.kind === "controls") view.link = null; // the control that asked goes back to its value
  }
  wake();
}

// What to ask for next, most urgent first; with `eventually`, also what is not due yet.
function plan(eventually = false) {
  const shown = views.shown();
  const inSight = shown.filter(views.isInSight);
  const wanted = new Set(jobs().map((job) => job.key));
  const release = [...awaited].filter((key) => !wanted.has(key));
  const work = (views, edits = [], rest = {}) => ({ views, edits, release, wanted, start: false, ...rest });

  if (edits.size) {
    const due = [...edits.values()];
    const alone = due.findIndex((change) => change.file); // a request carries one upload
    // The curve goes first: the rest is asked for when the slider pauses, and a few times a second until then.
    const plots = inSight.filter((view) => view.kind === "plot");
    const trailing = inSight.some((view) => view.link !== link) && performance.now() - lastText > LAG;
    const hurried = plots.length && due.every((change) => change.slid) && !trailing;
    return work(hurried ? plots : inSight, due.slice(0, alone < 0 ? 32 : Math.min(alone + 1, 32)));
  }
  const stale = shown.filter((view) => view.link !== link);
  const blank = stale.filter((view) => view.kind === "controls" && !view.key);
  const first = stale.find((view) => view.kind === "plot" && !view.link && views.isInSight(view));
  if (blank.length) return work(first ? [first, ...blank] : blank);
  if (stale.some(views.isInSight)) return work(stale.filter(views.isInSight));
  const now = performance.now();
  const paused = eventually || now - lastEdit > (pointer.down ? HOLD : PAUSE);
  if (stale.length && paused) return work(stale, [], { unseen: true });
  if (wanted.size && !eventually && now - lastPoll > POLL) {
    const polled = shown.filter((view) => view.job);
    return work(polled, [...waiting.values()].slice(0, 1), { start: paused, poll: true });
  }
  return release.length || unchecked ? work([]) : null;
}

async function perform(work) {
  const asked = visit;
  work.edits.forEach((change) => edits.delete(change.key));
  const message = {
    link,
    edits: work.edits.map(({ target, kind, value }) => ({ target, kind, value })),
    views: Object.fromEntries(work.views.map((view) => [view.name, view.key ?? ""])),
    release: work.release,
    start: work.start,
    unseen: work.unseen,
  };
  let reply;
  try {
    reply = await exchange(message, work.edits.find((change) => change.file)?.file);
  } catch (error) {
    return asked === visit && failed(work, error);
  }
  if (work.views.some((view) => view.kind !== "plot")) lastText = performance.now();
  if (work.poll) lastPoll = performance.now();
  awaited = work.wanted;
  if (asked !== visit) return;

  unchecked = false;
  notice(reply.damaged ?? null, { keep: "damaged" });
  let destination = null;
  for (const [k, change] of work.edits.entries()) {
    if (!work.poll || waiting.has(change.key)) destination = (await conclude(change, reply.edits[k])) ?? destination;
  }
  if (asked !== visit) return;
  const edited = work.edits.length && reply.link !== link;
  link = reply.link;
  attachments = reply.attachments;
  files.touch(attachments);
  if (destination) return history.go(destination, link);
  steps.visit(link, edited && history.record(link, work.edits.at(-1)));
  if (edited) {
    if (!work.edits.at(-1).slid) slide.forget();
    if (!reply.damaged) notice(null);
  } else if (!reply.damaged && history.isIdle() && history.link() !== link && !$("#notice").firstChild) {
    history.replace(link); // the address spells the study out, so that it never depends on a default
  }
  const busy = (key) => typed.has(key) || edits.has(key) || waiting.has(key);
  connection.restore(() => !hasUnsent() && history.isIdle());
  await views.update(work.views, reply, busy, new Set([...work.edits.map((change) => change.key), slide.moving()]));
  showProgress();
}

// Acts on the outcome of one edit, and returns the page to go to, if any.
async function conclude(change, outcome) {
  waiting.delete(change.key);
  if (outcome.job && !edits.has(change.key)) waiting.set(change.key, { ...change, job: outcome.job });
  if (outcome.fault) console.error(`An edit failed on the server with ${outcome.fault}: ${change.target}`);
  if (!controls.report(change, outcome) && outcome.error) toast(outcome.error, { bad: true });
  for (const file of outcome.keep ?? []) {
    // A copy, because a File is only a reference to something on disk that may change.
    await files.keep(file, new Blob([file.content ? fromBase64(file.content) : await change.file.arrayBuffer()]));
    views.all().forEach((view) => (view.link = null)); // the same study, now with its record, shows more
  }
  if (outcome.download) {
    const { name, mime, content } = outcome.download;
    saveAs(name, new Blob([fromBase64(content)], { type: mime }));
  }
  return outcome.goto;
}

function failed(work, error) {
  if (error instanceof Refused && work.edits.length) {
    work.edits.forEach((change) => waiting.delete(change.key));
    return toast(error.message, { bad: true });
  }
  const later = [...edits.values()];
  edits.clear();
  for (const change of [...(work.poll ? [] : work.edits), ...later]) edits.set(change.key, change);
  resting = true;
  if (!(error instanceof Refused)) return connection.lose(error.message, resume);
  notice(error.message, { action: button("Start afresh", () => history.go(location.pathname, "")) });
}
