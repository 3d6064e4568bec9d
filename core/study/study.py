"""The whole study, and the adoption of a new plant."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from ..models.catalogue import CATALOGUE, DEFAULT
from .automatic import Automatic
from .base import Section
from .control import Control
from .display import Display
from .embedding import Embedding
from .exporting import Exporting
from .guide import Guide
from .identification import Identification
from .plant import Plant
from .scenario import Bench, Scenario
from .structure import Comparison, Interaction, Structure
from .whatif import WhatIf

EDITED = " (edited)"
CATALOGUE_TITLES = {entry.title for entry in CATALOGUE.values()}


class Study(Section):
    """Every parameter of a design. It is the share link, the saved file and the cache key."""

    model_config = ConfigDict(validate_default=True)

    title: Annotated[str, Field(max_length=200)] = ""
    notes: Annotated[str, Field(max_length=10_000)] = ""
    plant: Plant = Field(default_factory=lambda: Plant.of(DEFAULT))
    display: Display = Field(default_factory=Display)
    identification: Identification = Field(default_factory=Identification)
    structure: Structure = Field(default_factory=Structure)
    control: Control = Field(default_factory=Control)
    scenario: Scenario = Field(default_factory=Scenario)
    bench: Bench = Field(default_factory=Bench)
    interaction: Interaction = Field(default_factory=Interaction)
    comparison: Comparison = Field(default_factory=Comparison)
    exporting: Exporting = Field(default_factory=Exporting)
    guide: Guide = Field(default_factory=Guide)
    embedding: Embedding = Field(default_factory=Embedding)
    whatif: WhatIf = Field(default_factory=WhatIf)

    @field_validator("*")
    @classmethod
    def _fits_the_plant(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, Section) and "plant" in info.data:
            plant = info.data["plant"]
            return (value.for_plant(plant) if isinstance(value, Automatic) else value).resized(*plant.shape)
        return value


def adopt(study: Study, plant: Plant) -> Study:
    """The study with another plant, and without the choices that were made for the old one."""
    kept = {
        name: section.for_new_plant()
        for name, section in study
        if isinstance(section, Section) and name != "plant"
    }
    return study.changed(kept | {"plant": plant})


def edited(plant: Plant, text: str) -> Plant:
    """The plant with another text. Once its model differs, it no longer passes for the catalogue's."""
    new = plant.changed({"text": text})
    if getattr(new, "name", "") in CATALOGUE_TITLES and new.model != plant.model:
        return new.changed({"name": new.name + EDITED})
    return new
