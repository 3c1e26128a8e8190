"""The first screen: a place's findings, in words for a reader who is not a modeller."""

from collections.abc import Sequence

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.identifiability import INFORMED, PARTLY, PRIOR
from malariafit.analyse.loo import gaps
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.analyse.summaries import last_year_cases, true_cases
from malariafit.arrays import Array
from malariafit.fit.quantities import RECENT_YEARS
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.blocks import Block, answers, paragraph, warning
from malariafit.report.fit.cautions import SIMPLE_MODELS, cautions, not_converged
from malariafit.report.fit.evidence import best_measurement
from malariafit.report.place import with_ages
from malariafit.report.survey_check import survey_check

_R0_VERDICTS = {
    INFORMED: "Given this model, R0 is informed by the data.",
    PARTLY: "R0 is only partly informed by the data.",
    PRIOR: "R0 is set by the assumptions, and not by the data.",
}


def lead(
    place: Place,
    fits: Sequence[Assessment],
    headline: Assessment,
    study: Sensitivity | None,
    advice: list[Block],
    forecast: str,
) -> list[Block]:
    """`fits` starts with the primary one. `study` is the `headline` fit's."""
    blocks = [warning(not_converged(fit)) for fit in fits if not fit.convergence.converged]
    if not headline.convergence.converged:
        text = f"No findings are given here, as the fit of {headline.model} has not converged. The "
        return [*blocks, paragraph(text + "sections below are for finding out why.")]
    trusted = [fit for fit in fits if fit.convergence.converged]
    explanations = [fit for fit in trusted if fit.model == headline.model]
    simple = [fit for fit in trusted if not fit.has_ages and fit.trend == headline.trend]
    others = [fit for fit in simple if fit.model != headline.model]
    if headline.has_ages:
        how_much = _burden(place, headline) + with_ages.infections(headline)
        spread = with_ages.spread(headline) + _levers(headline, study)
        beside = with_ages.beside(headline, others[0]) if others else ""
        # Only the primary model is fitted both ways by default.
        both = [fit for fit in trusted if fit.model == fits[0].model]
        if len(explanations) < len(both) and "positivity" not in headline.setup.fitted:
            explanations = both
    else:
        how_much = _burden(place, headline) + _infectious(headline, others)
        spread, beside = _spread(explanations, others) + _levers(headline, study), ""
        blocks.append(warning(SIMPLE_MODELS))
        if strained := [fit.model for fit in others if fit.adequacy.ceiling.pressed]:
            text = f"The cases press on the ceiling of {words.listing(strained)}, so the ranges "
            blocks.append(warning(f"{text}across models include a strained fit."))
    pairs = [
        ("How much malaria is there?", how_much),
        ("Which way is it going?", _direction(explanations)),
        ("How firmly is it established?", spread),
        ("What does a simple model say?", beside),
        ("What would help most?", " ".join(b.text for b in advice if b.kind == "paragraph")),
        ("What comes next?", forecast),
        ("How sure are we?", _certainty(headline)),
    ]
    reading = "Figures in brackets are 95% intervals: given the model and its assumptions, the "
    reading += "truth lies inside with a chance of 19 in 20."
    return [
        *blocks,
        *map(warning, cautions(headline)),
        answers([pair for pair in pairs if pair[1]]),
        *(block for block in advice if block.kind != "paragraph"),
        paragraph(reading),
    ]


def _across(fits: Sequence[Assessment], quantity: str) -> tuple[float, float]:
    medians = [fit.bands[quantity][0] for fit in fits]
    return min(medians), max(medians)


def _burden(place: Place, fit: Assessment) -> str:
    reported, complete = last_year_cases(place.cases)
    allowing = "those that go unreported"
    if fit.has_ages:
        allowing += ", and for other fevers in people who carry parasites"
    return (
        f"In {words.last_year(place.cases)}, {reported:,.0f} cases were reported"
        f"{'' if complete else ', leaving out periods with no usable count'}. Allowing for "
        f"{allowing}, there were about "
        f"{words.interval(true_cases(place, fit.bands['incidence_last']))}"
        f"{' episodes of malaria' * fit.has_ages}{'' if complete else ' in all'}."
    )


def _infectious(primary: Assessment, others: Sequence[Assessment]) -> str:
    share = words.interval(primary.bands["prevalence_last"], words.percent)
    text = f" The share of people infectious at a time (prevalence) was {share}."
    if others:
        low, high = map(words.percent, _across([primary, *others], "prevalence_last"))
        text += f" Across {len(others) + 1} models the middle estimate is {low} to {high}."
    return text


