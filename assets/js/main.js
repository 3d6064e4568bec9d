// Wires the dashboard's events to the session. Everything is delegated, so pages need no script of their own.

import { commands } from "./commands.js";
import * as connection from "./connection.js";
import * as controls from "./controls.js";
import { $, config, copy, pickFile } from "./dom.js";
import "./guide.js";
import * as history from "./history.js";
import * as math from "./math.js";
import { toast } from "./messages.js";
import * as session from "./session.js";
import "./sharing.js";
import { start } from "./start.js";
import "./undo.js";

function send(target, kind, file) {
  if (file) session.edit({ key: target, target, kind, value: file.name, file });
}

Object.assign(commands, {
  skip: () => $("main").focus(),
  open: async () => send("null", "study", await pickFile()),
  copy: async (button) => (await copy(button.nextElementSibling.textContent)) && toast("Copied."),
});

function isOurs(anchor) {
  const routed = anchor.origin === location.origin && anchor.pathname.startsWith(`${config().prefix}/`);
  return routed && !anchor.target && !anchor.hasAttribute("download");
}

document.addEventListener("click", async (event) => {
  const element = event.target.closest?.("[data-upload], a[href]");
  if (!element) return;
  const { upload, keep } = element.dataset;
  if (upload) send(upload, "file", await pickFile());
  else if (isOurs(element) && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
    event.preventDefault();
    const { pathname, hash } = element;
    const current = await session.settled();
    await connection.regained(); // a page's layout comes from the server
    history.go(pathname, keep !== undefined || !hash ? current : hash.slice(1));
  }
});

document.addEventListener("dragover", (event) => {
  if ($("[data-upload]") && event.dataTransfer.types.includes("Files")) event.preventDefault();
});
document.addEventListener("drop", (event) => {
  const button = event.target.closest?.("[data-upload]") ?? $("[data-upload]");
  if (!button || !event.dataTransfer.files.length) return;
  event.preventDefault();
  send(button.dataset.upload, "file", event.dataTransfer.files[0]);
});

function pasted(event, text) {
  const target = event.target.dataset?.paste;
  if (!target || !text?.trim()) return;
  event.preventDefault();
  event.target.value = "";
  send(target, "file", new File([text], "pasted.txt"));
}
document.addEventListener("paste", (event) => pasted(event, event.clipboardData.getData("text/plain")));
document.addEventListener("change", (event) => pasted(event, event.target.value));

document.addEventListener("focusout", session.finishTyping);
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.tagName === "INPUT") session.finishTyping();
});
document.addEventListener("toggle", (event) => math.typeset(event.target).then(session.wake), true);
window.addEventListener("beforeunload", (event) => connection.isLost() && session.hasUnsent() && event.preventDefault());

// Called by Dash with the controls whose value changed.
window.fracloop.changed = (triggered) => controls.editsOf(triggered).forEach(session.edit);

controls.watch(session.edit);
start();
