"""What is kept of one place's packages, so that a new budget, price or rule simulates nothing."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from malariafit.analyse.allocation.settings import Aim
from malariafit.arrays import Array
from malariafit.files import read_json, replacing, write_json

OUTCOMES = ("cases", "deaths", "years_lost", "years_ill")


@dataclass(frozen=True)
class Simulated:
    """Over the whole plan, in the order of `packages.all_packages`."""

    outcomes: Array  # [outcome, package, draw]: each of `OUTCOMES`, on the model's own scale
    quantities: Array  # [package, commodity]: each of `COMMODITIES`

    @property
    def deaths_with_none(self) -> Array:
        """[draw]"""
        return self.outcomes[OUTCOMES.index("deaths"), 0]

    def burden(self, death_factors: Array | float = 1.0) -> dict[Aim, Array]:
        """[package, draw]: what is left under each package, with deaths times `death_factors`."""
        cases, deaths, years_lost, years_ill = self.outcomes
        return {
            "cases": cases,
            "deaths": death_factors * deaths,
            "dalys": death_factors * years_lost + years_ill,
        }

    def save(self, path: Path) -> None:
        """As JSON, with the draws in a NumPy file beside it."""
        with replacing(path.with_suffix(".npy")) as scratch, scratch.open("wb") as file:
            np.save(file, self.outcomes.astype(np.float32))
        write_json(path, {"outcomes": OUTCOMES, "quantities": self.quantities})


def simulated_or_reason(path: Path) -> Simulated | str:
    """What `Simulated.save` wrote, or the reason why the job could make nothing."""
    stored = read_json(path)
    if "not_fitted" in stored:
        return stored["not_fitted"]
    outcomes = np.load(path.with_suffix(".npy")).astype(float)
    return Simulated(outcomes, np.array(stored["quantities"]))