def change(band: Array) -> str:
    """A yearly change, with a direction only if its interval has one."""
    if band[1] > 0:
        return f"rose by {words.interval(band, words.percent)} a year"
    if band[2] < 0:
        return f"fell by {words.interval(-band[[0, 2, 1]], words.percent)} a year"
    return f"showed no clear change ({100 * band[1]:+.1f}% to {100 * band[2]:+.1f}% a year)"


def _direction(fits: Sequence[Assessment]) -> str:
    by_trend = {fit.trend: fit for fit in fits if fit.trend != "none"}
    if not by_trend or "reported_change" not in (first := next(iter(by_trend.values()))).bands:
        return "No trend was fitted, or the series is too short for one."
    recent = first.bands["reported_change"]
    years = min(RECENT_YEARS, len(first.course.year_days) - 1)
    text = f"Over the last {f'{years} years' if years > 1 else 'year'}, "
    text += f"reported cases per person {change(recent)}."
    if "positivity" in first.setup.fitted:
        true = change(first.bands["incidence_change"])
        return f"{text} Going by the share of tests that were positive, true cases {true}."
    if "tests" in first.setup.fitted and first.trend == "transmission":
        text += (
            f" Allowing for the tests done, true cases {change(first.bands['incidence_change'])}."
        )
    if len(by_trend) == 1:
        other = words.TRENDS["reporting" if first.trend == "transmission" else "transmission"]
        text += f" This assumes that {words.TRENDS[first.trend]}. It may be that {other}"
        return f"{text} instead: this run has no usable fit of that."
    shares = (by_trend["reporting"].bands[f"reporting_{end}"][0] for end in ("first", "last"))
    text += (
        " Either malaria itself followed the reports, or it stayed level while the share reported "
        f"went from about {' to '.join(map(words.percent, shares))} over the whole series."
    )
    behind = gaps({trend: fit.loo for trend, fit in by_trend.items()})
    if worse := [gap for gap in behind.values() if gap.large]:
        better = words.TRENDS[next(trend for trend, gap in behind.items() if not gap.large)]
        doubt = "" if worse[0].reliable else ", though that comparison is not reliable"
        return f"{text} The cases are better predicted if {better}{doubt}."
    return f"{text} The case counts cannot choose between the two."


def _spread(explanations: Sequence[Assessment], others: Sequence[Assessment]) -> str:
    primary, several = explanations[0], len(explanations) > 1
    values = [
        words.interval(fit.bands["r0_last"], words.r0) + f" if {words.TRENDS[fit.trend]}" * several
        for fit in explanations
    ]
    text = (
        "R0 measures how fast malaria would spread among people with no immunity; above 1, it "
        f"persists. In the last year it was {words.listing(values)}."
    )
    if "r0_periodic_last" in primary.bands:
        periodic = words.interval(primary.bands["r0_periodic_last"], words.r0)
        text += f" Allowing for the seasons, {'the first' if several else 'it'} is {periodic}."
    if others:
        low, high = map(words.r0, _across([primary, *others], "r0_last"))
        text += f" Across {len(others) + 1} models the middle estimate is {low} to {high}."
    return text


def _levers(primary: Assessment, study: Sensitivity | None) -> str:
    names = study.strongest("r0")[:2] if study else []
    meanings = [primary.parameters[n].meaning if n in primary.parameters else "" for n in names]
    levers = [
        f"the {meaning or name.replace('_', ' ')}"
        for name, meaning in zip(names, meanings, strict=True)
    ]
    return f" It responds most to {words.listing(levers)}." if levers else ""


def _certainty(primary: Assessment) -> str:
    evidence, share = primary.identifiability.evidence, primary.bands["reporting_last"]
    how = {
        PRIOR: "is an assumption",
        PARTLY: "is partly an assumption",
        INFORMED: "comes from the data",
    }
    if primary.has_ages:
        return f"{with_ages.basis(primary)} {survey_check(primary)} {best_measurement(primary)}"
    fixed = "reporting" not in evidence
    shown = words.percent(share[0]) if fixed else words.interval(share, words.percent)
    origin = "follows from the config" if fixed else how[evidence["reporting"].verdict]
    basis = f"The figures rest on the share of cases reported, {shown}, which {origin}."
    return f"{basis} {_R0_VERDICTS[evidence['r0_last'].verdict]} {best_measurement(primary)}"
