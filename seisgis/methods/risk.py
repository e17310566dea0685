"""A risk index that can rank mixed stock, which the danger score cannot. Not an official method.

It is the yearly rate of shaking beyond the capacity Ac2, read from a log-log curve through the
code's 30-, 475- and 2,500-year accelerations, and weighted by how deadly the structure is.
"""

import numpy as np

from seisgis.methods.capacity import Site
from seisgis.methods.ductility import Floats, Numbers
from seisgis.methods.spectrum import frequent_acceleration_g

FREQUENT_YEARS, DESIGN_YEARS, MAXIMUM_YEARS = 30, 475, 2500
# Where the code's two spectra nearly coincide, the curve would otherwise be a wall.
LEAST_SMS_OVER_SDS = 1.1
# Where each class of risk starts.
LEAST_RISK = {"very_high": 15, "high": 5, "moderate": 2}


def exceedance_rate(ac2_g: Numbers, site: Site) -> Floats:
    """Times a year that the shaking exceeds the capacity; at most once in 30 years."""
    frequent_over_design = frequent_acceleration_g(1.0, in_basin=site.in_basin)
    slope_below = np.log(FREQUENT_YEARS / DESIGN_YEARS) / np.log(frequent_over_design)
    maximum_over_design = np.maximum(site.sms / site.sds, LEAST_SMS_OVER_SDS)
    slope_above = np.log(MAXIMUM_YEARS / DESIGN_YEARS) / np.log(maximum_over_design)
    margin = np.log(np.clip(ac2_g / site.a475_g, frequent_over_design, np.inf))
    bend = (slope_below - slope_above) * np.clip(margin, 0, np.inf)
    return np.exp(bend - slope_below * margin) / DESIGN_YEARS


def risk(ac2_g: Numbers, site: Site, lethality: Numbers) -> Floats:
    """Risk to each occupant, where 1 is a concrete building that just meets the code."""
    return exceedance_rate(ac2_g, site) * (MAXIMUM_YEARS * lethality)
