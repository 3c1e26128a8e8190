"""A flow diagram from the declaration: a column of boxes for each connected set of compartments.

Coordinates are inches, and y grows downwards.
"""

import textwrap
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from malariafit.model.declared.declaration import DeclaredModel, Flow
from malariafit.model.declared.notation import Notation
from malariafit.model.declared.typeset import rate_per_head
from malariafit.report.style import BLACK, BLUE, GREY, RED, WIDTH_INCHES, new_figure

BOX_WIDTH, BOX_HEIGHT, PITCH, LANE, STUB, TOP, LEGEND = 1.24, 0.54, 1.08, 0.21, 0.17, 0.8, 0.55
INFECTED, UNINFECTED = "#FBE3D2", "#E3EFF7"
Point = tuple[float, float]


@dataclass(frozen=True)
class _Link:
    """All the flows from one compartment to another, by their rows in a column."""

    start: int
    end: int
    flows: list[Flow]

    @property
    def side(self) -> int:
        """Links that skip a box go round it: down on the right and up on the left."""
        return 0 if abs(self.end - self.start) == 1 else 1 if self.end > self.start else -1


def flow_diagram(model: DeclaredModel) -> Figure:
    """A box for each compartment, and an arrow for each flow."""
    declared, notation = model.declaration, Notation.of(model)
    columns = _columns(model)
    links = [_links(model, names) for _, names in columns]
    margins = [
        [0.08 + LANE * sum(link.side == side for link in group) for side in (-1, 1)]
        for group in links
    ]
    needed = sum(BOX_WIDTH + left + right for left, right in margins)
    width = max(WIDTH_INCHES, needed + 0.1 * len(columns))
    height = TOP + PITCH * (max(len(names) for _, names in columns) - 1) + BOX_HEIGHT + LEGEND
    figure, axes = new_figure(height=height)
    figure.set_layout_engine("none")
    figure.set_figwidth(width)
    axes.set(position=(0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    gap = (width - needed) / (len(columns) + 1)
    x = gap
    for (title, names), group, (left, right) in zip(columns, links, margins, strict=True):
        x += left + BOX_WIDTH / 2
        axes.text(x, 0.18, title, ha="center", va="center", weight="bold")
        for row, name in enumerate(names):
            _box(axes, (x, TOP + PITCH * row), name, model, notation)
        for link in group:
            _draw_link(axes, x, link, group, _label(link.flows, notation))
        x += BOX_WIDTH / 2 + right + gap
    turnover = "birth or death" if declared.units == "counts" else "birth, death or dilution"
    keys = {"new infection": RED, "other movement": BLUE, turnover: GREY}
    if any(flow.malaria_death and not flow.target for flow in declared.flows):
        keys["death from malaria"] = BLACK
    handles: list[Any] = [Line2D([], [], color=colour, label=text) for text, colour in keys.items()]
    handles.append(Patch(facecolor=INFECTED, edgecolor=GREY, label="infected"))
    figure.legend(handles=handles, loc="lower center", ncols=3)
    return figure


def _columns(model: DeclaredModel) -> list[tuple[str, list[str]]]:
    declared, columns = model.declaration, []
    for title, host in (("Humans", declared.humans), ("Mosquitoes", declared.mosquitoes)):
        joined = {name: {name} for name in host}
        for flow in declared.flows:
            if flow.source in host and flow.target in host:
                merged = joined[flow.source] | joined[flow.target]
                joined.update(dict.fromkeys(merged, merged))
        groups = dict.fromkeys(tuple(n for n in host if n in joined[name]) for name in host)
        for number, names in enumerate(groups, 1):
            columns.append((f"{title} {number}" if len(groups) > 1 else title, list(names)))
    return columns + ([("Other", list(declared.other))] if declared.other else [])


def _links(model: DeclaredModel, names: list[str]) -> list[_Link]:
    """Shortest first, so that longer ones take the outer lanes."""
    pairs: dict[tuple[int, int], list[Flow]] = {}
    for flow in model.declaration.flows:
        if flow.source in names and flow.target in names:
            pairs.setdefault((names.index(flow.source), names.index(flow.target)), []).append(flow)
    links = [_Link(start, end, flows) for (start, end), flows in pairs.items()]
    return sorted(links, key=lambda link: abs(link.end - link.start))


def _label(flows: list[Flow], notation: Notation) -> str:
    """The rate per head, where it is short enough to read beside an arrow."""
    text = "infection"
    if not any(flow.infection for flow in flows):
        text = rate_per_head(flows, notation)
        text = text if len(text) <= 18 else ""
    return f"{text}*" if any(flow.case for flow in flows) else text


def _box(axes: Any, centre: Point, name: str, model: DeclaredModel, notation: Notation) -> None:
    declared, (x, y) = model.declaration, centre
    top, bottom = y - BOX_HEIGHT / 2, y + BOX_HEIGHT / 2
    fill = INFECTED if name in declared.infected else UNINFECTED
    corner, shape = (x - BOX_WIDTH / 2, top), "round,pad=0,rounding_size=0.06"
    axes.add_artist(FancyBboxPatch(corner, BOX_WIDTH, BOX_HEIGHT, shape, fc=fill, ec=GREY))
    meaning = textwrap.fill(declared.compartments[name].meaning, 18, max_lines=2, placeholder="…")
    text, lift = notation.plain(name), 0.068 * len(meaning.splitlines())
    size = min(11, 125 / len(text))
    axes.text(x, y - lift, text, ha="center", va="center", weight="bold", size=size)
    axes.text(x, y + 0.1, meaning, ha="center", va="center", size=8, linespacing=1)
    if any(flow.target == name and not flow.source for flow in declared.flows):
        _arrow(axes, [(x - 0.5, top - STUB), (x - 0.5, top)], GREY)
    deaths = {f.malaria_death for f in declared.flows if f.source == name and not f.target}
    for of_malaria in sorted(deaths):
        place = x + (0.36 if of_malaria else 0.5)
        _arrow(axes, [(place, bottom), (place, bottom + STUB)], BLACK if of_malaria else GREY)


def _draw_link(axes: Any, x: float, link: _Link, group: list[_Link], label: str) -> None:
    colour = RED if any(flow.infection for flow in link.flows) else BLUE
    start, end = TOP + PITCH * link.start, TOP + PITCH * link.end
    style = {"va": "center", "size": 9, "color": colour}
    if link.side == 0:
        down = 1 if end > start else -1
        if any((other.start, other.end) == (link.end, link.start) for other in group):
            x += 0.08 * down
        edge = down * BOX_HEIGHT / 2
        _arrow(axes, [(x, start + edge), (x, end - edge)], colour)
        align = "left" if down > 0 else "right"
        axes.text(x + 0.07 * down, (start + end) / 2, label, ha=align, **style)
        return
    beside = [other for other in group if other.side == link.side]
    edge = x + link.side * BOX_WIDTH / 2
    lane = edge + link.side * LANE * (1 + beside.index(link))
    start, end = start + _port(link, link.start, beside), end + _port(link, link.end, beside)
    _arrow(axes, [(edge, start), (lane, start), (lane, end), (edge, end)], colour)
    # Between two rows of boxes, where no other link crosses the lane.
    between = TOP + PITCH * ((link.start + link.end - 1) // 2 + 0.5)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    axes.text(
        lane, between, label, ha="center", rotation=90 * (len(label) > 2), bbox=backing, **style
    )


def _port(link: _Link, row: int, beside: list[_Link]) -> float:
    """Where on a box's side a link joins it, in an order that keeps nested links from crossing."""

    def order(other: _Link) -> tuple[bool, int]:
        far = other.start + other.end - row
        return far > row, -far

    joining = sorted((other for other in beside if row in (other.start, other.end)), key=order)
    return BOX_HEIGHT * ((joining.index(link) + 1) / (len(joining) + 1) - 0.5)


def _arrow(axes: Any, path: list[Point], colour: str) -> None:
    (x0, y0), (x, y) = path[-2:]
    length = abs(x - x0) + abs(y - y0)
    dx, dy = 0.09 * (x - x0) / length, 0.09 * (y - y0) / length
    xs, ys = zip(*path[:-1], (x - dx, y - dy), strict=True)
    axes.add_artist(Line2D(xs, ys, color=colour, linewidth=1.3, solid_capstyle="butt"))
    wings = [(x - dx + side * dy, y - dy - side * dx) for side in (0.45, -0.45)]
    axes.add_artist(Polygon([(x, y), *wings], facecolor=colour, linewidth=0))
