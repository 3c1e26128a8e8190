"""The figure in docs/griffin.md: python benchmarks/age_curves.py FILE OUTPUT.png

FILE is field_sites_by_age.csv: the field studies that Griffin, Ferguson and Ghani (2014) compiled,
as the R package SIMPLEGEN holds them.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from malariafit.model.catalogue import load_griffin
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import FINE
from malariafit.report.style import BLACK, BLUE, new_figure, plain_numbers


class RowKind(NamedTuple):
    measure: str  # the model's
    case_detection: str | None  # only sites that were followed in this way are shown
    label: str


class SitePanel(NamedTuple):
    observed: pd.DataFrame
    curve: np.ndarray


KINDS = {
    "prevalence": RowKind("microscopy", case_detection=None, label="Prevalence"),
    "incidence": RowKind("incidence", case_detection="daily ACD", label="Episodes a year"),
}
COLUMNS = 6
OLDEST = 60


def curves(sites: pd.DataFrame) -> dict[str, np.ndarray]:
    """[age, site], at each site's prior mean EIR and treated share. Nothing is fitted."""
    values = {name: np.full(len(sites), value) for name, value in load_griffin().values().items()}
    alpha = sites["alpha(prop treated)"].to_numpy()
    beta = sites["beta(prop treated)"].to_numpy()
    values["treated_share"] = alpha / (alpha + beta)
    return Population(FINE, values, sites["meanEIR"].to_numpy()).by_age()


def site_panels(rows: pd.DataFrame, kind: RowKind) -> list[SitePanel]:
    """In order of EIR."""
    if kind.case_detection:
        rows = rows[rows["case_detection"] == kind.case_detection]
    sites = rows.groupby("site_index").first().sort_values("meanEIR")
    model = curves(sites)[kind.measure]
    return [
        SitePanel(observed=rows[rows["site_index"] == site], curve=curve)
        for site, curve in zip(sites.index, model.T, strict=True)
    ]


def main(path: Path, output: Path) -> None:
    rows = pd.read_csv(path)
    groups = []
    for name, kind in KINDS.items():
        panels = site_panels(rows[rows["type"] == name], kind)
        groups += [(kind.label, panels[n : n + COLUMNS]) for n in range(0, len(panels), COLUMNS)]
    figure, grid = new_figure(len(groups), COLUMNS, 1.45 * len(groups), sharex=True, sharey="row")
    figure.set_figwidth(10)
    for row, (label, panels) in zip(grid, groups, strict=True):
        for axes, (observed, curve) in zip(row, panels, strict=False):
            ages = (observed["age0"] + observed["age1"].clip(upper=OLDEST)) / 2
            axes.plot(np.array(FINE.edges) + 0.05, curve, color=BLUE)
            axes.plot(ages, observed["numer"] / observed["denom"], "o", color=BLACK, ms=2.5)
            title = f"{observed['plot_title'].iloc[0]}\nEIR {observed['meanEIR'].iloc[0]:.3g}"
            axes.set_title(title, fontsize=7.5)
            axes.set(xscale="log", xlim=(0.2, OLDEST))
            plain_numbers(axes.xaxis)
        for axes in row[len(panels) :]:
            axes.set_visible(False)
        row[0].set_ylabel(label)
        row[0].set_ylim(bottom=0)
    figure.supxlabel("Age (years)", fontsize=10)
    figure.savefig(output, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    main(arguments.file, arguments.output)
