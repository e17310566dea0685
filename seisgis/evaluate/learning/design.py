"""Which terms each building has, and sums over the buildings for each pair of terms.

Most terms are districts, and a building lies in just one. A matrix of all the terms is thus
diagonal but for a narrow border, and is inverted at the cost of that border alone.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Bordered:
    """A symmetric matrix of terms × terms, with the districts last."""

    corner: Floats  # the other terms among themselves
    border: Floats  # districts × the other terms
    districts: Floats  # their diagonal

    def __add__(self, other: "Bordered") -> "Bordered":
        return Bordered(
            self.corner + other.corner, self.border + other.border, self.districts + other.districts
        )

    def plus_diagonal(self, values: Floats) -> "Bordered":
        first, rest = np.split(values, [len(self.corner)])
        return Bordered(self.corner + np.diag(first), self.border, self.districts + rest)

    def whole(self) -> Floats:
        return np.block([[self.corner, self.border.T], [self.border, np.diag(self.districts)]])

    def diagonal_of_inverse(self) -> Floats:
        corner, leaning = self._inverted()
        return np.append(
            corner.diagonal(), np.vecdot(leaning @ corner, leaning) + 1 / self.districts
        )

    def trace_of_inverse_times(self, other: "Bordered") -> float:
        corner, leaning = self._inverted()
        across = leaning.T @ (other.districts[:, None] * leaning - 2 * other.border)
        return float(
            np.vdot(corner, other.corner + across) + other.districts @ (1 / self.districts)
        )

    def _inverted(self) -> tuple[Floats, Floats]:
        """The inverse's corner, by Schur's complement, and the border over the diagonal."""
        leaning = self.border / self.districts[:, None]
        corner = np.linalg.inv(self.corner - self.border.T @ leaning)
        return np.asarray(corner, float), leaning


@dataclass(frozen=True)
class Design:
    shares: Floats  # buildings × the terms before the districts
    district: Ints  # of each building
    districts: int

    def __len__(self) -> int:
        return len(self.district)

    def at(self, rows: Ints | Mask) -> "Design":
        return Design(self.shares[rows], self.district[rows], self.districts)

    def by_building(self, terms: Floats) -> Floats:
        """The sum of each building's terms."""
        return self.shares @ terms[: -self.districts] + terms[-self.districts :][self.district]

    def by_term(self, values: Floats) -> Floats:
        """The sum of a value of each building, over those that have each term."""
        of_districts = np.bincount(self.district, values, self.districts)
        return np.concatenate([values @ self.shares, of_districts])

    def counts(self) -> Floats:
        return self.by_term(np.ones(len(self)))

    def by_pair(self, weight: Floats | float = 1.0) -> Bordered:
        """The buildings' weight, summed over those that have each pair of terms."""
        weights, width = np.full(len(self), weight), self.shares.shape[1]
        weighted = self.shares * weights[:, None]
        cell = self.district[:, None] * width + np.arange(width)
        border = np.bincount(cell.ravel(), weighted.ravel(), self.districts * width)
        of_districts = np.bincount(self.district, weights, self.districts)
        by_district = border.reshape(-1, width).astype(float), of_districts.astype(float)
        return Bordered(weighted.T @ self.shares, *by_district)
