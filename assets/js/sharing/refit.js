// Figures are laid out for a wide card. At another size, the text between their subplots needs room made for
// it. This file is also written into saved plots, so it imports nothing.

const MARGINS = 70; // px around the subplots, both across and up
const TICK_LABELS = 50; // px between two columns
const LINE = 16; // px of one line of text
const LEGEND_ENTRY = 50; // px for the sample of a curve, beside its name
const LEGEND_ROW = 19; // px
const DECADE = 70; // px for a label on a logarithmic axis

// Widens the gaps and breaks long titles, in place. The layout must have its template.
export function refit({ data, layout }, width, height) {
  const theme = layout.template.layout;
  const measure = ruler(layout.font?.family ?? theme.font.family);
  const [length, titleLength] = [theme.font, theme.yaxis.title.font].map(({ size }) => (text) => measure(text, size));
  const across = width - MARGINS - LINE; // a broken axis title takes a line more

  widen(axesOf(layout, "x"), TICK_LABELS / (width - MARGINS));
  for (const axis of axesOf(layout, "x").filter((axis) => axis.type === "log" && axis.nticks)) {
    axis.nticks = Math.min(axis.nticks, Math.max(2, Math.floor((span(axis) * across) / DECADE)));
  }
  const [top, between] = wrapTitles(layout, across, length);
  const notes = layout.annotations.filter((note) => note.yref === "paper" && note.yshift);
  for (const note of notes) note.yshift = Math.max(note.yshift, LINE * top + 2);
  const names = layout.showlegend ? data.filter((trace) => trace.showlegend).map((trace) => trace.name) : [];
  const legend = rowsOf(names.map((name) => LEGEND_ENTRY + length(name)), across);
  layout.legend = { ...layout.legend, tracegroupgap: 0 };
  layout.margin.t = Math.max(layout.margin.t, 10 + LEGEND_ROW * legend + LINE * (top + Math.sign(notes.length)));

  const up = Math.max(height - layout.margin.t - layout.margin.b, MARGINS);
  widen(axesOf(layout, "y"), (layout.meta.gap + LINE * Math.max(0, between - 1)) / up);
  for (const axis of axesOf(layout, "y").filter((axis) => axis.title?.text)) {
    wrap(axis.title, span(axis) * up + LINE / 2, titleLength);
  }
}

const span = (axis) => axis.domain[1] - axis.domain[0];
const axesOf = (layout, letter) =>
  Object.entries(layout).flatMap(([name, axis]) => (name.startsWith(`${letter}axis`) && axis.domain ? [axis] : []));

// Returns the most lines in a subplot's title: in the first row, and in the others.
function wrapTitles(layout, across, length) {
  const most = [0, 0];
  for (const title of layout.annotations.filter(({ xref, y }) => xref?.endsWith("domain") && y === 1)) {
    const [x, y] = [title.xref, title.yref].map((ref) => layout[ref.replace(/^(.)(\d*).*/, "$1axis$2")]);
    const row = y.domain[1] > 0.999 ? 0 : 1;
    most[row] = Math.max(most[row], wrap(title, span(x) * across + LINE, length));
  }
  return most;
}

function rowsOf(widths, room) {
  let [rows, used] = [0, Infinity];
  for (const width of widths) [rows, used] = used + width > room ? [rows + 1, width] : [rows, used + width];
  return rows;
}

function ruler(family) {
  const context = document.createElement("canvas").getContext("2d");
  return (text, size) => Object.assign(context, { font: `${size}px ${family}` }).measureText(text).width;
}

// Breaks the text of a title at spaces, and returns its number of lines.
function wrap(title, room, length) {
  const lines = [];
  for (const word of title.text.split(/ |<br>/)) {
    if (lines.length && length(`${lines.at(-1)} ${word}`) <= room) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  title.text = lines.join("<br>");
  return lines.length;
}

// Shrinks the subplots alike, until the gaps between them are this fraction of the whole.
function widen(axes, wanted) {
  const spans = [...new Map(axes.map((axis) => axis.domain))].sort((a, b) => a[0] - b[0]);
  const gaps = spans.length - 1;
  const filled = spans.reduce((sum, [from, to]) => sum + to - from, 0);
  const gap = Math.min(wanted, 0.5 / gaps); // half of the figure stays for the curves
  if (gaps < 1 || 1 - filled >= gaps * gap) return;
  const moved = new Map();
  let edge = 0;
  for (const [from, to] of spans) {
    const size = ((to - from) * (1 - gaps * gap)) / filled;
    moved.set(from, [edge, Math.min(1, edge + size)]);
    edge += size + gap;
  }
  for (const axis of axes) axis.domain = moved.get(axis.domain[0]);
}
