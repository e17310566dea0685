"""Site class from a borehole log: 建築物耐震性能設計規範之研擬 (ABRI, 2005), Table 2-4.

The code in force classes by Vs30 alone, and converts N to a speed for each layer. We have not
checked that conversion against its text, so without measured speeds the softest reading governs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisgis.methods import amplification
from seisgis.methods.amplification import FIRM, ORDINARY, SOFT
from seisgis.methods.spectrum import Floats

DEPTH_M = 30
_MOST_N, _MOST_SU_KGF_CM2 = 100, 2.55
_N_LIMITS, _SU_LIMITS_KGF_CM2 = (15, 50), (0.51, 1.02)  # soft under the first, firm over the second
_SOFT_CLAY_SU_KGF_CM2, _MOST_SOFT_CLAY_M = 0.255, 3


@dataclass(frozen=True)
class Log:
    """Layers from the surface down. What was not measured is NaN."""

    thickness_m: Floats
    is_clay: NDArray[np.bool_]
    vs_m_s: Floats
    spt_n: Floats
    su_kgf_cm2: Floats

    @property
    def counted_m(self) -> Floats:
        return np.diff(np.minimum(np.cumsum(self.thickness_m), DEPTH_M).round(9), prepend=0)

    @property
    def speeds_m_s(self) -> Floats:
        """As measured, else from N. Below its range the conversion gives nothing."""
        factor, least, most = np.where(self.is_clay[:, None], (100, 2, 25), (80, 1, 50)).T
        of_n = np.where(self.spt_n >= least, factor * np.cbrt(np.minimum(self.spt_n, most)), np.nan)
        return np.where(np.isnan(self.vs_m_s), of_n, self.vs_m_s)

    def mean(self, values: Floats, where: NDArray[np.bool_] | bool = True) -> float:
        """Harmonic. NaN if a layer lacks its value, or there is no such layer."""
        counts = (self.counted_m > 0) & where
        with np.errstate(divide="ignore", invalid="ignore"):  # a rod can sink by its own weight
            mean = self.counted_m[counts].sum() / (self.counted_m / values)[counts].sum()
        return round(float(mean), 9)


def classify(log: Log) -> dict[str, float]:
    """Each mean with its class, and the `site_class` that governs; NaN where the log cannot say."""
    blows = np.minimum(log.spt_n, _MOST_N)
    means = {
        "Vs30": log.mean(log.speeds_m_s),
        "N": log.mean(blows),
        "N_sand": log.mean(blows, ~log.is_clay),
        "su_clay": log.mean(np.minimum(log.su_kgf_cm2, _MOST_SU_KGF_CM2), log.is_clay),
        "soft_clay": log.counted_m[log.is_clay & (log.su_kgf_cm2 < _SOFT_CLAY_SU_KGF_CM2)].sum(),
    }
    classes = {
        "Vs30": float(amplification.site_class(means["Vs30"])),
        "N": _class_of(means["N"], *_N_LIMITS),
        "N_sand": _class_of(means["N_sand"], *_N_LIMITS),
        "su_clay": _class_of(means["su_clay"], *_SU_LIMITS_KGF_CM2),
        "soft_clay": SOFT if round(means["soft_clay"], 9) > _MOST_SOFT_CLAY_M else np.nan,
    }
    readings = [classes["Vs30"], classes["soft_clay"]]
    if np.isnan(log.mean(log.vs_m_s)):
        # Sand and clay judged apart make one reading, which needs each soil that is present.
        apart = np.where(log.is_clay, classes["su_clay"], classes["N_sand"])[log.counted_m > 0]
        readings += [classes["N"], apart.max()]
    found = means | {f"{name}_class": each for name, each in classes.items()}
    return found | {"site_class": np.fmax.reduce(readings)}


def _class_of(mean: float, soft_under: float, firm_over: float) -> float:
    if np.isnan(mean):
        return np.nan
    return FIRM if mean > firm_over else SOFT if mean < soft_under else ORDINARY
