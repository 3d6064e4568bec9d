// The studies that this tab has been through, as links. They outlast a reload.

const MOST = 100; // steps back
const STORE = "fracloop-steps";

let { past, present, future } = recalled() ?? { past: [], present: null, future: [] };

function recalled() {
  try {
    return JSON.parse(sessionStorage.getItem(STORE));
  } catch {
    return null; // storage may be forbidden, as in an embedded frame
  }
}

window.addEventListener("pagehide", () => {
  try {
    if (window.top === window) sessionStorage.setItem(STORE, JSON.stringify({ past, present, future }));
  } catch {
    // Undo then starts afresh after a reload.
  }
});

// Any change of study is a step, however it came about, unless it `continues` the one before.
export function visit(link, continues) {
  if (link !== present) {
    if (present && !continues) past = [...past, present].slice(-MOST);
    [present, future] = [link, []];
  }
  showButtons();
}

export const back = () => shift(past, future);
export const forward = () => shift(future, past);

// The link to go to, or null if there is none.
function shift(from, to) {
  if (!from.length) return null;
  to.push(present);
  present = from.pop();
  showButtons();
  return present;
}

function showButtons() {
  for (const [name, links] of Object.entries({ undo: past, redo: future })) {
    document.querySelector(`[data-do="${name}"]`)?.setAttribute("aria-disabled", !links.length);
  }
}
