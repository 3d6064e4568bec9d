"""Controllers typed as text: one for each loop, or the whole matrix."""

from contextlib import suppress

from ..errors import InputError
from ..input_bounds import MAX_TEXT
from ..models import TransferMatrix, parse, relative_order
from ..tuning.predictor import nominal_loop, with_predictor
from .by_hand import failure_warnings, starting_pids
from .knob import Knob, Values
from .method import Block, Design, DesignTask, Method, behind_decoupler
from .smith import SMITH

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


def _loop_start(task: DesignTask) -> Values:
    pids, failure = starting_pids(task.loops())
    start = Values({("controller", i): pid.expr.text(4) for i, pid in pids.items()})
    return Values(start | {("failure", None): failure})


def _loop_knobs(task: DesignTask, start: Values) -> list[Knob]:
    predictor = "A model with dead time wraps the controller in a Smith predictor. Leave it empty for none."
    return [
        knob
        for i in task.loops().outputs
        for knob in (
            Knob("controller", i, "Controller", start.text("controller", i), main=True, kind="text"),
            Knob("model", i, "Predictor's model", "", kind="text", help=predictor),
        )
    ]


def _per_loop(task: DesignTask, values: Values) -> Design:
    loops = task.loops()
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
    return behind_decoupler(
        loops,
        controllers,
        blocks,
        (SMITH,) if models else (),
        warnings=_improper(loops.whole(controllers)) + failure_warnings(values),
        nominal=nominal_loop(primaries, models) if len(models) == task.plant.shape[0] else None,
    )


def _matrix_start(task: DesignTask) -> Values:
    """The by-hand start as text: behind the chosen decoupler, if that is stable and short enough to write."""
    for kind in (None, "static", "none"):
        with suppress(InputError):
            pids, failure = starting_pids(task.loops(kind))
            controller = task.loops(kind).whole([pid.expr for pid in pids.values()])
            short = sum(entry.size for entry in controller.entries) < MAX_TEXT / 100
            if kind == "none" or (short and not failure):
                return Values({("controller", None): controller.text(6), ("failure", None): failure})
    raise InputError("No controller could be written out for this plant. Check the model.")


def _matrix_knobs(task: DesignTask, start: Values) -> list[Knob]:
    shape = "A row for each plant input and a column for each output, as in [c11, c12; c21, c22]."
    text = start.text("controller")
    return [Knob("controller", None, "Controller matrix", text, main=True, kind="text", help=shape)]


def _whole(task: DesignTask, values: Values) -> Design:
    controller, (outputs, inputs) = parse(values.text("controller")), task.plant.shape
    if controller.shape != (inputs, outputs):
        raise InputError(
            f"The controller is {controller.size_text}, but this plant needs a {inputs}×{outputs} one: "
            "a row for each plant input, and a column for each output."
        )
    warnings = _improper(controller) + failure_warnings(values)
    return Design(controller, _element_blocks(controller), (WHOLE,), warnings=warnings)


METHODS = (
    Method(
        "typed",
        "Typed, one for each loop",
        "Advanced",
        "Write each controller as you would a plant. It acts behind the chosen pairing and decoupler. "
        r"Given a model $\bar q_{io}(s)\,e^{-\theta_i s}$ as well, it becomes the primary controller "
        "$g_{ci}$ of a Smith predictor.",
        (SMITH,),
        _loop_start,
        _loop_knobs,
        _per_loop,
    ),
    Method(
        "typed-matrix",
        "Typed, the whole matrix",
        "Advanced",
        "The matrix is used as it stands: any pairing or decoupler must be written into it.",
        (WHOLE,),
        _matrix_start,
        _matrix_knobs,
        _whole,
        "whole",
    ),
)
