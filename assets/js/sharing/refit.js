// The gaps between subplots are fractions of the figure, and the text in them is not. This file is also
// written into saved plots, so it imports nothing.

const MARGINS = 70; // px around the subplots, both across and up
const TICK_LABELS = 50; // px between two columns

// [name of an axis, its domain] for those that must move to leave room at this size.
export function spacing(layout, width, height) {
  return [
    ...widened(layout, "x", TICK_LABELS / (width - MARGINS)),
    ...widened(layout, "y", layout.meta.gap / (height - MARGINS)),
  ];
}

function widened(layout, letter, wanted) {
  const names = Object.keys(layout).filter((name) => name.startsWith(`${letter}axis`) && layout[name].domain);
  const spans = [...new Map(names.map((name) => layout[name].domain))].sort((a, b) => a[0] - b[0]);
  const gaps = spans.length - 1;
  const filled = spans.reduce((sum, [from, to]) => sum + to - from, 0);
  const gap = Math.min(wanted, 0.5 / gaps); // half of the figure stays for the curves
  if (gaps < 1 || 1 - filled >= gaps * gap - 1e-3) return [];
  const moved = new Map();
  let edge = 0;
  for (const [from, to] of spans) {
    const size = ((to - from) * (1 - gaps * gap)) / filled;
    moved.set(from, [edge, Math.min(1, edge + size)]);
    edge += size + gap;
  }
  return names.map((name) => [name, moved.get(layout[name].domain[0])]);
}
