"""Controllers typed as text: one for each loop, or the whole matrix."""

from contextlib import suppress
from functools import lru_cache

from ..errors import InputError
from ..input_bounds import MAX_TEXT
from ..models import TransferMatrix, parse, relative_order
from .by_hand import starting_tuning
from .loops import Problem
from .predictor import SMITH, nominal_loop, with_predictor
from .result import Block, Design, Knob, Method, Values

WHOLE = r"u = C(s)\,(r - y)"


def _element_blocks(matrix: TransferMatrix) -> tuple[Block, ...]:
    """The elements that are not zero, each under the loop whose error it acts on."""
    return tuple(
        Block(f"C{i + 1}{j + 1}", entry, j)
        for i, row in enumerate(matrix.rows)
        for j, entry in enumerate(row)
        if not entry.is_zero
    )


def _improper(controller: TransferMatrix) -> tuple[str, ...]:
    if all(relative_order(entry) >= 0 for entry in controller.entries):
        return ()
    return (
        "The controller is improper: its gain grows without bound with frequency. Filter the derivative.",
    )


def _loop_defaults(problem: Problem) -> list[Knob]:
    loops, found = problem.loops(), []
    predictor = "A model with dead time wraps the controller in a Smith predictor. Leave it empty for none."
    for i, pid in zip(loops.outputs, starting_tuning(loops)[0], strict=True):
        found.append(Knob("controller", i, "Controller", pid.expr.text(4), main=True, kind="text"))
        found.append(Knob("model", i, "Predictor's model", "", kind="text", help=predictor))
    return found


def _per_loop(problem: Problem, values: Values) -> Design:
    loops = problem.loops()
    blocks, primaries, models, controllers = [], [], [], []
    for i in loops.outputs:
        primary, model = values.element("controller", i), values.element("model", i)
        if primary is None:
            raise InputError(f"The controller of loop {i + 1} is empty. Type 0 to leave the loop open.")
        blocks.append(Block(f"Controller {i + 1}", primary, i))
        blocks += [Block(f"Predictor's model {i + 1}", model, i)] if model else []
        primaries.append(primary)
        models += [model] if model else []
        controllers.append(with_predictor(primary, model) if model else primary)
    controller, failure = loops.whole(controllers), starting_tuning(loops)[1]
    return Design(
        controller,
        (*blocks, *loops.blocks),
        (loops.form, SMITH) if models else (loops.form,),
        loops.notes,
        _improper(controller) + ((failure,) if failure else ()),
        nominal=nominal_loop(primaries, models) if len(models) == problem.plant.shape[0] else None,
    )


@lru_cache(maxsize=16)
def _written_start(problem: Problem) -> tuple[str, str]:
    """The by-hand start as text, and why it is not stable if so.

    It stands behind the study's decoupler if that gives a stable loop and is short enough to write out.
    """
    for kind in (None, "static"):
        with suppress(InputError):
            pids, failure = starting_tuning(problem.loops(kind))
            controller = problem.loops(kind).whole([pid.expr for pid in pids])
            if not failure and sum(entry.size for entry in controller.entries) < MAX_TEXT / 100:
                return controller.text(6), ""
    pids, failure = starting_tuning(problem.loops("none"))
    return problem.loops("none").whole([pid.expr for pid in pids]).text(6), failure


def _matrix_defaults(problem: Problem) -> list[Knob]:
    shape = "A row for each plant input and a column for each output, as in [c11, c12; c21, c22]."
    text = _written_start(problem)[0]
    return [Knob("controller", None, "Controller matrix", text, main=True, kind="text", help=shape)]


def _whole(problem: Problem, values: Values) -> Design:
    controller, (outputs, inputs) = parse(values.text("controller")), problem.plant.shape
    if controller.shape != (inputs, outputs):
        raise InputError(
            f"The controller is {controller.size_text}, but this plant needs a {inputs}×{outputs} one: "
            "a row for each plant input, and a column for each output."
        )
    warnings = _improper(controller)
    if values.text("controller") == (start := _written_start(problem))[0] and start[1]:
        warnings += (start[1],)
    return Design(controller, _element_blocks(controller), (WHOLE,), warnings=warnings)


METHODS = (
    Method(
        "typed",
        "Typed, one for each loop",
        "Type any transfer function for each loop, with or without a Smith predictor.",
        "Write each controller as you would a plant. It acts behind the chosen pairing and decoupler. "
        r"Given a model $\bar q_{io}(s)\,e^{-\theta_i s}$ as well, it becomes the primary controller "
        "$g_{ci}$ of a Smith predictor.",
        (SMITH,),
        _loop_defaults,
        _per_loop,
    ),
    Method(
        "typed-matrix",
        "Typed, the whole matrix",
        "Type the whole controller, from every error to every plant input.",
        "The matrix is used as it stands: any pairing or decoupler must be written into it.",
        (WHOLE,),
        _matrix_defaults,
        _whole,
        "none",
    ),
)
