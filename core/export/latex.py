"""An equation for a LaTeX document that loads amsmath."""

from ..models import TransferMatrix
from .document import Exported, Labels, comment, one_line, require_writable
from .line_breaking import ROOM, Equations, width

BETWEEN_COLUMNS = 10.0  # points
ROWS_KEPT_TOGETHER = 12  # about half a page of fractions
ESCAPES = str.maketrans(
    {c: "\\" + c for c in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def write(model: TransferMatrix, labels: Labels) -> Exported:
    require_writable(model)
    notes = ("Numbers are rounded to six digits.",)
    lines = comment("%", ["Written by fracloop. Needs amsmath.", labels.about, *notes])
    columns = [max(width(entry.latex(6)) for entry in column) for column in model.transpose().rows]
    if sum(columns) + BETWEEN_COLUMNS * (len(columns) - 1) <= ROOM:
        body = model.latex(6).replace(r"\\[1.2ex] ", "\\\\[2ex]\n    ")
        lines += [r"\[", f"  {labels.symbol}(s) = {body}", r"\]"]
    else:
        equations = Equations("p" if labels.symbol[-1] != "f" else "q")  # a set-point part shares the page
        for i, row in enumerate(model.rows):
            for j, entry in enumerate(row):
                place = f"_{{{i + 1}{j + 1}}}" * (model.shape != (1, 1))
                equations.define(f"{labels.symbol}{place}(s)", entry.latex(6))
        body = " \\\\\n".join(f"  {row}" for row in equations.rows)
        lines += [r"\allowdisplaybreaks"] * (len(equations.rows) > ROWS_KEPT_TOGETHER)
        lines += [r"\begin{align*}", body, r"\end{align*}"]
    for side, texts in (("Columns", labels.inputs), ("Rows", labels.outputs)):
        lines += [f"{side}: {', '.join(one_line(t).translate(ESCAPES) for t in texts)}."] if texts else []
    if labels.time_unit:
        lines.append(f"Time unit: {one_line(labels.time_unit).translate(ESCAPES)}.")
    return Exported("\n".join(lines) + "\n", None, notes)
