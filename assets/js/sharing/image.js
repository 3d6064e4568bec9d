// A plot as an image of a given size on paper, with text of a given size in points.

import { $, config } from "../dom.js";
import { refit } from "./refit.js";

const INCH = 25.4; // mm
const POINT = INCH / 72;
const DPI = 300; // what journals ask of a bitmap
const FAMILY = "Arial, Helvetica, sans-serif"; // other programs do not know the screen's system-ui

// The figure as the server sent it, zoomed as it is on the screen, and on white.
export function figureOf(view) {
  const { data, layout } = JSON.parse(view.figure);
  const area = $(".content", view.element);
  for (const [name, axis] of Object.entries(area.layout)) {
    if (/^[xy]axis/.test(name) && axis.autorange === false && layout[name]) {
      Object.assign(layout[name], { range: [...axis.range], autorange: false });
    }
  }
  const hidden = new Set(area.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name));
  const kept = data.filter((trace) => !hidden.has(trace.name));
  return { data: kept, layout: { ...layout, template: config().templates.light, font: { family: FAMILY } } };
}

// It is drawn with the screen's font and then scaled whole, so that lines and margins follow the text.
async function drawn(figure, size, format) {
  const { data, layout } = structuredClone(figure);
  const perMillimetre = layout.template.layout.font.size / (size.font * POINT);
  const [width, height] = [size.width * perMillimetre, size.height * perMillimetre].map(Math.round);
  refit({ data, layout }, width, height);
  const scale = format === "png" ? Math.round((size.width / INCH) * DPI) / width + 1e-9 : 1;
  return fetch(await window.Plotly.toImage({ data, layout, config: config().plotly }, { format, width, height, scale }));
}

// `size` is {width, height} in mm and {font} in points.
export async function svg(figure, size) {
  const picture = new DOMParser().parseFromString(await (await drawn(figure, size, "svg")).text(), "image/svg+xml");
  for (const side of ["width", "height"]) picture.documentElement.setAttribute(side, `${size[side]}mm`);
  return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
}

// It states its resolution, so that a word processor inserts it at its size.
export async function png(figure, size) {
  const bytes = await (await drawn(figure, size, "png")).arrayBuffer();
  const afterHeader = 33; // the signature, and the IHDR chunk that must come first
  return new Blob([bytes.slice(0, afterHeader), resolution(), bytes.slice(afterHeader)], { type: "image/png" });
}

// PNG's pHYs chunk: its length, its name, pixels a metre across and up, 1 for "metre", and a CRC-32.
function resolution() {
  const chunk = new Uint8Array(21);
  const words = new DataView(chunk.buffer);
  words.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const offset of [8, 12]) words.setUint32(offset, Math.round((1000 * DPI) / INCH));
  chunk[16] = 1;
  let crc = ~0;
  for (const byte of chunk.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  words.setUint32(17, ~crc >>> 0);
  return chunk;
}
