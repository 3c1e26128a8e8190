import pytest

from malariafit import analyse_model, simulate
from malariafit.errors import InputError
from malariafit.model.catalogue import load_model
from malariafit.model.declared.system import fit_system

MODEL = """\
units: shares
humans: {s: {start: 0.9}, x: {start: 0.1}}
mosquitoes: {u: {start: 1}, y: {start: 0}}
infected: [x, y]
flows:
  - {from: s, to: x, rate: mosquito_density * y * s, infection: true, case: true}
  - {from: x, to: s, rate: recovery * x}
  - {from: u, to: y, rate: 0.1 * x * u, infection: true}
  - {from: y, to: u, rate: 0.2 * y}
outputs: {prevalence: x}
parameters:
  recovery: {default: 0.25, maximum: 1}
  mosquito_density: {default: 2}
"""


@pytest.fixture
def edited(tmp_path):
    def write(old, new):
        assert old in MODEL
        path = tmp_path / "own.yaml"
        path.write_text(MODEL.replace(old, new), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("recovery * x", "recovry * x", 7, "Did you mean 'recovery'"),
        ("to: s,", "to: q,", 7, "unknown compartment 'q'"),
        ("from: x, to: s,", "", 7, "goes nowhere"),
        ("to: s,", "to: x,", 7, "back to itself"),
        ("to: s,", "to: u,", 7, "another kind of host"),
        ("u, infection: true", "u", 8, "not marked an infection"),
        ("  - {from: u, to: y, rate: 0.1 * x * u, infection: true}\n", "", 5, "no infection flow"),
        (", case: true", "", 5, "marked as a case"),
        ("{prevalence: x}", "{ill: x}", 10, "no prevalence"),
        ("{prevalence: x}", "{prevalence: x, s: x}", 10, "cannot name an output"),
        ("start: 0.9", "start: 900", 2, "add up to 900.1"),
        ("x: {start: 0.1}", "x: {start: 0.1}, z: {}", 2, "no flow enters or leaves 'z'"),
        ("[x, y]", "[x, y, x]", 4, "listed twice"),
        ("default: 0.25", "default: 3", 12, "above its maximum"),
        ("default: 0.25", "defualt: 0.25", 12, "Did you mean 'default'"),
        ("recovery * x", "x / 0", 7, "not a real number"),
        ("{prevalence: x}", "{prevalence: x / 0}", 10, "not a real number"),
        ("* y * s", "* (y + 0.1) * s", 4, "even when nobody is infected"),
        ("recovery * x", "0 * x", 4, "no way out"),
    ],
)
def test_a_mistake_names_its_line(edited, old, new, line, message):
    with pytest.raises(InputError, match=message) as caught:
        analyse_model(edited(old, new))
    assert caught.value.line == line


@pytest.mark.parametrize(
    "rate",
    ["open('made', 'w')", "x.real", "x if s else y", "[x][0]", "x > 0", "9^9^9^9", "exp", "2 x"],
)
def test_only_arithmetic_is_accepted(edited, rate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="line 7.*not arithmetic"):
        load_model(edited("recovery * x", f'"{rate}"'))
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("name", ["lambda", "gamma", "I", "E", "pi", "β", "_0"])
def test_names_that_python_or_sympy_use_are_ordinary(edited, name):
    assert analyse_model(edited("recovery", name)).r0_cycle == pytest.approx(4)


def test_a_flow_that_drains_an_empty_compartment_is_refused(edited):
    with pytest.raises(InputError, match="'y' below zero on day 1"):
        simulate(edited("0.2 * y", "0.2 * x"), 10)


def test_a_fit_needs_mosquito_density(edited):
    with pytest.raises(InputError, match="no human infection depends on mosquito_density"):
        fit_system(load_model(edited("mosquito_density", "m")))
