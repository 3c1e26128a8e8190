"""What the settings and the data say of each place in a plan, before any fit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from malariafit.analyse.allocation.commodities import CommodityName
from malariafit.analyse.allocation.packages import (
    KINDS_IN_A_PLAN,
    TODAY,
    PlanMeasure,
    package_name,
    parts_of,
)
from malariafit.analyse.country.seasons import seasonality, smc_eligible
from malariafit.analyse.country.settings import SeasonSettings, StrataSettings
from malariafit.analyse.country.silence import without_silent_zeros
from malariafit.analyse.country.standing import standing
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.errors import InputError
from malariafit.read.campaign import Campaign
from malariafit.read.cells import words as w
from malariafit.read.place import Place
from malariafit.read.places.areas import Reach, reach_of, strangers
from malariafit.read.places.geography import Geography
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity
from malariafit.read.reading import Reading
from malariafit.read.tables.names import Gazetteer
from malariafit.read.tables.own_plan import plan_rows

CONFIG = "config.yaml"


@dataclass(frozen=True)
class PlaceTerms:
    """Its figures are of its last year. Those that are not known are None."""

    name: str
    region: str = ""
    people: float | None = None
    cases: float | None = None  # reported
    rate: float | None = None  # per 1,000, at the strata's level
    stratum: str = ""
    seasonal: bool | None = None  # as `smc_eligible`
    has_record: bool = False  # of nets, spraying, chemoprevention or a vaccine
    today: list[str] = field(default_factory=list)  # the measures nearest to its control in place
    keep: list[str] = field(default_factory=list)  # this and the next are keys of those settings
    bar: list[str] = field(default_factory=list)
    prices: dict[CommodityName, float] = field(default_factory=dict)  # its own
    own_package: str | None = None  # in the user's plan, if that lists it


@dataclass(frozen=True)
class PlanTerms:
    places: list[PlaceTerms]
    first_day: str  # of the plan, in most places
    notes: list[str] = field(default_factory=list)


class PlaceNames:
    """Finds the places that the user names. If `locations` has chosen some, a name that is not
    here may be one of the others, and gets a note. Otherwise it is an error."""

    def __init__(
        self, geography: Geography, same_place: Mapping[str, Sequence[str]], were_chosen: bool
    ):
        region_of = geography.regions.region_of
        gazetteer = Gazetteer(region_of, same_place)
        self._places = {
            name: Identity((Listing(name, (region,) if region else ()),), gazetteer.aliases(name))
            for name, region in region_of.items()
        }
        self._were_chosen = were_chosen
        self.left_out: list[str] = []

    def reach(self, listing: Listing, where: str, file: object, line: int | None = None) -> Reach:
        """`where` names its setting or column."""
        reach = reach_of(listing, self._places)
        if not reach and not self._were_chosen:
            cause = f"{where} names a place that is not in the cases, nor a region of one"
            raise InputError(cause, strangers([listing], self._places), file, line)
        if not reach:
            self.left_out.append(listing.in_full)
        return reach


def plan_terms(
    places: Sequence[Place],
    geography: Geography,
    campaigns: Mapping[str, Sequence[Campaign]],
    planning: PlanningSettings,
    standards: tuple[StrataSettings, SeasonSettings],
    names: PlaceNames,
) -> PlanTerms:
    """Of every place that has not passed its ground to others. Raises InputError for a name that
    is not known."""
    strata, seasons = standards
    keep = _rules_by_place(planning.keep, "`planning.keep`", names)
    bar = _rules_by_place(planning.bar, "`planning.bar`", names)
    prices = _local_prices(planning, names)
    own_plan, notes = _own_plan(planning, names)
    terms = []
    first_days = []
    for stored in places:
        if stored.name in geography.ended:
            continue
        control = ControlInPlace(stored, campaigns.get(stored.name, ()), planning)
        first_days.append(str(control.first_day))
        place = without_silent_zeros(stored)
        last_year = standing(place, geography.care_seeking.get(place.name))
        rate = last_year.incidence.at(strata.level)
        in_a_full_year = last_year.incidence.at("crude") * last_year.people / 1000
        terms.append(
            PlaceTerms(
                name=place.name,
                region=geography.regions.region_of.get(place.name, ""),
                people=_known(last_year.people),
                cases=_known(in_a_full_year if isfinite(in_a_full_year) else last_year.cases),
                rate=_known(rate),
                stratum=strata.stratum(rate),
                seasonal=smc_eligible(seasonality(place, seasons), rate, seasons),
                has_record=any(series.is_dated for series in control.series),
                today=_nearest_measures(control, planning.measures),
                keep=keep[place.name],
                bar=bar[place.name],
                prices=prices[place.name],
                own_package=own_plan.get(place.name),
            )
        )
    if names.left_out:
        notes.append(f"Names that are not among the `locations`: {w.listed(names.left_out)}.")
    return PlanTerms(terms, max(sorted(first_days), key=first_days.count), notes)


def _known(figure: float) -> float | None:
    return float(figure) if isfinite(figure) else None


def _nearest_measures(control: ControlInPlace, measures: Sequence[PlanMeasure]) -> list[str]:
    """For each kind of control that is kept up: the measure of its product, or else of its kind."""
    nearest = []
    for series in control.series:
        of_kind = [each for each in measures if each.intervention == series.intervention]
        same = [each for each in of_kind if each.product_key == series.last.measure.product]
        if series.is_dated and series.is_kept_up and of_kind:
            nearest.append((same or of_kind)[0].name)
    return nearest


def _rules_by_place(
    rules: Mapping[str, Sequence[str]], key: str, names: PlaceNames
) -> dict[str, list[str]]:
    by_place = defaultdict(list)
    for text, labels in rules.items():
        for label in labels:
            for name in names.reach(Listing(label), key, CONFIG):
                by_place[name].append(TODAY if w.key(text) == TODAY else text)
    return by_place


def _local_prices(
    planning: PlanningSettings, names: PlaceNames
) -> dict[str, dict[CommodityName, float]]:
    """A place's own price replaces its region's."""
    ranked = [
        (level, name, prices)
        for label, prices in planning.local_prices.items()
        for name, level in names.reach(Listing(label), "`planning.local_prices`", CONFIG).items()
    ]
    by_place: dict[str, dict[CommodityName, float]] = defaultdict(dict)
    for _, name, prices in sorted(ranked, key=lambda entry: -entry[0]):
        by_place[name] |= prices
    return by_place


def _own_plan(planning: PlanningSettings, names: PlaceNames) -> tuple[dict[str, str], list[str]]:
    """Each place's package, and notes on the file. A place's rows are joined, and replace its
    region's."""
    if planning.own_plan is None:
        return {}, []
    reading = Reading(planning.own_plan, Path())
    path = planning.own_plan.path
    listed: dict[str, dict[int, dict[str, PlanMeasure]]] = defaultdict(dict)  # by level and kind
    for row in plan_rows(reading):
        try:
            measures = _measures_in(row.package, planning.measures)
        except ValueError as failure:
            raise reading.error(str(failure), line=row.line) from None
        for name, level in names.reach(row.listing, "the row", path, row.line).items():
            by_kind = listed[name].setdefault(level, {})
            for measure in measures:
                other = by_kind.setdefault(measure.intervention, measure)
                if other != measure:
                    cause = f"{name} is given both '{other.name}' and '{measure.name}'"
                    raise reading.error(cause, "Keep one.", row.line)
    packages = {}
    for name, by_level in listed.items():
        by_kind = by_level[min(by_level)]
        packages[name] = package_name([by_kind[k] for k in KINDS_IN_A_PLAN if k in by_kind])
    return packages, [f"{path.as_posix()}: {note}" for note in reading.notes]


def _measures_in(text: str, measures: Sequence[PlanMeasure]) -> list[PlanMeasure]:
    """Raises ValueError unless each part of the text means just one."""
    parts = parts_of(text, measures)
    for part in parts:
        if len(part) > 1:
            raise ValueError(f"'{text:.60}' can mean {w.listed(sorted(part))}. Name one of them.")
    return [measure for measure in measures if any(measure.name in part for part in parts)]
