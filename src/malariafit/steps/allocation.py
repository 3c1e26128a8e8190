"""The national plan's jobs for all places together. Neither simulates anything."""

import logging

from malariafit.analyse.allocation.draws import NETS_ERROR, leading_scores
from malariafit.analyse.allocation.national import national_plan
from malariafit.analyse.allocation.options import Options, PlaceOptions, borrowed
from malariafit.analyse.allocation.simulated import simulated_or_reason
from malariafit.analyse.allocation.tables import plan_tables
from malariafit.analyse.allocation.terms import (
    CONFIG,
    PlaceNames,
    PlaceTerms,
    PlanTerms,
    plan_terms,
)
from malariafit.analyse.assessment import Assessment
from malariafit.analyse.burden.national import DeathScale, is_used
from malariafit.analyse.campaigns.observed import StoredReviews
from malariafit.analyse.pooling.results import MICROSCOPY
from malariafit.analyse.records import load_record, result_or_reason
from malariafit.config import Plan
from malariafit.errors import InputError
from malariafit.files import read_json, sheet_rows, write_csv, write_json
from malariafit.read.places.geography import Geography
from malariafit.report import words
from malariafit.report.allocation.basis import Shortfalls, prices_table
from malariafit.report.allocation.page import plan_page
from malariafit.report.allocation.wording import ReportedPlan
from malariafit.report.assets import Assets
from malariafit.report.blocks import answers_in
from malariafit.report.brief import brief
from malariafit.report.page import write_page
from malariafit.steps.burden import scales_of
from malariafit.steps.jobs import slugs
from malariafit.steps.paths import (
    GEOGRAPHY,
    MANIFEST,
    OBSERVED,
    PLAN_PAGE,
    PLAN_PARTS,
    PLAN_TERMS,
    RESULTS,
    fit_folder,
    place_packages,
)
from malariafit.steps.plan_parts import PlanParts
from malariafit.steps.stored_data import every_place, stored_atlas

log = logging.getLogger(__name__)


def terms(plan: Plan) -> None:
    """Write plan_terms.json. It comes before the fits, so that a wrong name is found at once."""
    config = plan.config
    places = every_place(slugs())
    places.sort(key=lambda place: place.name.casefold())
    campaigns = load_record(StoredReviews, OBSERVED).campaigns() if config.data.campaigns else {}
    geography = Geography.load(GEOGRAPHY)
    names = PlaceNames(geography, config.data.same_place, were_chosen=bool(config.locations))
    standards = config.strata, config.seasons
    found = plan_terms(places, geography, campaigns, config.planning, standards, names)
    for note in found.notes:
        log.info("note: %s", note)
    write_json(PLAN_TERMS, found)


def page(plan: Plan) -> None:
    """Choose the plan, and write plan.html and its tables."""
    config = plan.config
    planning = config.planning
    if planning.national_budget is None:
        mend = "Add the money for the whole plan, as in `planning: {national_budget: 30 million}`."
        raise InputError("a plan needs a budget", mend, CONFIG)
    assert plan.with_products
    stated = load_record(PlanTerms, PLAN_TERMS)
    scale = scales_of(plan).get(plan.with_products)
    places, shortfalls = places_in_plan(plan, stated, scale)
    nets_error = leading_scores(config.seed, planning.package_draws)[NETS_ERROR]
    national = national_plan(Options.of(places, planning), planning.national_budget, nets_error)

    reported = ReportedPlan(
        national, planning.currency, stated.first_day, planning.years, is_used(scale)
    )
    tables = plan_tables(national) | {"plan_prices": prices_table(reported)}
    for name in ("plan", "plan_options"):
        write_csv(RESULTS / f"{name}.csv", tables[name])
    atlas = stored_atlas()
    assets = Assets(RESULTS, light=config.report.light)
    lead, sections = plan_page(reported, tables, shortfalls, stated.notes, atlas, assets)
    (first, _), *others = places
    where = words.counted(len(places), "place") if others else first.name
    title = f"A plan for {where}, {reported.span}"
    write_page(RESULTS, PLAN_PAGE.name, title, lead, sections, config.report.notice)
    sheets = {name: sheet_rows(table) for name, table in tables.items()}
    write_json(PLAN_PARTS, PlanParts(answers_in(lead)[:2], sheets))
    log.info("\n".join([*brief(lead), f"The plan is {PLAN_PAGE}"]))


def places_in_plan(
    plan: Plan, stated: PlanTerms, scale: DeathScale | None
) -> tuple[list[tuple[PlaceTerms, PlaceOptions]], Shortfalls]:
    """All that can be in the plan, by their own fits or by others'."""
    manifest = read_json(MANIFEST)
    slug_of = {name: slug for slug, name in manifest["places"].items()}
    skipped = {place["name"]: place["reason"] for place in manifest["skipped"]}
    shortfalls = Shortfalls()
    own: dict[str, PlaceOptions | str] = {}
    for place in stated.places:
        if place.name in slug_of:
            own[place.name] = _own_options(plan, slug_of[place.name], scale, shortfalls)
        else:
            own[place.name] = skipped[place.name]
    fitted = [(p, each) for p in stated.places if not isinstance(each := own[p.name], str)]
    if not fitted:
        name, reason = next(iter(own.items()))
        cause = f"no place has a fit, so no plan can be made. {name}: {reason}"
        raise InputError(cause, "Mend that, or remove `planning.national_budget`.", CONFIG)

    places = []
    for place in stated.places:
        options = own[place.name]
        if not isinstance(options, str):
            places.append((place, options))
        elif stand_in := borrowed(place, fitted):
            places.append((place, stand_in))
            shortfalls.stand_ins[place.name] = options
        else:
            shortfalls.left_out[place.name] = options
    return places, shortfalls


def _own_options(
    plan: Plan, slug: str, scale: DeathScale | None, shortfalls: Shortfalls
) -> PlaceOptions | str:
    """Or the reason why the place has none. A doubt about its fit is added to `shortfalls`."""
    assert plan.with_products
    simulated = simulated_or_reason(place_packages(slug))
    fit = result_or_reason(Assessment, fit_folder(slug, *plan.with_products) / "assessment.json")
    if isinstance(simulated, str):
        return simulated
    if isinstance(fit, str):
        return fit
    if not fit.convergence.converged:
        shortfalls.doubtful[fit.location] = "Its fit has not converged"
    elif fit.course.overreaches:
        shortfalls.doubtful[fit.location] = "The model can hardly give as many cases as it reports"
    burden = simulated.burden()
    if scale and is_used(scale) and fit.burden:
        burden = simulated.burden(scale.factors_for(simulated.deaths_with_none, fit.burden))
    prevalence, _, _ = fit.bands[f"{MICROSCOPY}_last"]
    return PlaceOptions(burden, simulated.quantities, float(prevalence))
