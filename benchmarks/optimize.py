"""The best design against the published ones, and the cost of tuning. Run: python -m benchmarks.optimize

Each search is given the published design's own three peaks as limits. Both controllers are then simulated by
the engine on the reference scenario. Times are CPU time; set OPENBLAS_NUM_THREADS=1 to make that one core's.
"""

import statistics
import time
from dataclasses import replace

import numpy as np

from core import optimize, parse
from core.methods import METHODS
from core.study.control import Control
from core.study.design import design
from core.study.structure import Structure
from core.tuning.search.family import MU, SIGMA
from core.tuning.search.finalists import finished
from core.tuning.search.starts import MODERATE, given_limits, slowed, starts
from core.tuning.search.structures import FAMILIES, Exploration
from core.tuning.search.surrogate import SearchTask
from tests.reference import cases
from tests.tuning.cases import PUBLISHED, dense_peaks, plant, scenario_iae

SEEDS = (0, 1, 2)


def timed(call, *arguments, **keywords):
    began = time.process_time()
    result = call(*arguments, **keywords)
    return result, time.process_time() - began


def against_the_published():
    print("Plant                    Seed  Published IAE  Found IAE  Ratio  Worst peak / limit  Seconds")
    for name, case in PUBLISHED.items():
        model, limits = parse(case["plant"]), [case[key] for key in ("peak_S", "peak_WT", "peak_CS")]
        published = scenario_iae(case, parse(case["controller"]))
        for seed in SEEDS:
            found, seconds = timed(optimize, model, *limits, seed=seed)
            iae = scenario_iae(case, found.controller)
            worst = (dense_peaks(model, found.controller, 200_001) / limits).max()
            print(
                f"{name:24} {seed:4}  {published:13.2f}  {iae:9.2f}  {iae / published:5.3f}"
                f"  {worst:18.5f}  {seconds:7.1f}"
            )


def by_structure():
    """Every structure is refined as far as a winner is. The richest is also run without fractional orders."""
    richest = FAMILIES[-1]
    names = tuple(name for name in richest.names if name not in (SIGMA, MU))
    integer = replace(richest, title="Integer PIDs with dead times, predictors and second paths", names=names)
    families = [FAMILIES[0], *FAMILIES[2:-1], integer, richest]
    print("\nIAE over the published design's, by structure")
    for name, case in PUBLISHED.items():
        model = parse(case["plant"])
        limits = given_limits(model, case["peak_S"], case["peak_WT"], case["peak_CS"])
        near = tuple(slowed(start, model, limits) for start in starts(model, MODERATE))
        explored = Exploration(SearchTask(model, limits), near, 0, lambda fraction, text: None)
        explored.families = families
        with np.errstate(all="ignore"):
            explored.run()
            explored.found = {family: explored.deepened(found) for family, found in explored.found.items()}
            checked = {
                family: finished(family, found, explored.steps) for family, found in explored.found.items()
            }
        print(name)
        for family in families:
            found = checked.get(family)
            ratio = found and f"{scenario_iae(case, found.parameters.controller()) / case['iae']:.3f}"
            print(f"  {family.title:78} {ratio or 'misses the limits'}")


def by_size():
    print("\nSearch with no limits given   Seconds  Verdict")
    texts = ["p2", "wood-berry", *(case["plant"] for case in cases("columns"))]
    for model in map(plant, texts):
        found, seconds = timed(optimize, model)
        print(f"{model.size_text:29} {seconds:7.1f}  {found.assessment.level}")


def by_method():
    print("\nMethod on Vinante-Luyben   First design (ms)  Slider move (ms)")
    model, structure = plant("vinante-luyben"), Structure()
    for method in (key for key in METHODS if key not in ("best", "typed", "typed-matrix")):
        control = Control(method=method)
        first, cold = timed(design, model, structure, control)
        knob = first.knobs[0]
        moved = [control.set(knob.key, knob.loop, knob.value * (1 - k / 200)) for k in range(1, 41)]
        warm = statistics.median(timed(design, model, structure, setting)[1] for setting in moved)
        print(f"{method:26} {1e3 * cold:17.0f}  {1e3 * warm:16.1f}")


if __name__ == "__main__":
    by_method()
    against_the_published()
    by_structure()
    by_size()
