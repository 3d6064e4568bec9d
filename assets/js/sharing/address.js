// The addresses that are shared, and who can open them.

import { config } from "../dom.js";

export const isLoopback = (host = location.hostname) =>
  /^(localhost|.+\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])\.?$/.test(host);

export const THIS_MACHINE = "This link works on this machine only.";

export const embedAddress = (name, link) => `${location.origin}${config().prefix}/embed/${name}#${link}`;
