// One exchange with the server (components/server/sync), repeated if a worker dies or lacks a record.

import { config, sleep } from "./dom.js";
import * as files from "./files.js";

const RETRIES = [100, 500, 1500]; // ms; requests change nothing on the server, so repeating them is safe
const TOO_LARGE = "That file is too large: a record may have 20 MB. Keep only the columns and rows you need.";

export class Refused extends Error {}

export async function exchange(message, upload) {
  if (upload?.size > config().maxBytes) throw new Refused(TOO_LARGE);
  const resent = new Map();
  for (;;) {
    const reply = await post({ ...message, proofs: files.proofs() }, upload, [...resent.values()]);
    if (!reply.need) return reply;
    if (resent.has(reply.need)) throw new Refused("The record in this browser is damaged. Upload it again.");
    resent.set(reply.need, files.blob(reply.need));
  }
}

async function post(message, upload, resent) {
  let body = JSON.stringify(message);
  if (upload || resent.length) {
    const form = new FormData();
    form.append("message", body);
    if (upload) form.append("upload", upload, "upload");
    for (const blob of resent) form.append("resent", blob, "resent");
    body = form;
  }
  for (const pause of [...RETRIES, null]) {
    try {
      const response = await fetch(`${config().prefix}/_sync`, { method: "POST", body });
      if (response.ok) return await response.json();
      if (response.status === 400 || response.status === 413) {
        const reply = await response.json().catch(() => ({ error: "That is too large for this server." }));
        throw new Refused(reply.error);
      }
    } catch (error) {
      if (error instanceof Refused) throw error;
    }
    if (pause) await sleep(pause);
  }
  throw new Error("The server does not answer. The study is safe in the address bar.");
}
