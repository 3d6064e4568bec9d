// One exchange with the server (components/server/sync), repeated if a worker dies or lacks a record.

import { config, sleep } from "./dom.js";
import * as files from "./files.js";

const RETRIES = [100, 500, 1500]; // ms; requests change nothing on the server, so repeating them is safe
const TOO_LARGE = "That file is too large: a record may have 20 MB. Keep only the columns and rows you need.";
const SILENCE = 8000; // ms without an answer after which the server is asked whether it is there

export class Refused extends Error {}
export const line = { broke: false }; // whether any request has failed, if only once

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
      const response = await watched(`${config().prefix}/_sync`, { method: "POST", body });
      if (response.ok) return await response.json();
      if (response.status === 400 || response.status === 413) {
        const reply = await response.json().catch(() => ({ error: "That is too large for this server." }));
        throw new Refused(reply.error);
      }
    } catch (error) {
      if (error instanceof Refused) throw error;
    }
    line.broke = true;
    if (pause) await sleep(pause);
  }
  throw new Error("The connection is lost: the server does not answer.");
}

// A network that swallows requests gives no error. A slow answer is waited for while the server is there.
async function watched(address, options) {
  const control = new AbortController();
  const ask = () => fetch(`${config().prefix}/healthz`, { signal: AbortSignal.timeout(2 * SILENCE) });
  const timer = setInterval(() => ask().catch(() => control.abort()), SILENCE);
  try {
    return await fetch(address, { ...options, signal: control.signal });
  } finally {
    clearInterval(timer);
  }
}
