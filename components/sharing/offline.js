// Draws a saved plot from what is in its file. `refit` is that of assets/js/sharing/refit.js.

const { frames, slider, config, template } = JSON.parse(document.getElementById("data").textContent);
const [area, input, shown, problem] = ["plot", "slider", "value", "problem"].map((id) => document.getElementById(id));

const TOUCH = matchMedia("(pointer: coarse)").matches;
const ALIKE = 6; // curves share a range up to this ratio of sizes, at which the smaller can still be read
const PADDING = 0.05; // of the span, above and below the curves

function numbers(values) {
  if (!values?.bdata) return values ?? [];
  const { buffer } = Uint8Array.from(atob(values.bdata), (character) => character.charCodeAt(0));
  return values.dtype === "f4" ? new Float32Array(buffer) : new Float64Array(buffer);
}

// The least and the greatest of what is drawn along an axis, or null if the figure sets its range itself.
function extent({ data, layout }, name) {
  const [axis, letter, id] = [layout[name], name[0], name.replace("axis", "")];
  if (!axis || axis.range || axis.autorange || axis.matches || axis.scaleanchor) return null;
  const isAlong = (other) => other === id || layout[other.replace(letter, `${letter}axis`)]?.matches === id;
  const traces = data.filter((trace) => isAlong(trace[`${letter}axis`]));
  if (traces.some((trace) => trace.type !== "scatter")) return null;
  const guides = layout.shapes.filter((shape) => shape[`${letter}ref`] === id).map((shape) => shape[`${letter}0`]);
  const values = [...traces.flatMap((trace) => [...numbers(trace[letter])]), ...guides]
    .map((value) => (axis.type === "log" ? Math.log10(value) : value))
    .filter(Number.isFinite);
  return values.length ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))] : null;
}

// Groups of like size, the smallest first. An unstable curve would flatten the stable ones on its axis.
function bySize(found) {
  const span = ({ ends }) => ends[1] - ends[0];
  const groups = [];
  let smallest = 0; // of the last group; a flat line fits anywhere
  for (const one of found.sort((a, b) => span(a) - span(b))) {
    if (!groups.length || (smallest && span(one) > ALIKE * smallest)) {
      groups.push([]);
      smallest = 0;
    }
    smallest ||= span(one);
    groups.at(-1).push(one);
  }
  return groups;
}

// Positions share their ranges, so that the curve moves and the axes do not.
function holdAxes(figures) {
  const names = new Set(figures.flatMap(({ layout }) => Object.keys(layout).filter((name) => /^[xy]axis/.test(name))));
  for (const name of names) {
    const found = figures.map((figure) => ({ axis: figure.layout[name], ends: extent(figure, name) }));
    const ofType = (type) => found.filter(({ axis, ends }) => ends && axis.type === type);
    for (const group of [...bySize(ofType("log")), ...bySize(ofType(undefined))]) {
      const all = group.flatMap(({ ends }) => ends);
      const [low, high] = [Math.min(...all), Math.max(...all)];
      const padding = name[0] === "y" ? PADDING * (high - low) : 0;
      if (high > low) group.forEach(({ axis }) => (axis.range = [low - padding, high + padding]));
    }
  }
}

async function draw() {
  const position = slider ? Number(input.value) : 0;
  const { figure, refusal } = frames[position];
  if (slider) shown.textContent = input.ariaValueText = slider.texts[position];
  problem.textContent = figure ? "" : refusal;
  if (!figure) return;
  const { data, layout } = structuredClone(figure);
  const { clientWidth, clientHeight: height } = area.parentElement;
  const width = Math.max(clientWidth, 150 * layout.meta.columns);
  Object.assign(layout, { template, width, height });
  refit({ data, layout }, width, height);
  if (TOUCH) layout.dragmode = false; // a finger scrolls the page
  await Plotly.react(area, data, layout, { ...config, displayModeBar: !TOUCH && "hover" });
}

if (slider) {
  holdAxes(frames.map((frame) => frame.figure).filter(Boolean));
  Object.assign(input, { min: 0, max: frames.length - 1, value: slider.start, oninput: draw });
}
window.addEventListener("resize", draw);
draw().then(() => (document.body.dataset.ready = ""));
