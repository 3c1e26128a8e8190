import re
from xml.etree import ElementTree

import pytest
import sympy as sp

from malariafit.files import read_json
from malariafit.model.catalogue import BUILT_IN, load_model, model_path
from malariafit.model.declared.formula import r0_cycle_formula
from malariafit.model.declared.mathml import Typesetter
from malariafit.model.declared.notation import Notation
from malariafit.model.declared.system import fit_system, symbol
from malariafit.report.blocks import load_sections
from malariafit.steps.models import model_page, reproduction_page


def value_of(element, values):
    """Read MathML back as a number, as a person would."""
    parts = [child for child in element if child.tag != "mspace"]
    if element.tag in ("mi", "msub"):
        return values["".join(element.itertext())]
    if element.tag == "mn":
        return float(element.text)
    if element.tag in ("mfrac", "msup"):
        first, second = (value_of(part, values) for part in parts)
        return first / second if element.tag == "mfrac" else first**second
    terms = []
    for part in parts:
        if part.text in ("+", "−"):
            terms.append(1 if part.text == "+" else -1)
        elif part.tag != "mo":
            terms = terms or [1]
            terms[-1] *= value_of(part, values)
    return sum(terms)


def sides(line, values):
    left, *terms = (ElementTree.fromstring(part) for part in line.split("<wbr>"))
    return "".join(left.itertext())[:-1], sum(value_of(term, values) for term in terms)


@pytest.mark.parametrize("name", BUILT_IN)
def test_typeset_equations_say_what_the_system_does(name):
    model = load_model(name)
    system, notation = fit_system(model), Notation.of(model)
    setter = Typesetter(notation)
    point = {symbol(key): 3 / sp.prime(n + 3) for n, key in enumerate(notation.symbols)}
    values = {"".join(notation.parts(x.name)): value for x, value in point.items()}
    for state, rate in zip(system.states, system.rates, strict=True):
        _, shown = sides(setter.derivative(state, rate, system), values)
        assert shown == pytest.approx(float(rate.xreplace(point)))
    formula = r0_cycle_formula(system)
    for line in reversed(setter.r0_cycle(formula)):
        values.update([sides(line, values)])
    assert values["Rcycle"] == pytest.approx(float(formula.xreplace(point)))


def test_a_page_keeps_its_users_text_as_text(tmp_path):
    text = model_path("sirs_si").read_text(encoding="utf-8")
    text = text.replace("symbol: a,", "symbol: <b>$a$,").replace("title: ", "title: <b>")
    (tmp_path / "own.yaml").write_text(text.replace("recovery", "lambda"), encoding="utf-8")
    model_page(load_model(tmp_path / "own.yaml"), tmp_path)
    folder = tmp_path / "models" / "own"
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "<mi>&lt;b&gt;$a$</mi>" in page
    targets = re.findall(r'href="((?:figures|tables)/[^"]+)"', page)
    assert "figures/bifurcation.svg" in targets
    assert all((folder / target).is_file() for target in targets)
    assert read_json(folder / "analysis.json")["r0"] == pytest.approx(1.253200454664351)
    (section,) = load_sections(folder / "sections.json")
    assert {"figure", "equations"} <= {block.kind for block in section.blocks}


def test_the_reproduction_page(tmp_path):
    reproduction_page(tmp_path)
    page = (tmp_path / "reproduction" / "report.html").read_text(encoding="utf-8")
    thesis = ("0.678461", "−0.178198", "42,501.69", "1.775", "1.7343", "0.14230", "0.0262")
    for figure in (*thesis, "0.0223867492", "1.000073", "0.00043474", "0.00043379", "95%"):
        assert figure in page
    assert page.count("<figure>") == 7
    (section,) = load_sections(tmp_path / "reproduction" / "sections.json")
    assert all(number in section.blocks[0].text for number in ("0.68", "0.86", "5.63", "1.73"))
