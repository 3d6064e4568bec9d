// Asks the server about a variant of the study, and leaves the visitor's own as it is.

import { fromBase64, sleep } from "../dom.js";
import { exchange } from "../transport.js";

const POLL = 350; // ms between questions about a job

// What the server will not do with this input, as opposed to a server that does not answer.
export class Declined extends Error {}

// An edit that calls an action of components/sharing.
export function call(action, value, options = {}) {
  return { target: JSON.stringify([`components.sharing.${action}`, options]), value };
}

// The link after the edit, the file that the edit gave, and the view's content. It waits for their jobs.
export async function ask(link, { edit, view, signal }) {
  const message = { link, edits: edit ? [edit] : [], views: view ? { [view]: "" } : {} };
  for (;;) {
    signal?.throwIfAborted();
    const reply = await exchange(message);
    signal?.throwIfAborted();
    const outcomes = [reply.edits[0] ?? {}, reply.views[view] ?? {}];
    const [{ download }, { content }] = outcomes;
    const unfinished = outcomes.find((outcome) => outcome.error || outcome.job);
    if (unfinished?.error) throw new Declined(unfinished.error);
    if (!unfinished) {
      const text = download && new TextDecoder().decode(fromBase64(download.content));
      return { link: reply.link, text, content };
    }
    await sleep(POLL);
  }
}
