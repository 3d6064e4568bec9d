// One plot as an HTML file that needs no server (components/sharing/offline.py).

import { make, saveAs } from "../dom.js";
import { isLoopback } from "./address.js";
import { checkbox, hint, labelled, sliderPicker, statusLine, titleField } from "./fields.js";
import { ask, call, Declined } from "./requests.js";

const DATA = '<script type="application/json" id="data">';
const NO_PLOT = "There is no such plot at this value.";

export async function fileTab(plot) {
  const { numbers, made } = await plot.offer();
  const status = statusLine();
  const title = titleField(plot, made.title);
  const count = make("input", { type: "number", value: 15, min: 2 });
  const positions = labelled("Positions of the slider", count);
  const picker = sliderPicker(numbers, 1, made.sliders, () => (positions.hidden = !picker.chosen().length));
  positions.hidden = !picker.chosen().length;
  const link = make("input", { checked: made.link && !isLoopback() });
  const save = make("button", { className: "button primary" }, "Save the HTML file");
  const progress = make("progress", { ariaLabel: "Curves computed", hidden: true });

  let saving = null;
  save.onclick = async () => {
    if (saving) return saving.abort();
    saving = new AbortController();
    plot.signal.addEventListener("abort", () => saving?.abort());
    save.textContent = "Cancel";
    Object.assign(progress, { hidden: false, value: 0 });
    status.say();
    const choices = {
      plot: plot.view.name,
      title: title.value,
      slider: picker.chosen()[0] ?? null,
      positions: Math.round(count.valueAsNumber) || 0,
      address: link.checked ? `${location.origin}${location.pathname}#${plot.link}` : "",
    };
    try {
      const { file, frames } = await written(plot.link, choices, saving.signal, (done) => (progress.value = done));
      saveAs(`${plot.view.name}.html`, file);
      const missing = frames.filter((frame) => !frame.figure).length;
      const note = missing ? ` At ${missing} of its ${frames.length} positions there is no curve, and it says why.` : "";
      status.say(`Saved ${plot.view.name}.html (${(file.size / 1e6).toFixed(1)} MB).${note}`, missing ? "warn" : "good");
    } catch (error) {
      status.say(...(saving.signal.aborted ? ["Cancelled."] : [error.message, "bad"]));
    }
    saving = null;
    save.textContent = "Save the HTML file";
    progress.hidden = true;
  };

  const about = hint(
    "One file that works with no server and no network: mail it, or upload it to a course page. " +
      "It can have one slider, whose curves are computed now.",
  );
  const linking = isLoopback() ? [] : [checkbox("Link to the full study", link)];
  const fields = [about, labelled("Title", title), picker.element, positions, ...linking];
  return [make("div", { className: "form" }, ...fields, save, progress, status.element)];
}

async function written(link, choices, signal, report) {
  const { text } = await ask(link, { edit: call("offline.empty_file", choices), signal });
  const from = text.indexOf(DATA) + DATA.length;
  const to = text.indexOf("</script>", from);
  const data = JSON.parse(text.slice(from, to));
  const edits = data.slider?.values.map((value) => call("sliders.move", value, { key: choices.slider.key })) ?? [null];
  const frames = [];
  for (const edit of edits) {
    frames.push(await frame(link, { edit, view: choices.plot, signal }));
    report(frames.length / edits.length);
  }
  if (!frames.some(({ figure }) => figure)) throw new Declined(frames[0].refusal);
  const filled = JSON.stringify({ ...data, frames }).replaceAll("<", "\\u003c"); // no name can end the script element
  return { frames, file: new Blob([text.slice(0, from), filled, text.slice(to)], { type: "text/html" }) };
}

async function frame(link, question) {
  try {
    const { content } = await ask(link, question);
    return content ? { figure: content } : { refusal: NO_PLOT };
  } catch (error) {
    if (error instanceof Declined) return { refusal: error.message };
    throw error;
  }
}
