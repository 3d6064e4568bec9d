// Links, embeds and downloads of plots.

import { commands } from "./commands.js";
import { $, config, copy, make } from "./dom.js";
import { toast } from "./messages.js";
import * as plots from "./plots.js";
import * as session from "./session.js";

const LINK_ONLY = " It carries everything except the record: use Save for that.";

async function copyLink(path, what, frameTitle) {
  const link = session.settled().then((link) => `${location.origin}${path}#${link}`);
  const copied = await copy(link);
  const note = session.hasAttachments() ? LINK_ONLY : "";
  const offers = { Link: await link };
  if (frameTitle) {
    const frame = make("iframe", { title: frameTitle, src: offers.Link, width: "100%", height: 520 });
    offers["Code for a web page"] = frame.outerHTML;
  }
  toast(copied ? `${what} copied.${note}` : `Copy this link.${note}`, { offers });
}

Object.assign(commands, {
  share: () => copyLink(location.pathname, "Link"),
  embed: (_, { name, element }) =>
    copyLink(`${config().prefix}/embed/${name}`, "Link to this plot", $("h2", element).textContent),
  svg: (_, view) => plots.download(view, "svg"),
  png: (_, view) => plots.download(view, "png"),
  csv: (_, view) => session.edit({ key: `csv ${view.name}`, target: config().csv, value: view.name }),
});
