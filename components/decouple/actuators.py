"""Whether the decoupler asks an actuator for more than it can give."""

import numpy as np

from core.study import Study
from core.words import listed

from ..blocks import Block, Explanation, Verdict
from ..interaction.words import short
from ..views import panel
from .advice import featured
from .ranking import ranking, rooms


@panel(
    "actuator-warning",
    reads=("plant", "structure", "scenario.actuators", "comparison.scaled"),
    explanation=Explanation(
        "A heater cannot cool and a pump cannot drain. If a decoupler asks such an actuator to go below its "
        "range, the correction is lost and the interaction returns (Li and Chen, section 4). Raise the "
        "operating point, or take smaller steps. Enter the limits under “Actuator range”.",
        r"\min_t u_k(t) \ge u_{k,\text{lowest}} - u_{k,\text{start}}",
    ),
)
def actuator_warning(study: Study) -> list[Block]:
    kind, plant = featured(study), study.plant
    score = ranking(study).scores.get(kind)
    if score is None or kind == "none":
        return []
    drops = -score.lowest.min(axis=1)
    stated = rooms(study)
    beyond = [j for j, room in stated.items() if drops[j] > max(room, 0.0)]
    unknown = [j for j in np.flatnonzero(drops > 0) if j not in stated]
    if not beyond and not unknown:
        return (
            [Verdict(f"In a unit step the {kind} decoupler keeps every input in range.", "good")]
            if stated
            else []
        )
    asked = listed(
        [
            f"{plant.inputs[j].name} by {short(drops[j])} {plant.inputs[j].unit}".strip()
            for j in beyond or unknown
        ]
    )
    opening = f"In a unit step the {kind} decoupler lowers {asked}"
    if beyond:
        return [Verdict(f"{opening}, which is below the range: the decoupling will fail there.", "bad")]
    return [
        Verdict(f"{opening}: a one-directional actuator, such as a heater, needs that much room.", "warn")
    ]
