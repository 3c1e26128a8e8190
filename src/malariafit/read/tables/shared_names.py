"""Which places are the same in the several files of one series."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from malariafit.read.cells import words as w
from malariafit.read.tables.lineage import Lineage
from malariafit.read.tables.names import titled
from malariafit.read.tables.table import Table


def shared_names(tables: Sequence[Table]) -> list[dict[str, str]]:
    """For each table, the name of each of its places in all: the first spelling of it."""
    namesakes = _namesakes_across(tables) | _namesakes_within(tables)
    full_names = [
        {name: _full_name(name, table, namesakes) for name in table.places} for table in tables
    ]
    doubtful_stems = _doubtful_stems(full_names)
    first_spellings: dict[tuple[str, str], str] = {}
    names = []
    for table, of_table in zip(tables, full_names, strict=True):
        keys = Counter(map(w.key, of_table))
        shared = {}
        for name, full_name in of_table.items():
            stem = titled(full_name).stem
            if table.unnamed:
                identity = ("none", "")  # Files that each name no place are about the same one.
            elif keys[w.key(name)] > 1:
                identity = ("spelling", name)  # Those that one file keeps apart stay apart.
            elif stem in doubtful_stems:
                identity = ("key", w.key(full_name))
            else:
                identity = ("stem", stem)
            shared[name] = first_spellings.setdefault(identity, full_name)
        names.append(shared)
        if not table.unnamed:
            _note_changes(shared, table)
    return names


def _note_changes(shared: dict[str, str], table: Table) -> None:
    changed = [f"{name} = {shared[name]}" for name in shared if w.key(name) != w.key(shared[name])]
    if changed:
        table.reading.note(f"Names are brought into line across the files: {w.listed(changed, 3)}.")


def _address(lineage: Lineage) -> tuple[str, ...]:
    return (w.key(lineage.name), *map(w.key, lineage.ancestors[:1]))


def _full_name(name: str, table: Table, namesakes: dict[tuple[str, ...], str]) -> str:
    lineage = table.lineage(name)
    return namesakes.get(_address(lineage), name) if lineage.name == name else name


def _namesakes_within(tables: Sequence[Table]) -> dict[tuple[str, ...], str]:
    """Those that one file keeps apart are told apart in the others by where they lie."""
    return {
        _address(lineage): name
        for table in tables
        for name, lineage in table.lineages.items()
        if lineage.name != name and lineage.ancestors
    }


def _namesakes_across(tables: Sequence[Table]) -> dict[tuple[str, ...], str]:
    """With a file for each region, a name in two of them is two places. Between files that share
    most of their names, it is one place whose region has changed."""
    by_key = [{w.key(name): table.lineage(name) for name in table.places} for table in tables]
    namesakes: dict[tuple[str, ...], str] = {}
    for first, second in combinations(by_key, 2):
        in_both = first.keys() & second.keys()
        if 2 * len(in_both) > min(len(first), len(second)):
            continue
        for key in in_both:
            pair = first[key], second[key]
            if all(each.ancestors for each in pair) and _address(pair[0]) != _address(pair[1]):
                namesakes |= {_address(each): f"{each.name} ({each.ancestors[0]})" for each in pair}
    return namesakes


def _doubtful_stems(full_names: Sequence[dict[str, str]]) -> set[str]:
    """`Gulu` in one file is `Gulu District` in another, unless one file has both or there is a
    `Gulu Region` too."""
    doubtful = set()
    sizes: dict[str, set[str]] = defaultdict(set)
    for of_table in full_names:
        names = [titled(name) for name in of_table.values()]
        uses = Counter(name.stem for name in names)
        doubtful |= {stem for stem in uses if uses[stem] > 1}
        for name in names:
            sizes[name.stem].add(name.size)
    return doubtful | {stem for stem in sizes if len(sizes[stem] - {""}) > 1}
