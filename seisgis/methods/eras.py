"""Design eras: the spans between major revisions of Taiwan's seismic code."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Form E1-5 treats the last two as one. The zones were raised between them, in December 1999.
ERAS = ("pre1974", "1974-1982", "1982-1997", "1997-1999", "2000+")
LAST_YEARS = (1974, 1982, 1997, 1999)
YEARS_FROM_PERMIT_TO_COMPLETION = 2  # the median of Taipei's use permits, 1990 to 2016


def era_of(design_year: ArrayLike) -> NDArray[np.int8]:
    """Each year's position in `ERAS`, or -1 for NaN. A year of revision takes the older era."""
    years = np.asarray(design_year, dtype=np.float64)
    era = np.where(np.isnan(years), np.int8(-1), np.int8(0))
    for last_year in LAST_YEARS:
        era += years > last_year
    return era
