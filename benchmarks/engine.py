"""The engine against python-control, and how it scales. Run: python -m benchmarks.engine"""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import control
import numpy as np

import core
from core.evaluation import evaluate
from core.models import Real, TransferMatrix, lag
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study
from tests.reference import cases, times

Work = Callable[[], Any]


def side_by_side(*works: Work, rounds: int = 15) -> list[float]:
    """Median CPU seconds of each, taken in turn so that a busy machine slows all alike."""
    taken: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, record in zip(works, taken, strict=True):
            gc.collect()  # nothing worked out about a model outlives it
            start = time.process_time()
            work()
            record.append(time.process_time() - start)
    return [statistics.median(record[1:]) for record in taken]


def peak_memory(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def oustaloup(order: float, low: float = 1e-3, high: float = 1e3, n: int = 5) -> Any:
    k = np.arange(2 * n + 1)
    zeros, poles = (low * (high / low) ** ((k + 0.5 + sign * order / 2) / (2 * n + 1)) for sign in (-1, 1))
    return control.tf(high**order * np.poly(-zeros), np.poly(-poles))


def with_python_control(case: dict[str, Any]) -> Real:
    """The fractional Wood-Berry loop as a user of python-control would build it."""
    s = {order: control.ss(oustaloup(order)) for order in (0.8, 0.9, 0.85, 0.7, 0.95)}

    def block(rational: Any, dead_time: float) -> Any:
        return rational * control.ss(control.tf(*control.pade(dead_time, 5)))

    def matrix(entries: list[Any]) -> Any:
        gather, spread = np.kron(np.eye(2), [[1, 1]]), np.tile(np.eye(2), (2, 1))
        return control.ss([], [], [], gather) * control.append(*entries) * control.ss([], [], [], spread)

    lags = [t * s[order] + 1 for t, order in ((16.7, 0.8), (21, 0.9), (10.9, 0.85), (14.4, 0.7))]
    parts = zip((12.8, -18.9, 6.6, -19.4), lags, (1, 3, 7, 3), strict=True)
    plant = matrix([block(gain * below**-1, dead_time) for gain, below, dead_time in parts])
    one = control.ss([], [], [], 1)
    cross = block(18.9 / 12.8 * lags[0] * lags[1] ** -1, 2), block(6.6 / 19.4 * lags[3] * lags[2] ** -1, 4)
    pi = control.append(
        control.ss(0.35 * (1 + 0.09 * s[0.95] ** -1)), control.ss(-0.07 * (1 + 0.12 * s[0.9] ** -1))
    )
    loop = control.feedback(plant * matrix([one, *cross, one]) * pi, np.eye(2))
    t = times(case)
    return np.asarray(control.forced_response(loop, t, np.array([t >= 0, t >= 100], dtype=float)).outputs.T)


def with_fracloop(case: dict[str, Any], points: int | None = None, limits: Any = None) -> Real:
    t = np.linspace(0, case["end"], points or case["points"])
    plant, controller = core.parse(case["plant"]), core.parse(case["controller"])
    return core.closed_loop(plant, controller, t, case["setpoints"], limits).y


def six_by_six() -> dict[str, Any]:
    """A seeded, diagonally dominant plant with 36 different orders and dead times, under six FOPI loops."""
    rng = np.random.default_rng(6)

    def element(gain: float) -> Any:
        return lag(gain, *np.round([rng.uniform(8, 25), rng.uniform(0.7, 1), rng.uniform(1, 6)], 2))

    plant = TransferMatrix([element(2 if i == j else 0.3) for j in range(6)] for i in range(6))
    controller = TransferMatrix.identity(6) * core.parse("0.5+0.05/s^0.95")[0, 0]
    steps = [[0, 0, 1], [5, 100, 1]]
    return {
        "plant": plant.text(),
        "controller": controller.text(),
        "end": 200,
        "points": 2001,
        "setpoints": steps,
    }


def scaling(name: str, case: dict[str, Any], limits: list[tuple[float, float]]) -> None:
    works = [lambda n=n: with_fracloop(case, n) for n in (2001, 20_001, 200_001)]
    *seconds, limited = side_by_side(*works, lambda: with_fracloop(case, limits=limits), rounds=7)
    memory = [peak_memory(work) for work in works]
    print(f"\n{name}")
    for k, points in enumerate(("2,001", "20,001", "200,001")):
        growth = (
            f"  x{seconds[k] / seconds[k - 1]:.1f} time, x{memory[k] / memory[k - 1]:.1f} memory" if k else ""
        )
        print(f"  {points:>8} samples: {seconds[k] * 1e3:6.1f} ms, {memory[k]:5.1f} MB{growth}")
    print(f"  with saturation:  {limited * 1e3:6.1f} ms, x{limited / seconds[0]:.1f} the linear run")


def on_the_page(key: str, method: str, decoupler: str) -> None:
    """The default scenario of /simulate, with anti-windup and every input limited to 70 % of its swing."""
    study = Study(plant=Plant.of(CATALOGUE[key])).changed(
        {"control.method": method, "structure.decoupler": decoupler}
    )
    made = evaluate(study.plant.model, study.structure, study.control, study.scenario)
    limits = [(0.7 * min(u.min(), 0), 0.7 * max(u.max(), 0)) for u in made.run.u.T]

    def run(limits: Any) -> Any:
        steps = made.run.setpoints
        loop, options = made.loop, {"loads": made.run.loads, "anti_windup": True}
        return core.closed_loop(
            loop.plant, loop.controller, made.run.t, steps, limits, reference=loop.reference, **options
        )

    linear, limited = side_by_side(lambda: run(None), lambda: run(limits), rounds=5)
    print(f"  {key}, {method}, {decoupler}:", end=" ")
    print(f"{linear * 1e3:.1f} and {limited * 1e3:.0f} ms, x{limited / linear:.1f}")


def main() -> None:
    case = cases("closed_loop")[1]
    ours, theirs = side_by_side(lambda: with_fracloop(case), lambda: with_python_control(case))
    errors = [
        np.abs(run(case)[case["rows"]] - case["y"]).max() for run in (with_fracloop, with_python_control)
    ]
    print("Fractional Wood-Berry, from model text to response (the reference has six decimals)")
    print(f"  fracloop        {ours * 1e3:6.1f} ms, error {errors[0]:.1e}")
    print(f"  python-control  {theirs * 1e3:6.1f} ms, error {errors[1]:.1e}")
    print(f"  x{theirs / ours:.1f} faster, x{errors[1] / errors[0]:,.0f} closer")
    scaling("Fractional Wood-Berry", case, [(-0.2, 0.35), (-0.15, 0.15)])
    scaling("Wood-Berry, PI", cases("saturation")[0], cases("saturation")[0]["limits"])
    scaling("6x6", six_by_six(), [(-0.6, 0.6)] * 6)
    print("\nFrom built models, linear and limited")
    on_the_page("wood-berry-0.9", "optimised", "none")
    on_the_page("wood-berry-0.9", "simc", "none")
    on_the_page("vinante-luyben", "optimised", "simplified")
    on_the_page("wood-berry-0.9", "f-sdsp", "none")
    on_the_page("heavy-oil", "imc-pid", "static")


if __name__ == "__main__":
    main()
