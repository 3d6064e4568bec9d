// Curves on a canvas over a plot's axes: the live ones during a drag, for which Plotly's redraw is too slow,
// and the ghost of those from before. Neither is part of the figure, so neither reaches hover or a download.

import { $, fromBase64, make } from "./dom.js";

const MOST_GHOSTS = 6; // in one subplot; more would hide the curves themselves
const ARRAYS = { f4: Float32Array, f8: Float64Array };
const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1], longdashdot: [5, 2, 1, 2] };

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const numbers = (values) => (values.bdata ? new ARRAYS[values.dtype](fromBase64(values.bdata).buffer) : values);
// The few marks that tell a line from another wait for the full drawing.
const isLine = ({ mode, marker }) => mode === "lines" || (mode === "lines+markers" && marker?.maxdisplayed > 0);
const isCurve = (trace) => trace.type === "scatter" && isLine(trace) && !trace.fill;
const isDots = (trace) => trace.type === "scatter" && trace.mode === "markers" && !trace.error_y;
const outline = ({ data, layout }) => [layout.uirevision, data.map((t) => [t.name, t.mode, t.xaxis, t.yaxis])];

// Draws the figure over the one that Plotly has, if it differs only in what a canvas can show.
export function draw(area, figure) {
  const drawn = area.drawn?.();
  if (!drawn || !area._fullLayout || !same(outline(drawn), outline(figure))) return false;
  const fixed = (trace, k) => same(trace, drawn.data[k]);
  if (!figure.data.every((trace, k) => isCurve(trace) || isDots(trace) || fixed(trace, k))) return false;
  const context = cleared(area, "live");
  const groups = new Map([...area.querySelectorAll(".scatterlayer .trace")].map((g) => [g.__data__[0].trace.index, g]));
  figure.data.forEach((trace, k) => {
    groups.get(k)?.classList.toggle("outdated", !fixed(trace, k));
    if (!fixed(trace, k) && area._fullData[k].visible === true) paint(area, context, trace, area._fullData[k]);
  });
  // Guides and notes that have moved are left out until the full drawing.
  for (const [part, selector] of Object.entries({ shapes: ".shape-group", annotations: ".annotation" })) {
    for (const element of area.querySelectorAll(selector)) {
      const k = element.dataset.index;
      element.classList.toggle("outdated", !same(drawn.layout[part]?.[k], figure.layout[part]?.[k]));
    }
  }
  area.shown = figure;
  ghost(area, area.ghost);
  area.dispatchEvent(new Event("sketched"));
  return true;
}

// Before Plotly draws the figure in this JSON.
export function erase(area, json) {
  let figure;
  area.drawn = () => (figure ??= JSON.parse(json));
  area.shown = null;
  $("canvas.live", area.parentElement)?.remove();
  for (const element of area.querySelectorAll(".outdated")) element.classList.remove("outdated");
}

// The curves of `before` that the plot no longer has.
export function ghost(area, before) {
  area.ghost = before;
  const now = before && area._fullLayout && (area.shown ?? area.drawn());
  const comparable = now && now.layout.uirevision === before.layout.uirevision;
  const kept = new Set(comparable ? now.data.map(({ y }) => y?.bdata) : []);
  const hidden = new Set(comparable ? area._fullData.filter((t) => t.visible !== true).map((t) => t.name) : []);
  const gone = comparable ? before.data.filter((t) => isCurve(t) && !kept.has(t.y.bdata) && !hidden.has(t.name)) : [];
  const shown = gone.filter((trace) => gone.filter((other) => other.yaxis === trace.yaxis).length <= MOST_GHOSTS);
  area.closest(".view").classList.toggle("haunted", shown.length > 0);
  const canvas = $("canvas.ghost", area.parentElement);
  if (!shown.length) return canvas?.remove();
  const state = shown.flatMap((trace) => [trace, ...axesOf(area, trace).flatMap((axis) => place(axis))]);
  if (canvas?.state.length === state.length && canvas.state.every((part, k) => part === state[k])) return;
  const context = cleared(area, "ghost");
  context.canvas.state = state;
  for (const trace of shown) paint(area, context, trace, { line: { color: area._fullLayout.font.color, ...trace.line } });
}

const axesOf = (area, trace) => [trace.xaxis, trace.yaxis].map((id) => area._fullLayout[id.replace(/^./, "$&axis")]);
const place = (axis) => (axis ? [...axis.range, axis._offset, axis._length] : []);

function cleared(area, name) {
  const canvas = $(`canvas.${name}`, area.parentElement) ?? make("canvas", { className: `sketch ${name}` });
  if (!canvas.isConnected) area.after(canvas);
  const { width, height } = area._fullLayout;
  const size = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) {
    [canvas.width, canvas.height] = size;
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

// From a value to a pixel. A curve that runs away is cut far outside the plot, where a canvas still draws it.
function scale({ range: [from, to], type, _offset, _length }, upwards) {
  return (value) => {
    const share = ((type === "log" ? Math.log10(value ?? NaN) : (value ?? NaN)) - from) / (to - from);
    return _offset + _length * Math.min(Math.max(upwards ? 1 - share : share, -1e3), 1e3);
  };
}

function paint(area, context, trace, { line, marker }) {
  const [across, up] = axesOf(area, trace);
  if (!across || !up) return;
  const [xs, ys] = [Array.from(numbers(trace.x), scale(across)), Array.from(numbers(trace.y), scale(up, true))];
  context.save();
  context.beginPath();
  context.rect(across._offset, up._offset, across._length, up._length);
  context.clip();
  if (isCurve(trace)) stroke(context, xs, ys, line);
  else dot(context, xs, ys, marker);
  context.restore();
}

function stroke(context, xs, ys, { color, width = 2, dash, shape }) {
  Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "bevel" });
  context.setLineDash((DASHES[dash] ?? []).map((length) => length * Math.max(width, 3)));
  context.beginPath();
  let last = null; // the index of the point that the pen is on
  xs.forEach((x, k) => {
    if (Number.isNaN(x + ys[k])) return void (last = null);
    if (last === null) context.moveTo(x, ys[k]);
    else if (Math.abs(x - xs[last]) + Math.abs(ys[k] - ys[last]) < 1) return; // within a pixel
    else {
      if (shape === "hv") context.lineTo(x, ys[last]);
      context.lineTo(x, ys[k]);
    }
    last = k;
  });
  context.stroke();
}

function dot(context, xs, ys, { color, size, line }) {
  Object.assign(context, { fillStyle: color, strokeStyle: line?.color, lineWidth: line?.width });
  xs.forEach((x, k) => {
    context.beginPath();
    context.arc(x, ys[k], size / 2, 0, 2 * Math.PI);
    context.fill();
    if (line?.width) context.stroke();
  });
}
