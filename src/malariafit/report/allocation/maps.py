"""Maps of who gets what."""

from collections import Counter
from collections.abc import Mapping, Sequence

from malariafit.analyse.allocation.national import NationalPlan
from malariafit.analyse.allocation.options import chosen
from malariafit.analyse.allocation.packages import NONE
from malariafit.read.places.boundaries import Atlas
from malariafit.report.allocation.wording import KINDS
from malariafit.report.blocks import Block
from malariafit.report.country.maps import Fill, Map, map_block

# Paul Tol's light colours, which stay distinct under the common kinds of colour blindness.
_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#aaaa00", "#bbcc33")
_OF_ONE_KIND = ("#6baed6", "#08519c", "#74c476", "#c6dbef", "#9e9ac8")
_NOTHING, _RARE = "#f7f7f7", "#8c7aa9"
# The least share of the simulations in each shade.
_SHARES = {0.0: "#f2f0f7", 0.25: "#cbc9e2", 0.5: "#9e9ac8", 0.75: "#6a51a3"}


def _map(
    title: str, labels: Mapping[str, str], colours: Mapping[str, str], notable: Sequence[str]
) -> Map:
    """`labels` are by place. Those that have no colour of their own share one."""
    used = set(labels.values())
    legend = [(colour, label) for label, colour in colours.items() if label in used]
    if rare := sorted(used - {NONE, *colours}):
        legend.append((_RARE, rare[0] if len(rare) == 1 else f"{len(rare)} others"))
    if NONE in used:
        legend.append((_NOTHING, NONE))
    colours = {**colours, NONE: _NOTHING}
    fills = {place: Fill(colours.get(label, _RARE), label) for place, label in labels.items()}
    return Map(title, fills, legend, notable)


def _dearest_first(plan: NationalPlan) -> list[str]:
    costs = chosen(plan.options.costs, plan.best.choice)
    return [plan.options.places[n].name for n in costs.argsort(kind="stable")[::-1]]


def package_maps(atlas: Atlas, plan: NationalPlan) -> Block:
    """For the first screen: each place's package, and how sure that is."""
    names = [place.name for place in plan.options.places]
    packages = plan.options.names_of(plan.best.choice)
    commonest_first = [name for name, _ in Counter(packages).most_common() if name != NONE]
    colours = dict(zip(commonest_first, _COLOURS, strict=False))
    notable = _dearest_first(plan)
    given = _map("Each place's package", dict(zip(names, packages, strict=True)), colours, notable)

    fills = {}
    for name, share in zip(names, chosen(plan.certainty.shares, plan.best.choice), strict=True):
        shade = max(least for least in _SHARES if least <= share)
        fills[name] = Fill(_SHARES[shade], f"{share:.0%}")
    legend = [(colour, f"{least:.0%} to {least + 0.25:.0%}") for least, colour in _SHARES.items()]
    sure = Map("Simulations that choose it", fills, legend, notable)
    return map_block(atlas, [given, sure], "The table of places has every name and package.")


def measure_maps(atlas: Atlas, plan: NationalPlan) -> list[Block]:
    """One for each intervention, if the plan buys several."""
    options = plan.options
    drawn = []
    for kind, count in options.places_by_kind(plan.best.choice).items():
        if not count:
            continue
        of_kind = [each.name for each in options.settings.measures if each.intervention == kind]
        labels = {}
        for place, package in zip(options.places, plan.best.choice, strict=True):
            given = [each.name for each in options.packages[package] if each.name in of_kind]
            labels[place.name] = given[0] if given else NONE
        colours = dict(zip(of_kind, _OF_ONE_KIND, strict=False))
        drawn.append(_map(KINDS[kind].capitalize(), labels, colours, _dearest_first(plan)))
    if len(drawn) < 2:
        return []
    return [map_block(atlas, drawn, "Where each measure goes.", first=False)]
