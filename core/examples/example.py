"""What a worked example is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..evaluation import Evaluation, evaluate
from ..models.catalogue import CATALOGUE
from ..study import Plant, Study, completed
from ..study.guide import Look, PagePath, Prediction, Step, Targets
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
    """A step of the guide. Its `changes` are made to the example's own settings.

    `tab`, `folds`, `control` and `sight` say where to look (`Look`). `goal` has fields of `Targets`.
    """

    page: PagePath
    label: str
    text: str
    changes: Changes = field(default_factory=dict)
    tab: str = ""
    folds: tuple[str, ...] = ()
    control: str = ""
    sight: str = ""
    ask: Prediction = field(default_factory=Prediction)
    goal: Mapping[str, float] = field(default_factory=dict)

    def step(self, study: Study) -> Step:
        """As the guide stores it, with the settings of `study`."""
        look = Look(
            tabs=(self.tab,) * bool(self.tab), folds=self.folds, control=self.control, sight=self.sight
        )
        return Step(
            page=self.page,
            label=self.label,
            text=self.text,
            settings=settings_of(study),
            look=look,
            prediction=self.ask,
            goal=Targets.read(self.goal),
        )


def asked(question: str, *choices: str, answer: int) -> Prediction:
    """`answer` counts the choices from 0."""
    return Prediction(question=question, choices="\n".join(choices), answer=answer)


@dataclass(frozen=True)
class Example:
    """`plant` is a key of the catalogue, or a plant. `reference` heads the column of published figures.

    `picture` is the lesson's key plot: the index of its step, its name, and which subplot, counted from 0.
    """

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
    picture: tuple[int, str, int] = (0, "step", 0)

    def study(self) -> Study:
        """An ordinary study, at its first step."""
        base = study_of(self.plant, self.settings)
        states = [base.changed(stop.changes) for stop in self.stops]
        guide = {
            "steps": [stop.step(state) for stop, state in zip(self.stops, states, strict=True)],
            "suggestions": "\n".join(self.suggestions),
            "source": self.source,
            "example": self.key,
            "role": "reader",
        }
        return completed(states[0].changed({"title": self.question, "guide": guide}))


def study_of(plant: str | Plant, *changes: Changes) -> Study:
    study = Study(plant=Plant.of(CATALOGUE[plant]) if isinstance(plant, str) else plant)
    return study.changed({path: value for change in changes for path, value in change.items()})


def trial_of(plant: str | Plant, *changes: Changes) -> Evaluation:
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


def optimised(**knobs: float | str) -> dict[str, Any]:
    """The control section for the optimised PID, whose knobs all loops share."""
    settings = [{"method": "optimised", "key": key, "value": value} for key, value in knobs.items()]
    return {"method": "optimised", "settings": settings}


def unit_load(horizon: float) -> Changes:
    """A unit step in the load on the first input, and no change of set-point."""
    return {"scenario.horizon": horizon, "scenario.changes": [{"signal": "load"}]}


def unit_steps(horizon: float, *times: float) -> Changes:
    """A unit step in each set-point, at these times."""
    changes = [{"channel": loop, "time": time} for loop, time in enumerate(times)]
    return {"scenario.horizon": horizon, "scenario.changes": changes}


def pinned(label: str, changes: Changes) -> dict[str, Any]:
    """A pin of the design that `changes` make, which must name the structure and the control whole."""
    return {"label": label, "structure": changes.get("structure", {}), "control": changes["control"]}
