// Controls are Dash components that the server describes anew when the study changes. They are patched in
// place, so that a drag or a half-typed number survives.

import { pointer, setProps, sleep } from "./dom.js";

const TYPED = ["text", "number", "optional"];
const SLID = ["value", "log", "-log"];
const shown = new Map(); // key of a control -> its value on the screen, as JSON
const served = new Map(); // key -> its value in the study
const errors = new Map(); // key -> id of a control whose value was refused
const held = new Map(); // key -> [id, props] to set when the pointer is released

pointer.onRelease = () => {
  for (const [key, [id, props]] of held) if (document.getElementById(key)) setKeepingFocus(id, props);
  held.clear();
};

const keyOf = (id) => (typeof id === "string" ? id : JSON.stringify(id, Object.keys(id).sort()));
const valueProp = (id) => (id.switch ? "checked" : id.target ? "value" : null);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const isComponent = (node) => Boolean(node?.props);
const element = (type, children, props) => ({ namespace: "dash_html_components", type, props: { children, ...props } });

// Every change of a value is seen, also those made here. Only the user's become edits.
function editsFor(id, value) {
  const key = keyOf(id);
  if (value === undefined || !shown.has(key) || shown.get(key) === JSON.stringify(value)) return [];
  shown.set(key, JSON.stringify(value));
  const manner = { typed: TYPED.includes(id.kind), slid: SLID.includes(id.kind) };
  return [{ key, id, value, target: id.target ?? id.switch, kind: id.kind, ...manner }];
}

// Of what Dash reports, all but the sliders.
export function editsOf(triggered) {
  return triggered.flatMap(({ prop_id: name, value }) => {
    const id = name.startsWith("{") && JSON.parse(name.slice(0, name.lastIndexOf(".")));
    return id && !SLID.includes(id.kind) ? editsFor(id, value) : [];
  });
}

// Dash's report comes a frame after the change, so sliders and switches are read from the page.
export function watch(edit) {
  const read = (control, value) => {
    const id = control.closest("[id^='{']")?.id;
    if (id) editsFor(JSON.parse(id), value).forEach(edit);
  };
  new MutationObserver((changes) => {
    for (const { target } of changes) read(target, Number(target.getAttribute("aria-valuenow")));
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });
  document.addEventListener("click", ({ target }) => target.role === "switch" && read(target, target.checked), true);
}

export function draw(view, tree) {
  patchChildren(`view-${view.name}`, view.tree, tree);
  view.tree = tree;
}

// Shows the study's values, except in controls that the user is ahead in.
export function showValues(view, isBusy, sources) {
  for (const { props } of bound(view.tree)) {
    const [key, prop] = [keyOf(props.id), valueProp(props.id)];
    const value = props[prop] ?? null;
    if (served.get(key) !== JSON.stringify(value) && errors.has(key) && !sources.has(key)) clearError(key);
    served.set(key, JSON.stringify(value));
    if (props.id.kind === "number") speak(key, value);
    if (shown.get(key) === JSON.stringify(value) || isBusy(key) || errors.has(key)) continue;
    const control = document.getElementById(key);
    const isTyping = TYPED.includes(props.id.kind) && sources.has(key) && control === document.activeElement;
    const isSliding = props.updatemode === "drag" && sources.has(key);
    if (isTyping || isSliding) continue;
    shown.set(key, JSON.stringify(value));
    setProps(props.id, { [prop]: value });
  }
}

// A logarithmic slider's own value is an exponent, so a screen reader is given that of the field beside it.
function speak(key, text) {
  const slider = document.getElementById(key)?.closest(".slider");
  slider?.querySelector("[role=slider]")?.setAttribute("aria-valuetext", text);
}

// Puts a refusal under the field that caused it. Returns whether the edit came from such a field.
export function report({ id, key, value, typed, target }, { error, position }) {
  for (const [other, its] of errors) {
    if (other === key || (!error && its.target === target)) clearError(other);
  }
  if (!typed || !document.getElementById(key)) return false;
  if (error) {
    errors.set(key, id);
    const pointed = id.kind === "text" && Number.isInteger(position);
    setProps(id, { error: pointed ? [element("Span", error), excerpt(value, position)] : error });
  }
  return true;
}

export const forgetErrors = () => [...errors.keys()].forEach(clearError);

function clearError(key) {
  if (document.getElementById(key)) setProps(errors.get(key), { error: null });
  errors.delete(key);
}

function excerpt(text, position) {
  const characters = [...text]; // the server counts code points
  const before = characters.slice(Math.max(0, position - 22), position).join("").split("\n").at(-1);
  const after = characters.slice(position + 1, position + 14).join("").split("\n")[0];
  const mark = element("Mark", characters[position]?.trim() || " ");
  return element("Code", [before, mark, after], { className: "excerpt" });
}

function* bound(nodes) {
  for (const node of Array.isArray(nodes) ? nodes.filter(isComponent) : []) {
    if (valueProp(node.props.id)) yield node;
    yield* bound(node.props.children);
  }
}

function patchChildren(id, old, next) {
  const outline = (nodes) => nodes.map((node) => (isComponent(node) ? [node.type, keyOf(node.props.id)] : node));
  if (Array.isArray(old) && Array.isArray(next) && same(outline(old), outline(next))) {
    next.forEach((node, k) => isComponent(node) && patch(old[k].props, node.props));
  } else if (!same(old, next)) {
    replace(id, next);
  }
}

function patch(old, next) {
  const names = Object.keys({ ...old, ...next }).filter(
    (name) => name !== "children" && name !== valueProp(next.id) && !same(old[name], next[name]),
  );
  const changes = Object.fromEntries(names.map((name) => [name, next[name]]));
  if (names.length && pointer.down && next.updatemode === "drag") {
    // A slider's range may follow its value; under the pointer, the two would chase each other.
    held.set(keyOf(next.id), [next.id, { ...held.get(keyOf(next.id))?.[1], ...changes }]);
  } else if (names.length) {
    setKeepingFocus(next.id, changes);
  }
  patchChildren(next.id, old.children, next.children);
}

function replace(id, children) {
  for (const { props } of bound(children)) {
    shown.set(keyOf(props.id), JSON.stringify(props[valueProp(props.id)] ?? null));
    errors.delete(keyOf(props.id));
  }
  setKeepingFocus(id, { children: structuredClone(children) ?? null });
}

// New children, and even a slider's new range, make React replace the element that has the keyboard.
async function setKeepingFocus(id, props) {
  const owner = document.activeElement.closest("[id^='{']")?.id;
  setProps(id, props);
  for (const pause of owner ? [0, 50] : []) {
    await sleep(pause);
    if (document.activeElement !== document.body) continue;
    const control = document.getElementById(owner);
    (control?.querySelector("[role=slider], input:checked") ?? control)?.focus({ preventScroll: true });
  }
}
