"""What a worked example is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..evaluation import Evaluation, evaluate
from ..models.catalogue import CATALOGUE
from ..study import Plant, Study
from ..study.guide import PagePath
from ..study.steps import settings_of

Changes = Mapping[str, Any]  # dotted paths of the study -> values


@dataclass(frozen=True)
class Published:
    """A figure as its source prints it, None if it gives none, beside the one computed here."""

    quantity: str
    published: str | None
    computed: float | str | tuple[float, ...]
    reason: str = ""

    @property
    def shown(self) -> str:
        if isinstance(self.computed, str):
            return self.computed
        values = self.computed if isinstance(self.computed, tuple) else (self.computed,)
        texts = (f"{v:.2e}".replace("e-0", "e-") if 0 < abs(v) < 0.01 else f"{v:#.4g}" for v in values)
        return ", ".join(texts).replace("-", "−")


@dataclass(frozen=True)
class Stop:
    """A step of the guide. Its `changes` are made to the example's own settings."""

    page: PagePath
    label: str
    text: str
    changes: Changes = field(default_factory=dict)


@dataclass(frozen=True)
class Example:
    """`plant` is a key of the catalogue, or a plant. `reference` heads the column of published figures."""

    key: str
    question: str
    subject: str
    source: str
    plant: str | Plant
    stops: tuple[Stop, ...]
    suggestions: tuple[str, ...]
    figures: Callable[[], Iterable[Published]]
    settings: Changes = field(default_factory=dict)
    reference: str = "Published"

    def study(self) -> Study:
        """An ordinary study, at its first step."""
        base = study_of(self.plant, self.settings)
        states = [base.changed(stop.changes) for stop in self.stops]
        steps = [
            {"page": stop.page, "label": stop.label, "text": stop.text, "settings": settings_of(state)}
            for stop, state in zip(self.stops, states, strict=True)
        ]
        guide = {"steps": steps, "suggestions": "\n".join(self.suggestions), "source": self.source}
        return states[0].changed({"title": self.question, "guide": guide | {"example": self.key}})


def study_of(plant: str | Plant, *changes: Changes) -> Study:
    study = Study(plant=Plant.of(CATALOGUE[plant]) if isinstance(plant, str) else plant)
    return study.changed({path: value for change in changes for path, value in change.items()})


def trial_of(plant: str, *changes: Changes) -> Evaluation:
    """The closed loop exactly as the simulation page makes it."""
    study = study_of(plant, *changes)
    return evaluate(study.plant.model, study.structure, study.control, study.scenario)


def parameters(made: Evaluation, loop: int, *names: str) -> tuple[float, ...]:
    """The settings of a loop's controller, by the names that its method gives them."""
    found = dict(item for block in made.design.blocks if block.loop == loop for item in block.parameters)
    return tuple(found[name] for name in names)


def tuned(method: str, **knobs: Iterable[float | str]) -> dict[str, Any]:
    """The control section for a method, given each knob's value in every loop."""
    settings = [
        {
            "method": method,
            "key": key,
            "loop": loop,
            "value": value if isinstance(value, str) else float(value),
        }
        for key, values in knobs.items()
        for loop, value in enumerate(values)
    ]
    return {"method": method, "settings": settings}


def unit_steps(horizon: float, *times: float) -> Changes:
    """A unit step in each set-point, at these times."""
    changes = [{"channel": loop, "time": time} for loop, time in enumerate(times)]
    return {"scenario.horizon": horizon, "scenario.changes": changes}


def pinned(label: str, changes: Changes) -> dict[str, Any]:
    """A pin of the design that `changes` make, which must name the structure and the control whole."""
    return {"label": label, "structure": changes.get("structure", {}), "control": changes["control"]}
