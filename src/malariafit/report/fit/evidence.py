"""The sections on what the data can tell, and on the priors."""

import numpy as np
import pandas as pd

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.identifiability import INFORMED, PARTLY, PRIOR
from malariafit.analyse.loo import RELIABLE_K
from malariafit.analyse.prior_checks import Rescaled
from malariafit.arrays import Array
from malariafit.model.protocol import Gives
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph
from malariafit.report.fit import course_figures, posterior_figures
from malariafit.report.fit.quoted_r0 import QuotedR0, both_r0, quoted_r0, with_one_r0
from malariafit.report.parameter_names import as_label, in_words

WORTH_MEASURING = 0.05
_SIDES = ("open on both sides", "closed on one side", "closed on both sides")


def best_measurement(fit: Assessment) -> str:
    """A sentence on what would narrow R0 most."""
    name, gain = next(iter(fit.identifiability.narrowing.items()))
    if fit.resampling and "surveys" not in fit.setup.fitted:
        return "A survey of this place itself, in its last year, would narrow them most."
    if Gives.TEST_RESULTS in fit.gives and "surveys" not in fit.setup.fitted:
        return "A household survey, under `data.surveys`, would pin prevalence down."
    if gain < WORTH_MEASURING:
        return "No one further measurement would narrow R0 much."
    what = f"the {in_words(name, fit.parameters)}" if name in fit.parameters else "prevalence"
    return f"Measuring {what} would narrow R0's interval most, by about {gain:.0%}."


def _verdicts(fit: Assessment) -> str:
    result = fit.identifiability
    named = {name: in_words(name, fit.parameters) for name in result.evidence}
    sentences = []
    for verdict in (INFORMED, PARTLY, PRIOR):
        if names := [
            named[name] for name, each in result.evidence.items() if each.verdict == verdict
        ]:
            sentences.append(f"{verdict.capitalize()}: {'; '.join(names)}.")
    if result.directions:
        sentences.append(
            f"Of {result.directions} independent combinations of the model's sampled parameters, "
            f"the data leave {result.flat_directions} flat."
        )
    trades = [
        f"a higher {named[b]} goes with a {'higher' if rho > 0 else 'lower'} {named[a]} "
        f"(rank correlation {rho:.2f})"
        for a, b, rho in result.trade_offs[:4]
    ]
    sentences.append(f"Trade-offs: {'; '.join(trades) or 'none is strong'}.")
    return " ".join([*sentences, best_measurement(fit)])


def _before_pooling(fit: Assessment) -> list[Block]:
    if not fit.resampling:
        return []
    text = (
        "This section and the next are about the place's own fit, before pooling. Pooling then "
        f"resampled its draws, which left them worth {fit.resampling.effective_draws:,.0f} of "
        f"{fit.setup.draws:,}."
    )
    return [paragraph(text)]


def data_section(fit: Assessment, assets: Assets) -> Section:
    """What the data inform, and what they leave to the priors."""
    result = fit.identifiability
    table = pd.DataFrame(
        {
            "Quantity": "R0" if name == "r0_last" else name,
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
        paragraph(_verdicts(fit)),
        *_before_pooling(fit),
        assets.table(
            "identifiability",
            table,
            "Contraction is the share of the prior's variance that the data removed. A profile is "
            "closed on a side if the data alone rule out values two prior standard deviations that "
            "way. Flat directions are those in which the Fisher information is weaker than the "
            "prior.",
            shown=table.assign(
                Quantity=[as_label(name, fit.parameters) for name in result.evidence]
            ),
        ),
        assets.extra_figure(
            "prior_posterior",
            lambda: posterior_figures.prior_and_posterior(fit),
            "Prior against posterior. The data taught something only where the line departs from "
            "the grey.",
            "Histograms of the prior and the posterior of R0 and each parameter.",
        ),
        assets.extra_figure(
            "pairs",
            lambda: posterior_figures.pairs(fit),
            "Posterior draws of R0 and the parameters that bear most on it. A slanted cloud is a "
            "trade-off that the data cannot settle.",
            "Scatter plots of posterior draws for pairs of quantities.",
        ),
        assets.extra_figure(
            "profiles",
            lambda: posterior_figures.profiles(fit),
            "Profile likelihoods, with no priors but the model's ceiling, capped at 12. Values "
            "above the dashed line are ruled out by the data at 95%; a flat line means that any "
            "value fits as well.",
            "Line charts of the loss of fit as R0 and each parameter are moved.",
        ),
    ]
    return Section("What the data can and cannot tell", blocks, key="evidence")


def prior_section(fit: Assessment, cases: Series, assets: Assets) -> Section:
    """How far the answers lean on the priors."""
    checks = fit.priors
    r0 = fit.own_bands["r0_last"]
    quoted = quoted_r0(fit)
    as_fitted = Rescaled(part="as fitted", power=1.0, bands=fit.own_bands, pareto_k=0.0)
    table = pd.DataFrame(
        {
            "Scaled": row.part,
            "Power": row.power,
            **both_r0(row.bands["r0_last"]),
            "Prevalence": words.interval(row.bands["prevalence_last"], words.percent),
            "Weights reliable": row.pareto_k <= RELIABLE_K,
        }
        for row in (as_fitted, *checks.rescaled)
    )
    changes = [
        f"{_width(row.bands['r0_last'], quoted) / _width(r0, quoted) - 1:+.0%} for the {row.part}"
        for row in checks.rescaled
        if row.power < 1
    ]
    blocks = [
        paragraph(
            f"Before any data, this set-up implies an {quoted.name} of {quoted.interval(checks.r0)}"
            f"; with them it is {quoted.interval(r0)}. Weakening each source of information "
            "in turn (power-scaling) changes the width of R0's interval by "
            f"{words.listing(changes)}."
        )
    ]
    if np.isfinite(checks.r0_by_reporting).any():
        blocks.append(
            assets.extra_figure(
                "r0_by_reporting",
                lambda: posterior_figures.r0_by_reporting(fit),
                "R0 for each assumed reporting share, with its 95% interval. All these fit the "
                "case counts about as well. Grey marks the share in this fit. The curve stops "
                "where the model could not produce so many cases.",
                "Line chart of R0 against the assumed share of cases that are reported.",
            )
        )
    blocks += [
        assets.table(
            "power_scaling",
            table,
            "The last year's estimates with the priors or the likelihood raised to a power. "
            "Below 1 weakens that source, and above 1 strengthens it.",
            shown=with_one_r0(table, quoted),
        ),
        assets.extra_figure(
            "prior_predictive",
            lambda: course_figures.prior_predictive(cases, fit),
            "Cases simulated from the priors alone, on a logarithmic scale. The reported cases "
            "should lie inside the band: if they do not, the priors are at odds with the data.",
            "Band and example lines of cases simulated from the priors, with the reported cases.",
        ),
    ]
    return Section("How much the assumptions matter", blocks, key="priors")


def _width(band: Array, quoted: QuotedR0) -> float:
    _, lower, upper = band**quoted.power
    return upper - lower
