"""Print the fitted figures of ``seisgis/methods/eras.py`` and ``seisgis/tables/priors.csv``.

    python -m pipeline.fit_priors FIT.xml [CHECK.xml ...]

The files are Taipei's use permits (使用執照). ``seisgis/tables/README.md`` names them.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import seisgis
from seisgis.engine.arrays import Floats, Ints
from seisgis.methods.eras import LAGS, Lag, lag_class

LONG_YEARS = 5
# Of RC up to seven storeys, by era. The study gives one era, and the others keep their ratio to it.
COLUMN_STRENGTH_KGF_CM2 = np.array([8.3, 8.8, 9.5, 12, 14])
ERA_OF_THE_STUDY = 2
STOREYS_OF_THE_STUDY = range(8, 13)
OUTER_SHARE = 2 / 3  # of the columns in a frame of two bays, the median of the study's four cases


def read_lags(permits: Path) -> pd.DataFrame:
    """Each new building's storeys, and the years from its permit to its completion."""
    found = pd.DataFrame(seisgis.screen(permits).buildings)
    found["lag"] = found.year_built - found.permit_year
    return found.loc[found.lag >= 0, ["storeys", "lag"]].dropna().astype(int)


def fit_lag(years: Ints) -> Lag:
    """By maximum likelihood, on a grid as fine as the figures that are shipped."""
    medians, shapes = np.meshgrid(np.arange(1, 81) / 10, np.arange(10, 101) / 10)
    each = Lag(medians[..., None], shapes[..., None])
    likelihood = np.log(each.chance_of(years)).sum(axis=-1)
    best = likelihood.argmax()
    return Lag(float(medians.flat[best]), float(shapes.flat[best]))


def column_strengths_kgf_cm2(storeys: int) -> Floats:
    """By era: the lines for outer and inner columns (ABRI 2017, section 2.5), weighted."""
    outer_tf_m2, inner_tf_m2 = 143.82 - 7.92 * storeys, 131.77 - 3.7 * storeys
    by_era = COLUMN_STRENGTH_KGF_CM2 / COLUMN_STRENGTH_KGF_CM2[ERA_OF_THE_STUDY]
    mean_tf_m2 = OUTER_SHARE * outer_tf_m2 + (1 - OUTER_SHARE) * inner_tf_m2
    return (mean_tf_m2 / 10 * by_era).round(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("permits", type=Path, nargs="+")
    for at, path in enumerate(parser.parse_args().permits):
        found = read_lags(path)
        for height, (fewest, shipped) in enumerate(LAGS.items()):
            years = found.lag[lag_class(found.storeys) == height].to_numpy()
            if len(years):
                print(
                    f"{path.name}, from {fewest} storeys: {len(years)} permits,"
                    f" median {np.median(years):g}, longest {years.max()};"
                    f" {np.mean(years >= LONG_YEARS):.0%} took {LONG_YEARS} years or more,"
                    f" against {shipped.chance_of_at_least(LONG_YEARS):.0%} as shipped"
                    + ("" if at else f"; fitted {fit_lag(years)}")
                )
    for storeys in STOREYS_OF_THE_STUDY:
        print("column_strength", "rc", storeys, *column_strengths_kgf_cm2(storeys), sep=",")


if __name__ == "__main__":
    main()
