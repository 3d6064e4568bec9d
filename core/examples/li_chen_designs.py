"""Li and Chen's designs, and their findings beside ours."""

from collections.abc import Iterator

import numpy as np

from ..decoupling import Decoupler, Kind
from ..interaction import steady_rga, transmission_zeros
from ..models import parse
from ..stability import Stability, loop_stability
from .example import Changes, Published, study_of, trial_of, tuned

HALF_ORDER = "half-order-wood-berry"
DIAGONAL = {"pairing": (0, 1), "reconfigure": False}  # as the paper has it
DYNAMIC: tuple[Kind, ...] = ("simplified", "ideal", "inverted")


def _decoupler(plant: str, kind: Kind) -> Decoupler:
    study = study_of(plant, {"structure": DIAGONAL})
    return study.structure.design(study.plant.model, kind)


def _word(verdict: Stability) -> str:
    return {True: "stable", False: "unstable", None: "cannot tell"}[verdict.stable]


def _state(decoupler: Decoupler) -> str:
    repaired = "repaired" if decoupler.repairs else "proper as it stands"
    return f"{repaired}, {'exact' if decoupler.exact else 'approximate'}, {_word(decoupler.stability)}"


def thermo_electric_figures() -> Iterator[Published]:
    for kind in DYNAMIC:
        yield Published(f"The {kind} decoupler", "valid", _state(_decoupler("thermo-electric", kind)))
    inner = _decoupler("thermo-electric", "inverted").blocks.gain()
    yield Published(
        "Steady gains of the inverted D12, D21", "negative (figure 6)", (inner[0, 1], inner[1, 0])
    )
    yield Published("Relative gain λ11", None, steady_rga(study_of("thermo-electric").plant.model)[0, 0])


def half_order_figures() -> Iterator[Published]:
    simplified, zeros = (
        _decoupler(HALF_ORDER, "simplified"),
        transmission_zeros(study_of(HALF_ORDER).plant.model),
    )
    delays = tuple(simplified.blocks[k, k].delay for k in (0, 1))
    yield Published("Dead time added to D11, D22", "6, 2 (equation 19)", delays)
    yield Published("The simplified decoupler", "no interaction left", _state(simplified))
    yield Published(
        "The inverted decoupler",
        "some early interaction",
        _state(_decoupler(HALF_ORDER, "inverted")),
        "No added dead time makes it causal with this pairing, so its time leads are dropped.",
    )
    yield Published(
        "The ideal decoupler",
        None,
        _word(_decoupler(HALF_ORDER, "ideal").stability),
        "The plant's right-half-plane zeros become its poles.",
    )
    yield Published("The slowest right-half-plane zero", None, zeros.zeros[0].point.real)


GAINS = (0.1, -0.05)
SINUSOID: Changes = {
    "scenario.horizon": 30,
    "scenario.changes": [
        {"channel": 0},
        {"channel": 1, "shape": "sine", "size": 0.5, "span": 2 * np.pi / 10},
    ],
}


def proportional(kind: Kind, gains: tuple[float, float]) -> Changes:
    control = tuned("typed", controller=[f"{gain:g}" for gain in gains])
    return {"structure": DIAGONAL | {"decoupler": kind}, "control": control}


def sinusoid_figures() -> Iterator[Published]:
    model = study_of(HALF_ORDER).plant.model
    yield Published(
        "Unit feedback round P22",
        "bounded (figure 9)",
        _word(loop_stability(model.select([1], [1]), parse("1"))),
        "The gain of P22 is −19.4, so the feedback is positive.",
    )
    trials = {
        kind: trial_of(HALF_ORDER, SINUSOID, proportional(kind, GAINS)) for kind in ("none", "inverted")
    }
    gains = " and ".join(f"{gain:g}".replace("-", "−") for gain in GAINS)
    yield Published(f"Gains of {gains}, inverted decoupler", None, _word(trials["inverted"].loop.stability))
    for kind, label, printed in (
        ("none", "without a decoupler", "a bias"),
        ("inverted", "decoupled", "removed"),
    ):
        loop = trials[kind].loop
        bias = (loop.gain @ loop.difference.inverse()).gain()[1, 0]
        yield Published(f"Steady offset of y2, {label}", printed, round(bias, 9) + 0.0)
