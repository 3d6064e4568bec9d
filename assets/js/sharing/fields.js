// The parts of the dialog's forms. They are the browser's own controls, which work by keyboard as they are.

import { make } from "../dom.js";

const PLANT = "Plant (the controller stays as designed)";
const KINDS = { named: PLANT, element: PLANT, knob: "Controller", error: "Model error" };

export const hint = (text) => make("p", { className: "hint" }, text);
export const row = (...children) => make("div", { className: "row" }, ...children);
export const labelled = (text, control) => make("label", {}, make("span", { className: "label" }, text), control);
export const checkbox = (text, box) => make("label", { className: "tick" }, Object.assign(box, { type: "checkbox" }), text);

// A line that says how things stand, also to a screen reader. Without a tone it is plain.
export function statusLine() {
  const element = make("p", { role: "status", className: "hint" });
  const say = (text = "", tone = "") =>
    Object.assign(element, { textContent: text, className: text && tone ? `verdict ${tone}` : "hint" });
  return { element, say };
}

export function titleField(plot, value) {
  return make("input", { value, placeholder: plot.title, maxLength: 200 });
}

// Up to `most` of the numbers, each with the ends of its slider. `chosen()` gives [{key, low, high}].
export function sliderPicker(numbers, most, initial, onchange) {
  const picked = new Map(); // key -> the fields of its ends
  const list = make("div");
  const menu = make("select", {}, make("option", { value: "" }, numbers.length ? "Choose a number" : "None moves this plot"));
  const groups = {};
  for (const { key, label, kind } of numbers) {
    groups[KINDS[kind]] ??= menu.appendChild(make("optgroup", { label: KINDS[kind] ?? "Other" }));
    groups[KINDS[kind]].append(make("option", { value: key }, label));
  }
  // Arrow keys change a closed list at once, so adding takes a button.
  const add = make("button", { type: "button", className: "button" }, "Add");
  const adding = row(labelled("Add a slider", menu), add);

  function refresh() {
    for (const option of menu.options) option.disabled = picked.has(option.value);
    menu.value = "";
    menu.disabled = !numbers.length;
    add.disabled = true;
    adding.hidden = picked.size >= most;
  }

  function pick({ key, low, high }) {
    const { label } = numbers.find((number) => number.key === key);
    const ends = [low, high].map((end) => make("input", { value: Number(Number(end).toPrecision(6)) || end, oninput: onchange }));
    const remove = make("button", { type: "button", className: "button", ariaLabel: `Remove ${label}` }, "✕");
    const fields = row(labelled("From", ends[0]), labelled("To", ends[1]), remove);
    const group = list.appendChild(make("fieldset", { className: "group" }, make("legend", {}, label), fields));
    remove.onclick = () => {
      picked.delete(key);
      group.remove();
      refresh();
      menu.focus();
      onchange();
    };
    picked.set(key, ends);
    return ends[0];
  }

  menu.onchange = () => (add.disabled = !menu.value);
  add.onclick = () => {
    const first = pick(numbers.find((number) => number.key === menu.value));
    refresh();
    (adding.hidden ? first : menu).focus();
    onchange();
  };
  initial.filter(({ key }) => numbers.some((number) => number.key === key)).slice(0, most).forEach(pick);
  refresh();
  const chosen = () => [...picked].map(([key, [low, high]]) => ({ key, low: low.value, high: high.value }));
  return { element: make("div", {}, list, adding), chosen };
}
