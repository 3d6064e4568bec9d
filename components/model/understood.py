"""The model as its text was understood."""

import re

from core.models import TransferMatrix
from core.study import Study

from ..blocks import Block, Formula, Text, Verdict
from ..views import panel
from .editor import element_name

MAX_TYPESET = 4000  # characters of LaTeX in one formula; MathJax takes about 5,000
_DELAY_WITHOUT_S = re.compile(r"(?:exp|e\^)\s*[({]\s*[-−]\s*([0-9.]+)\s*[)}]")


@panel("model-formula", reads=("plant.text",))
def formula(study: Study) -> list[Block]:
    blocks = _typeset(study.plant.model)
    if slip := _DELAY_WITHOUT_S.search(study.plant.text):
        advice = f"{slip[0]} has no s, so it is a constant gain. A dead time is written exp(-{slip[1]}*s)."
        blocks.append(Verdict(advice, "warn"))
    return blocks


def _typeset(model: TransferMatrix) -> list[Block]:
    if len(latex := model.latex(6)) <= MAX_TYPESET:
        return [Formula(f"G(s) = {latex}")]
    return [
        Formula(f"g_{{{i + 1}{j + 1}}} = {latex}")
        if len(latex := element.latex(6)) <= MAX_TYPESET
        else Text(f"{element_name(i, j)} = {element.text(6)}")
        for i, row in enumerate(model.rows)
        for j, element in enumerate(row)
    ]
