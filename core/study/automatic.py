"""Settings that fracloop chooses unless the user does. The study stores the choice beside the blank."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from ..errors import InputError
from ..models import TransferMatrix
from .base import Section
from .plant import Plant

Digest = Annotated[str, Field(max_length=16)]
Positive = Annotated[float, Field(gt=0, le=1e100)]


class Chosen(Section):
    """What the rules gave for the plant with this digest."""

    plant: Digest


class Automatic(Section):
    """A section in which each field of `RULES` follows the plant while it is blank.

    `chosen` has a field of the same name for each. It is filled in before a study is shared and dropped when
    the plant is edited, so a better rule never moves a shared plot.
    """

    RULES: ClassVar[dict[str, Callable[[TransferMatrix], Any]]]

    chosen: Chosen | None = None

    def value(self, name: str, model: TransferMatrix) -> Any:
        """The user's value, or else the stored choice, or else today's."""
        return getattr(self, name) or (getattr(self.chosen, name) if self.chosen else self.RULES[name](model))

    def with_choices(self, plant: Plant) -> Self:
        if self.chosen is None:
            with suppress(InputError):  # the view that needs the value says why there is none
                choices = {name: rule(plant.model) for name, rule in self.RULES.items()}
                return self.changed({"chosen": {"plant": plant.digest, **choices}})
        return self

    def for_plant(self, plant: Plant) -> Self:
        stale = self.chosen is not None and self.chosen.plant != plant.digest
        return self.model_copy(update={"chosen": None}) if stale else self

    def only(self, paths: Sequence[str]) -> Self:
        return super().only([*paths, "chosen"] if self.RULES.keys() & set(paths) else paths)
