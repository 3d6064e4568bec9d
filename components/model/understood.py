"""The model as its text was understood."""

import re

from core.models import TransferMatrix
from core.models.syntax import read
from core.study import Study
from core.study.cells import element_name
from core.words import listed

from ..blocks import Block, Button, Formula, Text, Verdict
from ..views import panel
from .editor import set_text

MAX_TYPESET = 4000  # characters of LaTeX in one formula; MathJax takes about 5,000
MAX_LISTED = 5  # names in one sentence
_DELAY_WITHOUT_S = re.compile(r"(?:exp|e\^)\s*[({]\s*[-−]\s*([0-9.]+)\s*[)}]")


@panel("model-formula", reads=("plant.text",))
def formula(study: Study) -> list[Block]:
    blocks = _typeset(study.plant.model) + _account(study.plant.text)
    if slip := _DELAY_WITHOUT_S.search(study.plant.text):
        advice = f"{slip[0]} has no s, so it is a constant gain. A dead time is written exp(-{slip[1]}*s)."
        blocks.append(Verdict(advice, "warn"))
    return blocks


def _account(text: str) -> list[Block]:
    """For a script: which name was taken, and what was left. A plain formula needs no words."""
    found, blocks = read(text), list[Block]()
    sentences = [f"Took {found.name} as the model."] if found.name else []
    if found.others:
        sentences.append(f"For {_some(found.others, 'or')}, end the text with its name.")
    if found.skipped:
        sentences.append(f"Skipped the lines with {_some(found.skipped, 'and')}.")
    if sentences:
        blocks.append(Verdict(" ".join(sentences), "warn" if found.plant else "info"))
    if found.plant:
        blocks.append(Button(f"Use {found.plant}", set_text.bind(f"{text.rstrip()}\n{found.plant}")))
    if found.approximation:
        blocks.append(Verdict(found.approximation, "warn"))
    return blocks


def _some(words: tuple[str, ...], conjunction: str) -> str:
    shown = [word[:30] for word in words[:MAX_LISTED]] + ["others"] * (len(words) > MAX_LISTED)
    return f" {conjunction} ".join(listed(shown).rsplit(" and ", 1))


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
