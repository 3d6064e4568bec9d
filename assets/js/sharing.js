// Links to the study, and the dialog for sharing a plot, which loads when it is needed.

import { commands } from "./commands.js";
import { copy } from "./dom.js";
import { toast } from "./messages.js";
import * as session from "./session.js";
import { embedAddress, isLoopback, THIS_MACHINE } from "./sharing/address.js";

const LINK_ONLY = "It carries everything except the record: use Save for that.";
const LOOPBACK = `${THIS_MACHINE} For others, use Save, or a plot's HTML file (under Embed).`;

async function copyLink() {
  const link = `${location.origin}${location.pathname}#${await session.settled()}`;
  const said = [
    (await copy(link)) ? "Link copied." : "Copy this link.",
    isLoopback() && LOOPBACK,
    session.hasAttachments() && LINK_ONLY,
  ];
  toast(said.filter(Boolean).join(" "), { offers: { Link: link } });
}

// Most who embed a plot want it as it is, so its link is copied at once.
async function openDialog(opener, view, tab) {
  const link = await session.settled();
  const copied = tab === "Embed" && (await copy(embedAddress(view.name, link)));
  (await import("./sharing/dialog.js")).open(view, link, tab, { opener, copied });
}

Object.assign(commands, {
  share: copyLink,
  embed: (button, view) => openDialog(button, view, "Embed"),
  more: (button, view) => openDialog(button, view, "Figure"),
});
