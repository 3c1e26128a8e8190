"""Household surveys, each beside what was predicted without the surveys of its area."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.pooling.results import CheckedSurvey, PooledEstimate, Pooling
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.read.survey import Survey
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.axes import forest
from malariafit.report.blocks import Answer, Block, Section, paragraph
from malariafit.report.style import BLUE, RED, new_figure, plain_numbers

QUESTION = "What did surveys find?"
MOST_NAMED = 3
CHART_ROWS = 36
# With fewer results, a typical error would say little.
LEAST_FOR_A_SUMMARY = 5
_TESTS = {"rdt": "rapid test", "microscopy": "microscopy", "pcr": "PCR"}


def _area(check: CheckedSurvey) -> str:
    return "the whole country" if check.area == WHOLE_COUNTRY else check.area


def _when(survey: Survey) -> str:
    first, last = survey.start[:4], survey.end[:4]
    return first if first == last else f"{first}–{last[2:]}"


def _found(check: CheckedSurvey) -> str:
    return f"{words.percent(check.survey.found)} in {_when(check.survey)}"


def _predicted(check: CheckedSurvey) -> str:
    return words.interval(check.predicted, words.percent)


def _one_by_one(checks: Sequence[CheckedSurvey]) -> str:
    """One sentence, in which an area or a test that all share is named once."""
    one_area = len({check.area for check in checks}) == 1
    one_test = len({check.test for check in checks}) == 1
    found = []
    for check in checks:
        text = _found(check)
        if not one_area:
            text += f" in {_area(check)}"
        if not one_test:
            text += f" by {_TESTS[check.test]}"
        found.append(text)
    opening = f"In {_area(checks[0])}, surveys" if one_area else "Surveys"
    if one_test:
        opening += f" by {_TESTS[checks[0].test]}"
    predicted = [_predicted(check) for check in checks]
    return (
        f"{opening} found {words.listing(found)}; without them, the prediction was "
        f"{words.listing(predicted)}."
    )


def _summed_up(checks: Sequence[CheckedSurvey]) -> str:
    inside = sum(check.is_inside for check in checks)
    areas = words.counted(len({check.area for check in checks}), "area")
    text = f"With each area's surveys left out in turn, {inside} of {len(checks)} results in "
    text += f"{areas} lay inside the predicted 95% interval"
    errors = [check.error for check in checks if check.survey.found]
    if errors:
        text += f", and the prediction was typically out by a factor of {np.median(errors):.1f}"
    return f"{text}."


def agreement(checks: Sequence[CheckedSurvey]) -> str:
    """One sentence for a first screen."""
    return _one_by_one(checks) if len(checks) < LEAST_FOR_A_SUMMARY else _summed_up(checks)


def covering(name: str, pooling: Pooling) -> list[CheckedSurvey]:
    """The surveys of the areas that a place lies in."""
    return [check for check in pooling.checks if name in check.places]


def _nearest(checks: Sequence[CheckedSurvey]) -> list[CheckedSurvey]:
    """The last few of the smallest area, from the earliest."""
    smallest = min(len(check.places) for check in checks)
    nearest = [check for check in checks if len(check.places) == smallest]
    return sorted(nearest, key=lambda check: check.survey.start)[-MOST_NAMED:]


def place_answers(name: str, pooling: Pooling) -> list[Answer]:
    """The latest survey of the smallest area around a place. Nothing if none bears on it."""
    checks = covering(name, pooling)
    if not checks:
        if name not in pooling.places:
            return []
        return [Answer(QUESTION, "None here", _learning_from_others(pooling), section="surveys")]
    *others, latest = _nearest(checks)
    clauses = [f"without surveys there, the prediction was {_predicted(latest)}"]
    if earlier := [each for each in others if (each.area, each.test) == (latest.area, latest.test)]:
        clauses.insert(0, f"others found {words.listing([_found(each) for each in earlier])}")
    answer = Answer(
        QUESTION,
        figure=words.percent(latest.survey.found),
        unit=f"positive by {_TESTS[latest.test]} in {_area(latest)}, {_when(latest.survey)}",
        sentence=words.sentence(clauses),
        section="surveys",
    )
    return [answer]


def of_place(name: str, pooling: Pooling) -> str:
    """The same in full, or nothing if no survey bears on the place."""
    checks = covering(name, pooling)
    sentences = []
    if checks:
        sentences.append(_one_by_one(_nearest(checks)))
    if estimate := pooling.places.get(name):
        sentences.append(_what_was_pooled(estimate, checks, pooling))
    elif pooling.places:
        sentences.append(
            "This place's fit could not be pooled, so no other area's survey is in it."
        )
    return " ".join(sentences)


def _what_was_pooled(
    estimate: PooledEstimate, checks: Sequence[CheckedSurvey], pooling: Pooling
) -> str:
    others = {check.area for check in pooling.checks} - {check.area for check in checks}
    if not checks:
        text = _learning_from_others(pooling)
    elif others:
        text = f"This page's figures draw on them, and on those of {_areas(others)}."
    else:
        text = "This page's figures draw on them, the less the further they are from its last year."
    alone = words.percent(estimate.unpooled)
    return f"{text} With no survey, the middle estimate by rapid test would be about {alone}."


def _learning_from_others(pooling: Pooling) -> str:
    others = _areas({check.area for check in pooling.checks})
    return f"No survey covers this place, so it learns from those of {others}."


def _areas(names: set[str]) -> str:
    return words.counted(len(names), "other area")


def _figure(checks: Sequence[CheckedSurvey]) -> Figure:
    figure, axes = new_figure(height=1.1 + 0.24 * len(checks))
    labels = [f"{check.area}, {_when(check.survey)}" for check in checks]
    forest(axes, labels, np.array([check.predicted for check in checks]).T)
    found = [check.survey.found for check in checks]
    axes.plot([], [], "o-", color=BLUE, ms=4.5, label="Predicted without it, with a 95% interval")
    axes.plot(found, range(len(checks)), "D", color=RED, ms=5, zorder=4, label="Found")
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Positive by {_TESTS[checks[0].test]}")
    plain_numbers(axes.xaxis, percent=True)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _figures(checks: Sequence[CheckedSurvey], assets: Assets) -> list[Block]:
    """One for each test. Many rows are thinned evenly, as the table has them all."""
    blocks = []
    for number, test in enumerate(dict.fromkeys(check.test for check in checks), start=1):
        of_test = [check for check in checks if check.test == test]
        if len({check.area for check in of_test}) > 1:
            of_test.sort(key=lambda check: -check.predicted[0])
        shown = of_test[:: -(-len(of_test) // CHART_ROWS)]
        caption = "About 19 diamonds in 20 should lie on their lines."
        if len(shown) < len(of_test):
            caption += f" These are {len(shown)} of the {len(of_test)} results."
        alt = "Each survey's result, beside the interval that was predicted for it."
        blocks.append(assets.figure(f"surveys_{number}", _figure(shown), caption, alt))
    return blocks


def _sample(survey: Survey) -> str:
    if survey.tested is None:
        return "an interval was given"
    return f"{survey.tested:,.0f}" + (", assumed" if survey.size_is_assumed else "")


def _table(checks: Sequence[CheckedSurvey], assets: Assets) -> Block:
    table = pd.DataFrame(
        {
            "Area": check.area,
            "Fieldwork": f"{check.survey.start} to {check.survey.end}",
            "Test": _TESTS[check.test] + ("" if check.survey.test else ", assumed"),
            "Ages": check.survey.age or "not given",
            "Tested": _sample(check.survey),
            "Found": words.percent(check.survey.found),
            "Predicted without it": _predicted(check),
            "Inside": check.is_inside,
        }
        for check in checks
    )
    return assets.table("survey_check", table, "The surveys that were used.")


def surveys_section(
    checks: Sequence[CheckedSurvey], assets: Assets, *more: Block, with_figures: bool = True
) -> Section:
    """`more` follows the opening. With no survey, the section is empty."""
    blocks = []
    if checks:
        opening = (
            "Each result is predicted from the cases and from any other areas' surveys, with none "
            "of its own area's. The interval includes the survey's sampling error, and how far "
            "prevalence may have drifted if it was made outside the years of the cases."
        )
        figures = _figures(checks, assets) if with_figures else []
        blocks = [paragraph(opening), *more, *figures, _table(checks, assets)]
    return Section("Household surveys", blocks, key="surveys")


def place_section(name: str, pooling: Pooling, assets: Assets) -> Section:
    """Of the surveys that cover a place. A light page leaves a country's chart to the overview."""
    with_figures = not assets.light or len(pooling.places) <= 1
    section = surveys_section(covering(name, pooling), assets, with_figures=with_figures)
    if finding := of_place(name, pooling):
        return replace(section, blocks=[paragraph(finding), *section.blocks])
    return section
