"""Design eras: the spans between major revisions of Taiwan's seismic code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisgis.methods.spectrum import Floats

# Form E1-5 treats the last two as one. The zones were raised between them, in December 1999.
ERAS = ("pre1974", "1974-1982", "1982-1997", "1997-1999", "2000+")
LAST_YEARS = (1974, 1982, 1997, 1999)


class Lag(NamedTuple):
    """Years from the construction permit to completion: a log-logistic, rounded to whole years."""

    median_years: Floats | float
    shape: Floats | float

    def chance_of_at_least(self, years: ArrayLike) -> Floats:
        return 1 / (1 + (np.subtract(years, 0.5).clip(0) / self.median_years) ** self.shape)

    def chance_of(self, years: ArrayLike) -> Floats:
        return self.chance_of_at_least(years) - self.chance_of_at_least(np.add(years, 1))

    @property
    def likeliest_years(self) -> int:
        return int(self.chance_of(np.arange(20)).argmax())


# By the fewest storeys that each applies to. `pipeline/fit_priors.py` fits them to the use permits
# that Taipei issued in 2001.
LAGS = {1: Lag(2.6, 4.1), 6: Lag(2.8, 4.9), 12: Lag(3.3, 4.5)}


def lag_class(storeys: ArrayLike) -> NDArray[np.intp]:
    """Each height's position in `LAGS`."""
    return np.searchsorted(list(LAGS), np.asarray(storeys), side="right") - 1


def era_of(design_year: ArrayLike) -> NDArray[np.int8]:
    """Each year's position in `ERAS`, or -1 for NaN. A year of revision takes the older era."""
    years = np.asarray(design_year, dtype=np.float64)
    era = np.where(np.isnan(years), np.int8(-1), np.int8(0))
    for last_year in LAST_YEARS:
        era += years > last_year
    return era
