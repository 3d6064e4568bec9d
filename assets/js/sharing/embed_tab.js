// A live plot for another web page: its title and sliders, a preview, and the code to copy.

import { button, make } from "../dom.js";
import * as session from "../session.js";
import { embedAddress, isLoopback, THIS_MACHINE } from "./address.js";
import { checkbox, labelled, row, sliderPicker, statusLine, titleField } from "./fields.js";
import { ask, call } from "./requests.js";

const TYPING = 350; // ms of silence after which the preview follows
const HEIGHT = 520; // px of the frame
const SLIDER = 40; // px more for each slider, which a phone puts under the plot
const RECORD = "A link carries no record, so others cannot see a plot of it. An HTML file shows it to everyone.";

export async function embedTab(plot) {
  const { numbers, most, made } = await plot.offer();
  const status = statusLine();
  const [code, address] = [make("textarea", { rows: 2 }), make("input")];
  for (const field of [code, address]) Object.assign(field, { readOnly: true, onfocus: () => field.select() });
  const preview = make("iframe", { title: "Preview of the embedded plot" });
  preview.onload = () =>
    preview.contentWindow.addEventListener("keydown", ({ key }) => key === "Escape" && plot.close());

  let timer, latest;
  function changed() {
    clearTimeout(timer);
    status.say();
    latest = null;
    timer = setTimeout(current, TYPING);
  }
  const title = Object.assign(titleField(plot, made.title), { oninput: changed });
  const picker = sliderPicker(numbers, most, made.sliders, changed);
  const link = make("input", { checked: made.link, onchange: changed });
  const phone = make("input", { onchange: () => preview.classList.toggle("phone", phone.checked) });

  // Whether the code is that of the choices on the screen; it is empty while they are refused.
  const current = () => (latest ??= update());
  const chosen = () => ({ title: title.value, sliders: picker.chosen(), link: link.checked });
  async function update() {
    const choices = chosen();
    const asking = ask(plot.link, { edit: call("sliders.embed", { plot: plot.view.name, ...choices }) });
    const answer = await asking.catch((error) => ({ error }));
    if (JSON.stringify(chosen()) !== JSON.stringify(choices)) return current();
    if (answer.error) {
      code.value = address.value = "";
      latest = null; // a server that did not answer may be back at the next click
      status.say(answer.error.message, "bad");
      return false;
    }
    Object.assign(plot.choices, choices);
    const src = embedAddress(plot.view.name, answer.link);
    const height = HEIGHT + SLIDER * choices.sliders.length;
    const frame = { title: title.value.trim() || plot.title, src, width: "100%", height, style: "border: 0" };
    code.value = make("iframe", frame).outerHTML;
    address.value = src;
    if (preview.contentWindow) preview.contentWindow.location.replace(src); // this adds no step to Back
    else preview.src = src;
    return true;
  }

  const copying = (label, field, done) =>
    button(label, async () => {
      if (await current()) status.say((await copyFrom(field)) ? done : "It is selected: press Ctrl+C to copy it.");
    });
  await current();
  if (plot.copied && address.value) status.say("The link to this plot is copied.");
  const form = make(
    "div",
    { className: "form" },
    labelled("Title", title),
    picker.element,
    checkbox("Link to the full study", link),
    row(labelled("Code for a web page", code), copying("Copy code", code, "The code is copied.")),
    row(labelled("Link to this plot", address), copying("Copy", address, "The link is copied.")),
    status.element,
    ...warnings(plot),
  );
  const caption = make("div", { className: "heading" }, make("span", { className: "label" }, "Preview"), checkbox("As on a phone", phone));
  return [form, make("div", { className: "preview" }, caption, preview)];
}

function warnings(plot) {
  const texts = [isLoopback() && `${THIS_MACHINE} An HTML file works anywhere.`, session.hasAttachments() && RECORD];
  return texts
    .filter(Boolean)
    .map((text) => make("p", { className: "verdict warn" }, text, " ", button("Make one", () => plot.show("HTML file"))));
}

// Over plain HTTP there is no clipboard API, and only what is inside an open dialog can be selected.
async function copyFrom(field) {
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    field.select();
    return document.execCommand("copy");
  }
}
