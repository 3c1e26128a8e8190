"""The figure in docs/griffin.md: python benchmarks/age_curves.py FILE OUTPUT.png

FILE is field_sites_by_age.csv: the field studies that Griffin, Ferguson and Ghani (2014) compiled,
as the R package SIMPLEGEN holds them.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from malariafit.model.catalogue import load_griffin
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import FINE
from malariafit.report.style import BLACK, BLUE, new_figure, plain_numbers

# For each kind of row: the model's measure, how its sites were followed, and an axis label.
KINDS = {
    "prevalence": ("microscopy", None, "Prevalence"),
    "incidence": ("incidence", "daily ACD", "Episodes a year"),
}
COLUMNS, OLDEST = 6, 60


def curves(sites: pd.DataFrame) -> dict[str, np.ndarray]:
    """[age, site], at each site's prior mean EIR and treated share. Nothing is fitted."""
    values = {name: np.full(len(sites), value) for name, value in load_griffin().values().items()}
    alpha, beta = (sites[f"{name}(prop treated)"].to_numpy() for name in ("alpha", "beta"))
    values["treated_share"] = alpha / (alpha + beta)
    return Population(FINE, values, sites["meanEIR"].to_numpy()).by_age()


def main(path: Path, output: Path) -> None:
    rows = pd.read_csv(path)
    groups = []
    for kind, (measure, followed, label) in KINDS.items():
        own = rows[(rows["type"] == kind) & ((rows["case_detection"] == followed) | (not followed))]
        sites = own.groupby("site_index").first().sort_values("meanEIR")
        model = curves(sites)[measure]
        panels = [
            (own[own["site_index"] == index], model[:, n]) for n, index in enumerate(sites.index)
        ]
        groups += [(label, panels[n : n + COLUMNS]) for n in range(0, len(panels), COLUMNS)]
    figure, grid = new_figure(len(groups), COLUMNS, 1.45 * len(groups), sharex=True, sharey="row")
    figure.set_figwidth(10)
    for row, (label, panels) in zip(grid, groups, strict=True):
        for axes, (seen, curve) in zip(row, panels, strict=False):
            ages = (seen["age0"] + seen["age1"].clip(upper=OLDEST)) / 2
            axes.plot(np.array(FINE.edges) + 0.05, curve, color=BLUE)
            axes.plot(ages, seen["numer"] / seen["denom"], "o", color=BLACK, ms=2.5)
            title = f"{seen['plot_title'].iloc[0]}\nEIR {seen['meanEIR'].iloc[0]:.3g}"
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
    given = parser.parse_args()
    main(given.file, given.output)
