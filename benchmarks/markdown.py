"""Results go to standard output as Markdown, and progress to standard error."""

import sys
from collections.abc import Iterable, Sequence


def say(text: str) -> None:
    print(text, end="\n\n", flush=True)


def progress(text: str) -> None:
    print(f"  {text}", file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    say("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines))


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
