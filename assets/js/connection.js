// A lost connection: says so, keeps trying, and mends the page when the server is back.

import { button, sleep } from "./dom.js";
import { notice, toast } from "./messages.js";
import { line } from "./transport.js";
import { areRouted } from "./views.js";

const AGAIN = [1000, 2000, 5000]; // ms until each further try; the last is repeated
const ROUTING = 2000; // ms that Dash is given to show the page that the address names

let failures = 0;
let timer = null;
let retry = () => {};
const waiters = [];

export const isLost = () => failures > 0;

export function lose(cause, again) {
  retry = again;
  clearTimeout(timer);
  timer = setTimeout(retry, AGAIN[Math.min(failures++, AGAIN.length - 1)]);
  // The page from before must not pass for the one that was asked for.
  document.documentElement.toggleAttribute("data-misrouted", !areRouted());
  if (failures > 1) return;
  const promise = "Your changes are kept in this tab, and will be sent when it is back.";
  notice(`${cause} ${promise}`, { action: button("Try again", () => retry()) });
}

// After each good answer. Dash does not ask twice for a page, so one that it missed takes a reload.
export async function restore(isSaved) {
  clearTimeout(timer);
  failures = 0;
  waiters.splice(0).forEach((done) => done());
  if (!line.broke) return;
  line.broke = false;
  const [path, missed] = [location.pathname, !areRouted()];
  if (missed && !document.documentElement.hasAttribute("data-misrouted")) await sleep(ROUTING);
  while (missed && !isSaved()) await sleep(100);
  if (missed && path === location.pathname && !areRouted() && !isLost()) location.reload();
  else if (!isLost()) document.documentElement.removeAttribute("data-misrouted");
}

// Tells why a click has had no effect yet.
export function excuse() {
  if (isLost()) toast("That needs the server. It will be done when the connection is back.", { bad: true });
}

export async function regained() {
  excuse();
  if (isLost()) await new Promise((done) => waiters.push(done));
}

window.addEventListener("online", () => isLost() && retry());
