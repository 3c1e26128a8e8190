"""The first screen of a plan."""

from malariafit.analyse.allocation.national import Scored
from malariafit.analyse.allocation.options import AIMS
from malariafit.analyse.allocation.packages import NONE
from malariafit.analyse.records import band
from malariafit.report import words
from malariafit.report.allocation import wording
from malariafit.report.allocation.wording import ReportedPlan, amount, bounds, estimate
from malariafit.report.blocks import Answer


def plan_answers(reported: ReportedPlan) -> list[Answer]:
    """The first two also stand in the main report."""
    plan = reported.plan
    answers = [_bought(reported), _averted(reported)]
    if plan.today:
        answers.append(_against_today(reported, plan.today))
    if plan.own:
        answers.append(_against_own(reported, plan.own.scored))
    return [*answers, _last_unit(reported), _gain(reported), _certainty(reported)]


def _bought(reported: ReportedPlan) -> Answer:
    plan = reported.plan
    places = len(plan.options.places)
    given = {k: n for k, n in plan.options.places_by_kind(plan.best.choice).items() if n}
    if not given:
        sentence = "It buys nothing: no package that averts any is within the budget and the rules."
    elif places == 1:
        sentence = f"It pays for {words.listing(plan.options.names_of(plan.best.choice))}."
    else:
        parts = [f"{wording.KINDS[kind]} in {count}" for kind, count in given.items()]
        sentence = f"Of {places} places, it pays for {words.listing(parts)}."
        if without := plan.options.names_of(plan.best.choice).count(NONE):
            sentence += f" It buys nothing for {without}."
    return Answer(
        "What does the plan buy?",
        figure=amount(plan.best.cost, 3),
        unit=f"{reported.currency}, of {amount(plan.at_budget.budget, 3)} for {reported.span}",
        sentence=sentence,
        section="purchases",
    )


def against_what(reported: ReportedPlan) -> str:
    """What `none` means, as it follows "That is"."""
    places = reported.plan.options.places
    on_record = sum(place.has_record for place in places)
    if not on_record:
        return "on top of the control that is in place"
    if on_record == len(places):
        return "against not renewing today's control"
    return (
        f"against not renewing today's control in the {words.counted(on_record, 'place')} with "
        "campaigns on record, and on top of what is in place elsewhere"
    )


def _averted(reported: ReportedPlan) -> Answer:
    averted = reported.plan.best.averted
    others = [
        f"{estimate(averted[aim])} {wording.AIMS[aim]}" for aim in AIMS if aim != reported.aim
    ]
    return Answer(
        "What does it avert?",
        figure=amount(averted[reported.aim].mean()),
        interval=bounds(averted[reported.aim]),
        unit=f"{reported.aims}, which are years of healthy life lost"
        if reported.aim == "dalys"
        else reported.aims,
        sentence=f"That is {words.listing(others)}, {against_what(reported)}.",
        section="basis",
    )


def _more_or_fewer(gain: float) -> str:
    return f"{amount(abs(gain))} {'fewer' if gain < 0 else 'more'}"


def _difference(reported: ReportedPlan, other: Scored, question: str, sentence: str) -> Answer:
    """How much more the best plan averts than `other`."""
    gain = reported.plan.best.averted[reported.aim] - other.averted[reported.aim]
    if not gain.any():
        return Answer(question, "The same", sentence, section="comparison")
    _, lower, upper = band(gain)
    interval = f"{_more_or_fewer(lower)} to {_more_or_fewer(upper)}"
    if lower * upper > 0:
        interval = bounds(gain if lower > 0 else -gain)
    return Answer(
        question,
        figure=_more_or_fewer(gain.mean()),
        interval=interval,
        unit=f"{reported.aims} averted",
        sentence=sentence,
        section="comparison",
    )


def _against_today(reported: ReportedPlan, today: Scored) -> Answer:
    plan = reported.plan
    sentence = f"To renew it would cost {reported.money(today.cost)}."
    lost = plan.options.places_by_kind(today.choice, but_not=plan.best.choice)
    if ended := [f"{wording.KINDS[kind]} in {count}" for kind, count in lost.items() if count]:
        sentence += f" The plan does not renew {words.listing(ended)} of the places."
    return _difference(reported, today, "And beside today's control?", sentence)


def _against_own(reported: ReportedPlan, own: Scored) -> Answer:
    sentence = f"Yours would cost {reported.money(own.cost)}, and avert "
    sentence += f"{estimate(own.averted[reported.aim])}."
    return _difference(reported, own, "And beside your own plan?", sentence)


def _last_unit(reported: ReportedPlan) -> Answer:
    plan = reported.plan
    question = "What would more money do?"
    averted = plan.best.averted[reported.aim].mean()
    average = ""
    if averted > 0:
        average = f" On average each costs {reported.money(plan.best.cost / averted, 2)}."
    if plan.at_budget.marginal_cost is None:
        sentence = "The budget already buys the most that the measures and the rules allow."
        return Answer(question, "Nothing", sentence + average, section="budgets")
    sentence = average.strip()
    if plan.additions:
        place, before, after, _, _ = plan.additions[0]
        options = plan.options
        change = wording.change_of_package(options.names[before], options.names[after])
        sentence += f" The next step is in {options.places[place].name}: {change}."
    return Answer(
        question,
        figure=reported.money(plan.at_budget.marginal_cost, 2),
        unit=f"is the cost of the last {reported.one_of_aim} averted",
        sentence=sentence.strip(),
        section="budgets",
    )


def _gain(reported: ReportedPlan) -> Answer:
    """Over the better of the two rules, and then over the other."""
    plan = reported.plan
    question = "Is it better than a simple rule?"
    rules = {
        "serving the highest burden first": plan.highest_burden_first,
        "the same package everywhere": plan.same_everywhere,
    }
    best = plan.best.averted[reported.aim].mean()
    averted = {
        name: each.averted[reported.aim].mean() if each else 0 for name, each in rules.items()
    }
    better, worse = sorted(averted, key=averted.__getitem__, reverse=True)
    if best <= averted[better]:
        return Answer(question, "No", f"It averts as much as {better}.", section="comparison")
    if averted[better] <= 0:
        return Answer(question, "Yes", "Neither rule buys anything.", section="comparison")
    sentence = f"The budget is too small for {worse}."
    if averted[worse] > 0:
        sentence = f"It averts {words.percent(best / averted[worse] - 1)} more than {worse}."
    rival = rules[better]
    assert rival
    gain = plan.best.averted[reported.aim] - rival.averted[reported.aim]
    _, lower, upper = band(gain / averted[better])
    return Answer(
        question,
        figure=f"{words.percent(best / averted[better] - 1)} more",
        interval=f"{words.percent(lower)} to {words.percent(upper)}",
        unit=f"{reported.aims} averted than by {better}",
        sentence=sentence,
        section="comparison",
    )


def _certainty(reported: ReportedPlan) -> Answer:
    plan = reported.plan
    question = "How sure are the choices?"
    agreed = [f"{share:.0%} for {wording.KINDS[kind]}" for kind, share in plan.agreement.items()]
    averted = plan.best.averted[reported.aim].mean()
    if averted <= 0:
        return Answer(question, "None to make", "The plan averts nothing.", section="certainty")
    return Answer(
        question,
        figure=f"{averted / max(plan.certainty.if_all_were_known, averted):.0%}",
        unit="of what it could avert, were every effect and burden known",
        sentence=f"Where it gives a measure, simulations agree: {words.listing(agreed)}.",
        section="certainty",
    )
