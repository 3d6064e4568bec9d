"""The public call for a test in time."""

from collections.abc import Iterable, Mapping

from numpy.typing import ArrayLike

from ..errors import InputError
from ..models import FORMS, PARAMETERS
from .experiment import Experiment
from .methods import TYPED, estimate
from .optimal import AUTO
from .result import Bounds, Fit, Progress, Settings
from .typed import held_numbers, require_model_text


def identify(
    t: ArrayLike,
    u: ArrayLike | None,
    y: ArrayLike,
    u_before: ArrayLike | None = None,
    form: str | None = None,
    *,
    fixed: Mapping[str, float] | Iterable[str] = (),
    bounds: Bounds | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit a model to a test, by least squares on the output error.

    Parameters
    ----------
    t : array_like, shape (rows,)
        The times, which need not be evenly spaced.
    u, y : array_like, shape (rows,) or (rows, signals)
        The inputs, held between samples, and the outputs. With ``u=None`` a unit step at the first row is
        assumed. NaN marks a missing sample.
    u_before : array_like, optional
        The inputs before the first row. By default their first values, or zero if they never change.
    form : str, optional
        ``"auto"`` chooses a form for each element. A name from `core.models.FORMS`, such as
        ``"second-order"``, gives every element that form. Any other text is a model, whose named numbers
        are fitted from the values that it gives them. In all three cases the initial state is estimated
        if the record needs it. Without `form`, every element is K exp(−L s)/(T s^α + 1), from rest.
    fixed : dict or list, optional
        Parameters that are not fitted, such as ``{"L": 0}``. For model text, a list of names will do.
    bounds : dict, optional
        For model text, ``(lowest, highest)`` by name. None leaves that end open.
    progress : callable, optional
        Called now and then with the share that is done and the name of the output.

    Returns
    -------
    Fit
        With ``.plant``, ``.warnings`` and, for each output, ``.rmse``, ``.r2`` and ``.fractional``: whether
        the data needs a fractional order. ``.elements`` holds each element's form, parameters and
        intervals, ``.choices`` the forms that were tried, ``.parameters`` the numbers of model text, and
        ``.operating_point`` the levels and ranges of the signals.

    Examples
    --------
    >>> t = np.linspace(0, 60, 301)
    >>> y = core.step(core.parse("2*exp(-1.5*s)/((8*s+1)*(3*s+1))"), t)[:, 0, 0]
    >>> fit = core.identify(t, None, y, form="auto")
    >>> fit.plant.text(3), fit.fractional
    ('2*exp(-1.5*s)/(24*s^2 + 11*s + 1)', (False,))
    >>> fit = core.identify(t, None, y, form="K = 1; T = 5; K*exp(-1.5*s)/((T*s+1)*(3*s+1))")
    >>> round(fit.parameters["T"], 2)
    8.0
    """
    test = Experiment.of(t, u, y, u_before)
    if form is not None and not (isinstance(form, str) and form in (AUTO, *FORMS)):
        text = require_model_text(form)
        settings = Settings(held_numbers(text, fixed), initial_state=True, text=text, bounds=bounds or {})
        return estimate(test, TYPED, settings, progress)
    method = "least-squares" if form in (None, "fractional") else str(form)
    return estimate(
        test,
        method,
        Settings(by_parameter(fixed, bounds), initial_state=bool(form), defer_verdicts=True),
        progress,
    )


def by_parameter(fixed: Mapping[str, float] | Iterable[str], bounds: Bounds | None) -> dict[str, float]:
    """Fixed values of a named form, which may be given by symbol."""
    if bounds or (fixed and not isinstance(fixed, Mapping)):
        raise InputError(
            "Bounds, and fixed names without values, need model text as the form, such as "
            "'K = 1; T = 5; K/(T*s+1)'."
        )
    names = {word: name for name, p in PARAMETERS.items() for word in (p.symbol, p.identifier)}
    return (
        {names.get(word, word): value for word, value in fixed.items()} if isinstance(fixed, Mapping) else {}
    )
