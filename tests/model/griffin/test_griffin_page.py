"""The equations in docs/griffin.md, against griffin.yaml and the docstrings that cite them."""

import re
from pathlib import Path

from malariafit.model import griffin
from malariafit.model.catalogue import load_griffin

PAGE = (Path(__file__).parents[3] / "docs" / "griffin.md").read_text(encoding="utf-8")
EQUATIONS, SYMBOLS = PAGE.split("## The equations")[1].split("\n## ")[0].split("### Symbols")
TABLE = re.findall(r"^\| (\S+) \| `(\w+)` \|", SYMBOLS, re.MULTILINE)
DISPLAYED = "\n".join(line for line in EQUATIONS.splitlines() if line.startswith("    "))


def test_the_table_has_each_parameter_with_its_symbol():
    parameters = load_griffin().file.parameters
    symbols = {name: parameter.symbol for name, parameter in parameters.items()}
    symbols["rapid_test_odds"] = symbols["rapid_test_odds"] or "o"  # the file gives it none
    assert [(symbol, name) for name, symbol in symbols.items()] == TABLE
    assert len(set(symbols.values())) == len(symbols)


def test_every_symbol_stands_in_an_equation():
    assert {symbol for symbol, _ in TABLE} - set(re.findall(r"\w+", DISPLAYED)) == set()


def test_the_source_cites_every_equation_and_no_other():
    numbers = re.findall(r"  \((\d+)\)$", DISPLAYED, re.MULTILINE)
    assert numbers == [str(n + 1) for n in range(len(numbers))]
    paths = Path(griffin.__file__).parent.rglob("*.py")
    source = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    assert set(re.findall(r" \((\d{1,2})\)", source)) == set(numbers)
