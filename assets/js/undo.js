// Undo, redo and "New study". None of them leaves the page.

import { commands } from "./commands.js";
import * as history from "./history.js";
import { toast } from "./messages.js";
import * as session from "./session.js";
import * as steps from "./steps.js";

const TEXT = "textarea, input:not([readonly], [type=checkbox], [type=radio])";

async function show(next) {
  await session.settled();
  const link = next();
  if (link === null) return;
  history.stay(link);
  session.load(link);
}

Object.assign(commands, {
  undo: () => show(steps.back),
  redo: () => show(steps.forward),
  new: () => show(() => "").then(() => toast("This is a new study. Undo brings back the one before.")),
});

// A text field keeps the browser's own undo.
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.target.matches?.(TEXT)) return;
  const key = event.key?.toLowerCase();
  if (key !== "z" && !(key === "y" && event.ctrlKey)) return;
  event.preventDefault();
  commands[key === "y" || event.shiftKey ? "redo" : "undo"]();
});
