"""The starting design: the PID with the least IAE for a goal, at one robustness."""

from dataclasses import replace

from ..tuning.optimal_pid import tune_loops
from .by_hand import FOPID, pid_design, pid_of, values_of
from .knob import Knob, Values, choice_knob, goal_knob, robustness_knob
from .method import Design, DesignTask, Method

FORMS = {"pi": "PI", "pid": "PID", "fopi": "Fractional PI", "fopid": "Fractional PID"}
GOAL = r"\min \mathrm{IAE} \quad\text{with limits on}\quad \|S\|_\infty \text{ and } \|C S\|_\infty"


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    form = replace(choice_knob("form", None, "Controller", "pid", FORMS), main=True)
    return [form, goal_knob(), robustness_knob("From fast (0) to robust (1).")]


def _derive(task: DesignTask, values: Values) -> Values:
    loops = task.loops()
    pids = tune_loops(loops, values.text("form"), values.text("goal"), values.number("robustness"))  # type: ignore[arg-type]
    return values_of(dict(zip(loops.outputs, pids, strict=True)))


def _build(task: DesignTask, values: Values) -> Design:
    loops = task.loops()
    pids = [pid_of(values, i) for i in loops.outputs]
    return pid_design(loops, pids, fractional=values.text("form").startswith("fo"))


METHODS = (
    Method(
        "optimised",
        "Optimised PID",
        "Start here",
        "All loops are tuned together, on the exact plant, for the least integral of the absolute error "
        "(IAE) after steps in the loads, in the set-points, or both. The robustness limits the peak of the "
        "sensitivity $S$ and the gain $C S$ from noise to the inputs. The set-point weight $b$ then takes "
        "out the overshoot, and the derivative acts on the measurement. To change a single number, choose "
        "“by hand”, which starts from these.",
        (GOAL, FOPID),
        lambda task: Values(),
        _knobs,
        _build,
        derive=_derive,
        derived_from=("form", "goal", "robustness"),
    ),
)
