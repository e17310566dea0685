"""The chance of severe damage to the buildings of stored results, at a given shaking."""

from functools import partial

import pyarrow as pa

from seisgis.engine.arrays import Floats
from seisgis.methods import calibration, damage
from seisgis.quake import hazus_types
from seisgis.quake.shaking import Peaks
from seisgis.tables.priors import Priors

COLUMNS = hazus_types.RESULT_COLUMNS
_severe = partial(damage.chance_of, [damage.EXTENSIVE])


def chance(results: pa.Table, peaks: Peaks, recorded: Floats | float, priors: Priors) -> Floats:
    """`recorded` runs from 1 beside a station to 0 where the shaking is only predicted."""
    buildings = hazus_types.with_working_columns(results)
    usual = hazus_types.usual([hazus_types.types_of(buildings)], priors)
    shaking_g = calibration.hazus_pga_g(*peaks, hazus_types.capacity_factor(buildings, usual))
    mixtures = hazus_types.mixtures(buildings, usual)
    if_recorded, if_predicted = (
        hazus_types.mean_over(mixtures, shaking_g, 1, partial(_severe, beta=beta))[0]
        for beta in (calibration.BETA_RECORDED, calibration.BETA_PREDICTED)
    )
    return recorded * if_recorded + (1 - recorded) * if_predicted
