"""The sections on what the data can tell, and on the priors."""

import numpy as np
import pandas as pd

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.identifiability import INFORMED, PARTLY, PRIOR
from malariafit.analyse.loo import RELIABLE_K
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, paragraph
from malariafit.report.fit import course_figures, posterior_figures

WORTH_MEASURING = 0.05
_SIDES = ("open on both sides", "closed on one side", "closed on both sides")


def best_measurement(found: Assessment) -> str:
    """A sentence on what would narrow R0 most."""
    name, gain = next(iter(found.identifiability.narrowing.items()))
    if found.has_ages and "surveys" not in found.setup.fitted:
        return "A household survey, under `data.surveys`, would pin prevalence down."
    if gain < WORTH_MEASURING:
        return "No one further measurement would narrow R0 much."
    what = f"the {found.parameters[name].meaning}" if name in found.parameters else "prevalence"
    return f"Measuring {what} would narrow R0's interval most, by about {gain:.0%}."


def _in_words(found: Assessment) -> str:
    result, said = found.identifiability, []
    for verdict in (INFORMED, PARTLY, PRIOR):
        if names := [words.name(n) for n, e in result.evidence.items() if e.verdict == verdict]:
            said.append(f"{verdict.capitalize()}: {words.listing(names)}.")
    if result.directions:
        said.append(
            f"Of {result.directions} independent combinations of the model's sampled parameters, "
            f"the data leave {result.flat_directions} flat."
        )
    trades = [
        f"a higher {words.name(b)} goes with a {'higher' if rho > 0 else 'lower'} {words.name(a)} "
        f"(rank correlation {rho:.2f})"
        for a, b, rho in result.trade_offs[:4]
    ]
    said.append(f"Trade-offs: {words.listing(trades) or 'none is strong'}.")
    return " ".join([*said, best_measurement(found)])


def data_section(found: Assessment, assets: Assets) -> Section:
    """What the data inform, and what they leave to the priors."""
    result = found.identifiability
    table = pd.DataFrame(
        {
            "Quantity": words.name(name),
            "Verdict": evidence.verdict,
            "Contraction": round(evidence.contraction, 2) + 0.0,
            "Profile": _SIDES[evidence.profile.closed_sides] if evidence.profile else "–",
            "Share in flat directions": round(evidence.flat_share, 2),
            "Knowing it narrows R0 by (%)": round(
                100 * result.narrowing.get(name, float("nan")), 0
            ),
        }
        for name, evidence in result.evidence.items()
    )
    blocks = [
        paragraph(
            "A prior is the range assumed for a quantity before the data are seen, and the "
            "posterior is what remains plausible after. Where the two look alike, the result is "
            "the assumption coming back."
        ),
        paragraph(_in_words(found)),
        assets.table(
            "identifiability",
            table,
            "Contraction is the share of the prior's variance that the data removed. A profile is "
            "closed on a side if the data alone rule out values two prior standard deviations that "
            "way. Flat directions are those in which the Fisher information is weaker than the "
            "prior.",
        ),
        assets.extra_figure(
            "prior_posterior",
            lambda: posterior_figures.prior_and_posterior(found),
            "Prior against posterior. The data taught something only where the line departs from "
            "the grey.",
            "Histograms of the prior and the posterior of R0 and each parameter.",
        ),
        assets.extra_figure(
            "pairs",
            lambda: posterior_figures.pairs(found),
            "Posterior draws of R0 and the parameters that bear most on it. A slanted cloud is a "
            "trade-off that the data cannot settle.",
            "Scatter plots of posterior draws for pairs of quantities.",
        ),
        assets.extra_figure(
            "profiles",
            lambda: posterior_figures.profiles(found),
            "Profile likelihoods, with no priors but the model's ceiling, capped at 12. Values "
            "above the dashed line are ruled out by the data at 95%; a flat line means that any "
            "value fits as well.",
            "Line charts of the loss of fit as R0 and each parameter are moved.",
        ),
    ]
    return Section("What the data can and cannot tell", blocks, key="evidence")


def prior_section(found: Assessment, cases: Series, assets: Assets) -> Section:
    """How far the answers lean on the priors."""
    checks, r0 = found.priors, found.bands["r0_last"]
    rows = [("as fitted", 1.0, found.bands, 0.0)]
    rows += [(each.part, each.power, each.bands, each.pareto_k) for each in checks.rescaled]
    table = pd.DataFrame(
        {
            "Scaled": part,
            "Power": power,
            "R0": words.interval(bands["r0_last"], words.r0),
            "Prevalence": words.interval(bands["prevalence_last"], words.percent),
            "Weights reliable": k <= RELIABLE_K,
        }
        for part, power, bands, k in rows
    )
    widths = {
        each.part: (each.bands["r0_last"][2] - each.bands["r0_last"][1]) / (r0[2] - r0[1]) - 1
        for each in checks.rescaled
        if each.power < 1
    }
    changes = [f"{change:+.0%} for the {part}" for part, change in widths.items()]
    blocks = [
        paragraph(
            f"Before any data, this set-up implies an R0 of {words.interval(checks.r0, words.r0)}; "
            f"with them it is {words.interval(r0, words.r0)}. Weakening each source of information "
            "in turn (power-scaling) changes the width of R0's interval by "
            f"{words.listing(changes)}."
        ),
        assets.table(
            "power_scaling",
            table,
            "The last year's estimates with the priors or the likelihood raised to a power. "
            "Below 1 weakens that source, and above 1 strengthens it.",
        ),
        assets.extra_figure(
            "prior_predictive",
            lambda: course_figures.prior_predictive(cases, found),
            "Cases simulated from the priors alone, on a logarithmic scale. The reported cases "
            "should lie inside the band: if they do not, the priors are at odds with the data.",
            "Band and example lines of cases simulated from the priors, with the reported cases.",
        ),
    ]
    if np.isfinite(checks.r0_by_reporting).any():
        blocks.insert(
            1,
            assets.extra_figure(
                "r0_by_reporting",
                lambda: posterior_figures.r0_by_reporting(found),
                "R0 for each assumed reporting share, with its 95% interval. All these fit the "
                "case counts about as well. Grey marks the share in this fit. The curve stops "
                "where the model could not produce so many cases.",
                "Line chart of R0 against the assumed share of cases that are reported.",
            ),
        )
    return Section("How much the assumptions matter", blocks, key="priors")
