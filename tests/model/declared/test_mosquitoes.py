"""The mosquitoes that a fit recovers, for each way in which a model file can declare them."""

import numpy as np
import pytest

from malariafit.model.catalogue import BUILT_IN, load_model, model_path
from malariafit.model.grid import Grid

DAYS = np.linspace(0, 3 * 365.25, 3 * 96 + 1)
GRID = Grid(DAYS, np.ones(len(DAYS)), np.zeros(len(DAYS) - 1))
BITES = "biting_rate * p_to_human * W * S / N"
# Edits of seirs_sei: a second infectious stage, immunity that bites keep up, and biting that tires.
EDITS = {
    "two infectious stages": [
        ("infected: [E, I, V, W]", "  X: {start: 0}\ninfected: [E, I, V, W, X]"),
        (BITES, BITES.replace("W", "(W + 0.5 * X)")),
        (
            "outputs:",
            "  - {from: W, to: X, rate: 0.05 * W}\n"
            "  - {from: X, rate: mosquito_death * X}\noutputs:",
        ),
    ],
    "boosting": [("immunity_loss * R", "immunity_loss * R / (1 + 5 * W / (U + V + W))")],
    "saturation": [(BITES, "(1 - exp(-biting_rate * p_to_human * W / N)) * S")],
}


def round_trip(model):
    """Cases under the density that was recovered, against those that it was recovered from."""
    dynamics = model.dynamics()
    parameters = np.array([model.parameters[name].at(np.zeros(1)) for name in dynamics.parameters])
    season = 0.5 * (np.sin(2 * np.pi * DAYS / 365.25) * (1 - np.exp(-((DAYS / 200) ** 2))))[:, None]
    level = np.full_like(season, np.log(0.5 / 365.25))
    fitted = dynamics.follow(parameters, GRID, level, season, len(DAYS) - 1)
    free = dynamics.run(parameters, fitted.states[:, 0], GRID, np.log(fitted.density))
    return np.abs(free.cases / fitted.cases - 1).max()


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_recovered_density_gives_back_seasonal_cases(name):
    assert round_trip(load_model(name)) < 0.005


@pytest.mark.parametrize(("edit", "within"), [*zip(EDITS, (0.1, 0.1, 0.005), strict=True)])
def test_unusual_mosquitoes_are_recovered_too(edit, within, tmp_path):
    """The first two take mosquitoes to be in their settled proportions, so they are only close."""
    text = model_path("seirs_sei").read_text(encoding="utf-8")
    for old, new in EDITS[edit]:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "own.yaml").write_text(text, encoding="utf-8")
    assert round_trip(load_model(tmp_path / "own.yaml")) < within


@pytest.mark.parametrize(
    ("name", "rate"), [("seirs_sei", 0.04), ("itn_relapse", 0.1), ("spitr", 0.05)]
)
def test_turnover_is_the_mosquitoes_death_rate(name, rate):
    model = load_model(name)
    dynamics = model.dynamics()
    parameters = np.array([model.parameters[n].at(np.zeros(1)) for n in dynamics.parameters])
    assert dynamics.turnover(parameters, np.ones(1)) == pytest.approx(rate)
