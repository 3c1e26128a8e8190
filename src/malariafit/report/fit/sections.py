"""A fit's sections, in the order in which they are read."""

from collections.abc import Sequence

import pandas as pd

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.model.protocol import Gives
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, in_part, paragraph, warning
from malariafit.report.fit import course_figures, evidence, posterior_figures, sensitivity
from malariafit.report.fit.agreement import agreement_section
from malariafit.report.fit.cautions import not_converged
from malariafit.report.fit.quoted_r0 import PER_CYCLE, PER_GENERATION, quoted_r0

_FINDINGS = ("agreement", "course", "sensitivity")
_ESTIMATES = (
    ("R0", "r0", words.r0),
    ("R0 over a full cycle, person to person", "r0_cycle", words.cycle_r0),
    ("Periodic R0, allowing for the season", "r0_periodic", words.r0),
    ("Prevalence", "prevalence", words.percent),
    ("Children of 6 to 59 months infected, by microscopy", "microscopy_6_59_months", words.percent),
    ("The same, by rapid test", "rdt_6_59_months", words.percent),
    ("Children of 2 to 10 infected, by microscopy", "microscopy_2_10", words.percent),
    ("Infectious bites a year on an adult (EIR)", "eir", words.rounded),
    ("True cases per 1,000 people", "incidence", lambda rate: words.rounded(1000 * rate)),
    ("Share of cases reported", "reporting", words.percent),
    ("Share of confirmed cases that are other fevers", "other_fever_share", words.percent),
    ("Mosquitoes per person", "mosquito_density", words.rounded),
)


def fit_sections(
    fit: Assessment, study: Sensitivity | str, place: Place, assets: Assets
) -> list[Section]:
    """`study` is the sensitivity analysis, or the reason why there is none."""
    if isinstance(study, str):
        failure = warning(f"This could not be studied: {study}.")
        drivers = Section(sensitivity.TITLE, [failure], key="sensitivity")
    else:
        drivers = sensitivity.section(study, fit.parameters, place.cases, assets)
    return [
        agreement_section(fit, place, assets),
        _course(fit, place, assets),
        drivers,
        evidence.data_section(fit, assets),
        evidence.prior_section(fit, place.cases, assets),
        _parameters(fit, assets),
        _sampling(fit, assets),
    ]


def in_parts(sections: Sequence[Section]) -> list[Section]:
    """For the fit's own page: its findings, and then its checks, folded."""
    findings = [section for section in sections if section.key in _FINDINGS]
    checks = [section for section in sections if section.key not in _FINDINGS]
    return in_part("Findings", findings) + in_part("How far to trust it", checks, folded=True)


def _course(fit: Assessment, place: Place, assets: Assets) -> Section:
    table = pd.DataFrame(
        (title, *(words.interval(fit.bands[f"{key}_{end}"], show) for end in ("first", "last")))
        for title, key, show in _ESTIMATES
        if f"{key}_last" in fit.bands
    ).set_axis(["Quantity", "First year", "Last year"], axis=1)
    quoted = quoted_r0(fit)
    if quoted is PER_CYCLE:
        shown = table[table["Quantity"] != PER_GENERATION.name]
        text = (
            "R0 here is per cycle: it counts people infected per person. Its square root, R0 per "
            "generation, is `r0_last` in summary.csv."
        )
    else:
        shown = table
        text = (
            "R0 here counts the step from person to mosquito and the step back as one generation "
            "each; its square counts people infected per person."
        )
    text += (
        " It holds under the control already in place, and only for this model's structure. The "
        "fit assumes that malaria was endemic, with R0 above 1, just before the data begin. After "
        "that R0 is free to fall below 1."
    )
    if Gives.TEST_RESULTS in fit.gives:
        text += " Prevalence is by microscopy, and its intervals include the model's own error."
    if Gives.OTHER_FEVERS in fit.gives:
        text += " The share reported is that of all fevers, malaria or not."
    if "r0_periodic_last" in fit.bands:
        text += (
            " R0 is taken at each year's mean mosquito density, which can mislead in a seasonal "
            "place: it is the periodic R0 that says whether malaria grows from one year to the "
            "next."
        )
    blocks = [
        assets.figure(
            "r0_prevalence",
            course_figures.r0_and_prevalence(place, fit.course),
            f"{quoted.name} in each year, and prevalence, with 95% intervals. "
            "Below the dashed line, malaria cannot sustain itself.",
            "Two line charts with bands: R0 and prevalence over time.",
        ),
        assets.table("estimates", table, "Estimates, as medians with 95% intervals.", shown),
        paragraph(text),
        assets.extra_figure(
            "compartments",
            lambda: course_figures.compartments(place.cases, fit.course),
            "The median share of people and of mosquitoes in each state of the model, on a "
            "logarithmic scale. None of these is observed: they follow from the cases and the "
            "priors.",
            "Line charts of each compartment's share over time.",
        ),
    ]
    return Section("R0 and prevalence over time", blocks, key="course")


def _parameters(fit: Assessment, assets: Assets) -> Section:
    rows = [
        (
            name,
            f"{entry.meaning} ({entry.unit})" if entry.unit else entry.meaning,
            entry.prior,
            entry.source,
            words.interval(fit.bands[name]) if entry.sampled else "–",
        )
        for name, entry in fit.parameters.items()
    ]
    for name in fit.setup.covariates:
        meaning = f"change in log incidence for one standard deviation of {name}"
        effect = words.interval(fit.bands[f"effect_of_{name}"])
        rows.append((f"effect_of_{name}", meaning, "normal, about zero", "assumed", effect))
    table = pd.DataFrame(rows, columns=["Parameter", "Meaning", "Prior", "Source", "Posterior"])
    caption = "The priors are assumptions. Replace any that you know better under `parameters`."
    blocks = [assets.table("parameters", table, caption)]
    if unused := fit.setup.unused:
        blocks.append(
            warning(f"This fit has no use for {words.listing(unused)}, set in the config.")
        )
    return Section("Parameters and their sources", blocks, key="parameters")


def _sampling(fit: Assessment, assets: Assets) -> Section:
    run = fit.convergence
    setup = fit.setup
    figures = (
        f"{setup.starts_at_optimum} of {setup.starts} least-squares starts found the same optimum. "
        f"From around it, {setup.ensembles} independent ensembles of {run.walkers} walkers took "
        f"{run.total_steps:,} steps, and the last {run.kept_steps:,} were kept: "
        f"{run.kept_steps / run.autocorrelation_time:.0f} times the longest autocorrelation time. "
        f"R-hat, which is 1 when the ensembles agree, is at most {run.rhat_max:.3f}. The "
        f"{setup.draws:,} stored draws are worth at least {run.ess_bulk_min:,.0f} independent ones "
        f"(the effective sample size), and {run.ess_tail_min:,.0f} in the tails. Stuck walkers: "
        f"{run.restarted_walkers} restarted in the warm-up, and {run.stuck_walkers} after it."
    )
    blocks = [
        paragraph("The fit converged.") if run.converged else warning(not_converged(fit)),
        paragraph(figures),
        assets.extra_figure(
            "traces",
            lambda: posterior_figures.traces(fit),
            "The path of one walker from each ensemble. The colours should overlap, with no drift.",
            "Trace plots of R0 and the leading parameters.",
        ),
    ]
    return Section("Convergence", blocks, key="convergence")
