// Small helpers around the browser.

export const $ = (selector, root = document) => root.querySelector(selector);
export const setProps = (id, props) => window.dash_clientside.set_props(id, props);
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Until the browser has painted. A hidden tab paints nothing, hence the time limit.
export const painted = () => Promise.race([new Promise(requestAnimationFrame).then(() => sleep(0)), sleep(100)]);

let parsed;
export const config = () => (parsed ??= JSON.parse($("#shell").dataset.config));

// A slider takes in a move on the next frame, so a press lasts until that frame is past.
export const pointer = { down: false, presses: 0, onRelease: () => {} };
document.addEventListener(
  "pointerdown",
  (event) => {
    pointer.presses += 1;
    pointer.down = event.button === 0;
  },
  true,
);
for (const name of ["pointerup", "pointercancel"]) document.addEventListener(name, release, true);

async function release() {
  const press = pointer.presses;
  await new Promise(requestAnimationFrame);
  await sleep(0);
  if (press !== pointer.presses) return;
  pointer.down = false;
  pointer.onRelease();
}

export function make(tag, props = {}, ...children) {
  const element = Object.assign(document.createElement(tag), props);
  element.append(...children);
  return element;
}

export const button = (label, onclick) => make("button", { className: "button", onclick }, label);

export function isShown(element) {
  return !element.closest("details:not([open]) > :not(summary)") && element.getClientRects().length > 0;
}

export function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < binary.length; k++) bytes[k] = binary.charCodeAt(k);
  return bytes;
}

export function saveAs(name, blob) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function pickFile() {
  return new Promise((resolve) => {
    $("#picker")?.remove();
    const input = make("input", { id: "picker", type: "file", hidden: true });
    input.onchange = () => resolve(input.files[0]);
    document.body.append(input);
    input.click();
  });
}

// Takes text or a promise of it. The clipboard API is missing over plain HTTP, as on a classroom network.
export async function copy(text) {
  const value = await text;
  try {
    await navigator.clipboard.writeText(value);
    return true;
  } catch {
    const focused = document.activeElement;
    const box = make("textarea", { value, className: "unseen" });
    document.body.append(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    focused?.focus();
    return copied;
  }
}
