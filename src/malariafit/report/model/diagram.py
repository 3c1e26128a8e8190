"""A flow diagram from the declaration: a column of boxes for each connected set of compartments.

Coordinates are inches, and y grows downwards.
"""

import textwrap
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from malariafit.model.declared.declaration import Flow, ModelFile
from malariafit.model.declared.notation import Notation
from malariafit.model.declared.typeset import rate_per_head
from malariafit.report.style import BLACK, BLUE, GREY, RED, WIDTH_INCHES, new_figure

BOX_WIDTH = 1.24
BOX_HEIGHT = 0.54
PITCH = 1.08  # from one box's centre to the next
LANE = 0.21  # between the links that go round a box
STUB = 0.17  # the length of a birth's or a death's arrow
TOP = 0.8  # the first box's centre
LEGEND = 0.55
INFECTED = "#FBE3D2"
UNINFECTED = "#E3EFF7"
LEFT, STRAIGHT, RIGHT = -1, 0, 1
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
        if abs(self.end - self.start) == 1:
            return STRAIGHT
        return RIGHT if self.end > self.start else LEFT


@dataclass(frozen=True)
class _Column:
    title: str
    names: list[str]  # of its compartments, from the top
    links: list[_Link]

    def margin(self, side: int) -> float:
        """The room that its links need on one side of the boxes."""
        return 0.08 + LANE * sum(link.side == side for link in self.links)


def flow_diagram(model: ModelFile) -> Figure:
    """A box for each compartment, and an arrow for each flow."""
    declared = model.declaration
    notation = Notation.of(model)
    columns = _columns(model)
    needed = sum(BOX_WIDTH + column.margin(LEFT) + column.margin(RIGHT) for column in columns)
    width = max(WIDTH_INCHES, needed + 0.1 * len(columns))
    rows = max(len(column.names) for column in columns)
    height = TOP + PITCH * (rows - 1) + BOX_HEIGHT + LEGEND
    figure, axes = new_figure(height=height)
    figure.set_layout_engine("none")
    figure.set_figwidth(width)
    axes.set(position=(0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    gap = (width - needed) / (len(columns) + 1)
    x = gap
    for column in columns:
        x += column.margin(LEFT) + BOX_WIDTH / 2
        axes.text(x, 0.18, column.title, ha="center", va="center", weight="bold")
        for row, name in enumerate(column.names):
            _box(axes, (x, TOP + PITCH * row), name, model, notation)
        for link in column.links:
            _draw_link(axes, x, link, column.links, _label(link.flows, notation))
        x += BOX_WIDTH / 2 + column.margin(RIGHT) + gap
    turnover = "birth or death" if declared.units == "counts" else "birth, death or dilution"
    keys = {"new infection": RED, "other movement": BLUE, turnover: GREY}
    if any(flow.malaria_death and not flow.target for flow in declared.flows):
        keys["death from malaria"] = BLACK
    handles: list[Any] = [Line2D([], [], color=colour, label=text) for text, colour in keys.items()]
    handles.append(Patch(facecolor=INFECTED, edgecolor=GREY, label="infected"))
    figure.legend(handles=handles, loc="lower center", ncols=3)
    return figure


def _columns(model: ModelFile) -> list[_Column]:
    declared = model.declaration
    titled = {}
    for title, host in (("Humans", declared.humans), ("Mosquitoes", declared.mosquitoes)):
        groups = _connected_groups(list(host), declared.flows)
        for number, names in enumerate(groups, 1):
            titled[f"{title} {number}" if len(groups) > 1 else title] = names
    if declared.other:
        titled["Other"] = list(declared.other)
    return [_Column(title, names, _links(model, names)) for title, names in titled.items()]


def _connected_groups(names: list[str], flows: tuple[Flow, ...]) -> list[list[str]]:
    """The sets of compartments that flows join, in the order of `names`."""
    joined = {name: {name} for name in names}
    for flow in flows:
        if flow.source in joined and flow.target in joined:
            merged = joined[flow.source] | joined[flow.target]
            joined.update(dict.fromkeys(merged, merged))
    groups = []
    for name in names:
        group = [other for other in names if other in joined[name]]
        if group not in groups:
            groups.append(group)
    return groups


def _links(model: ModelFile, names: list[str]) -> list[_Link]:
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


def _box(axes: Any, centre: Point, name: str, model: ModelFile, notation: Notation) -> None:
    declared = model.declaration
    x, y = centre
    top = y - BOX_HEIGHT / 2
    bottom = y + BOX_HEIGHT / 2
    fill = INFECTED if name in declared.infected else UNINFECTED
    corner = (x - BOX_WIDTH / 2, top)
    shape = "round,pad=0,rounding_size=0.06"
    axes.add_artist(FancyBboxPatch(corner, BOX_WIDTH, BOX_HEIGHT, shape, fc=fill, ec=GREY))
    meaning = textwrap.fill(declared.compartments[name].meaning, 18, max_lines=2, placeholder="…")
    text = notation.plain(name)
    lift = 0.068 * len(meaning.splitlines())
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
    start = TOP + PITCH * link.start
    end = TOP + PITCH * link.end
    style = {"va": "center", "size": 9, "color": colour}
    if link.side == STRAIGHT:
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
    start += _port(link, link.start, beside)
    end += _port(link, link.end, beside)
    _arrow(axes, [(edge, start), (lane, start), (lane, end), (edge, end)], colour)
    # Between two rows of boxes, where no other link crosses the lane.
    between = TOP + PITCH * ((link.start + link.end - 1) // 2 + 0.5)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    rotation = 90 if len(label) > 2 else 0
    axes.text(lane, between, label, ha="center", rotation=rotation, bbox=backing, **style)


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
    dx = 0.09 * (x - x0) / length
    dy = 0.09 * (y - y0) / length
    xs, ys = zip(*path[:-1], (x - dx, y - dy), strict=True)
    axes.add_artist(Line2D(xs, ys, color=colour, linewidth=1.3, solid_capstyle="butt"))
    wings = [(x - dx + side * dy, y - dy - side * dx) for side in (0.45, -0.45)]
    axes.add_artist(Polygon([(x, y), *wings], facecolor=colour, linewidth=0))
