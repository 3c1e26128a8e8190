"""What would help most, in a few sentences. Only converged fits have a say."""

import math
from collections import Counter

from malariafit.analyse.scenarios.results import CERTAINTY, Outcome
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.phrases import SURE, given, mix, needed, share, spread, years
from malariafit.report.words import interval, listing

# Extra coverage up to this counts as a small push.
SMALL_PUSH = 0.5
# Models disagree when the coverages that they need lie this far apart.
WIDE_GAP = 0.25


def what_would_help(everything: Comparison) -> str:
    """The first screen's advice, from the converged fits alone."""
    trusted = everything.converged
    if not trusted.fits:
        return "No fit converged, so the scenarios are not ranked and should not guide a decision."
    usable = [n for n in range(len(trusted.first.outcomes)) if trusted.across(n)]
    if not usable:
        return "No converged fit gives numbers for the scenarios asked for, so none is ranked."
    # A combination outdoes its own parts as a matter of course, which would answer nothing.
    singles = [n for n in usable if len(trusted.first.outcomes[n].measures) == 1]
    rivals = singles if len(singles) > 1 else usable
    wins = _wins(trusted, rivals)
    if not wins:
        return (
            "None of the scenarios compared averts any cases at its assumed coverage and efficacy."
        )
    leader = wins.most_common(1)[0][0]
    kind = "scenarios" if rivals == usable else "single measures"
    sentences = [
        _ranking(trusted, leader, wins[leader], f"{len(rivals)} {kind}" if rivals[1:] else ""),
        _threshold(trusted, leader),
        _footing(len(everything.fits) - len(trusted.fits), ranked=len(rivals) > 1),
    ]
    return " ".join(sentences)


def _wins(comparison: Comparison, rivals: list[int]) -> Counter[int]:
    """In how many fits each scenario averts most. Equal counts keep the primary fit's first."""
    wins: Counter[int] = Counter()
    for fit in comparison.fits.values():
        outcomes = {n: fit.outcomes[n] for n in rivals if not fit.outcomes[n].obstacle}
        averted = {n: outcome.intervals["cases_averted"][0] for n, outcome in outcomes.items()}
        wins.update(n for n in averted if 0 < averted[n] == max(averted.values()))
    return wins


def _described(outcome: Outcome) -> str:
    if len(outcome.measures) == 1:
        return f"“{outcome.name}” ({given(outcome.measures[0].coverage)} extra coverage)"
    return f"“{outcome.name}” (extra coverage: {mix(outcome.measures)})"


def _ranking(comparison: Comparison, leader: int, wins: int, field: str) -> str:
    outcomes, noun = comparison.across(leader), comparison.noun
    label, outcome = next(iter(outcomes.items()))
    period = f"of cases in the {years(comparison.first.years)} after the data"
    if len(outcomes) == 1:
        where = f"in the one {noun} counted, {label}"
        size = f"{interval(outcome.intervals['share_averted'], share)} {period}"
    else:
        count = f"{wins} of the {len(outcomes)}" if wins < len(outcomes) else f"all {wins}"
        where = f"in {'both' if count == 'all 2' else count} {noun}s"
        medians = [each.intervals["share_averted"][0] for each in outcomes.values()]
        size = f"{spread(medians, share)} {period}, going by each {noun}'s middle estimate"
    if not field:
        alone = f", {where}" if len(outcomes) == 1 else ""
        return f"The scenario {_described(outcome)} averts {size}{alone}."
    return f"Of the {field} tried, {_described(outcome)} averts most {where}: {size}."


def _threshold(comparison: Comparison, leader: int) -> str:
    outcomes, fits = comparison.across(leader), comparison.fits
    if all(fits[label].baseline.numbers["p_r0_below_1"] >= CERTAINTY for label in outcomes):
        return (
            f"R0 is already below 1 (at least {SURE} probability), so more control speeds a "
            "decline; that is not elimination, since imported cases are not modelled."
        )
    need = {label: each.numbers.get("least_coverage", math.inf) for label, each in outcomes.items()}
    least, most = min(need.values()), max(need.values())
    goal = f"R0 below 1 with {SURE} probability"
    if least == math.inf:
        return f"Even at full coverage it does not bring {goal}, so do not count on elimination."
    if most - least >= WIDE_GAP:
        return _disagreement(comparison, need, goal)
    return (
        f"Extra coverage of {spread(need.values(), needed)} gives {goal}, but that rests on model "
        "structure and is no promise of elimination: carriers, hot spots and imported cases can "
        "keep malaria going."
    )


def _disagreement(comparison: Comparison, need: dict[str, float], goal: str) -> str:
    most = max(need.values())
    easy = [label for label in need if most - need[label] >= WIDE_GAP]
    hard = [label for label in need if need[label] == most]
    size = {label: fit.compartments for label, fit in comparison.fits.items()}
    simpler = max(size[label] for label in easy) < min(size[label] for label in hard)
    kind = "simpler " * simpler
    who = f"{len(easy)} {kind}{comparison.noun}s" if easy[1:] else f"the {kind}model {easy[0]}"
    pushes = [need[label] for label in easy]
    push = "just " * (max(pushes) <= SMALL_PUSH) + spread(pushes, needed)
    cost = "no coverage of it is enough" if most == math.inf else f"it takes {needed(most)}"
    return (
        f"Do not count on elimination: in {who}, {push} extra coverage gives {goal}, but in the "
        f"model{'s' * (len(hard) > 1)} {listing(hard)} {cost}."
    )


def _footing(unconverged: int, ranked: bool) -> str:
    subject = "The ranking follows" if ranked else "These figures follow"
    text = f"{subject} from the assumed coverage and efficacy, which case counts cannot test"
    if unconverged:
        count = "1 fit that did not converge is" if unconverged == 1 else ""
        text += f"; {count or f'{unconverged} fits that did not converge are'} left out"
    return text + "."
