import io
import json
from argparse import ArgumentParser

import pandas as pd
import pytest

from malariafit.analyse.dynamics.command import add_simulate_arguments, run_simulate
from malariafit.errors import InputError
from malariafit.steps.models import add_analyse_arguments, run_analyse

COMMANDS = {
    "analyse": (add_analyse_arguments, run_analyse),
    "simulate": (add_simulate_arguments, run_simulate),
}


def run(line, *more):
    command, *words = line.split()
    add_arguments, action = COMMANDS[command]
    parser = ArgumentParser()
    add_arguments(parser)
    action(parser.parse_args([*words, *map(str, more)]))


def test_json_is_strict_and_holds_the_contract(capsys):
    run("analyse sirs_si --json --set mosquito_density=4 --critical mosquito_density")
    content = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert content["r0_cycle"] == pytest.approx(2 * 1.5705113795709358)
    free, endemic = content["equilibria"]
    assert (free["kind"], endemic["kind"]) == ("disease_free", "endemic")
    assert (free["stable"], endemic["stable"]) == (False, True)
    assert free["state"] == {"s": 1, "i": 0, "z": 0, "u": 1, "v": 0}
    assert [len(pair) for pair in endemic["eigenvalues"]] == [2, 2, 2]
    assert content["critical_values"][0]["value"] == pytest.approx(2 / 1.5705113795709358)


def test_text_and_page_of_a_backward_bifurcation(capsys, tmp_path):
    changes = "--set disease_death=0.01 --set p_to_human=0.13"
    run(f"analyse seirs_sei {changes} --critical immunity_loss --page", tmp_path / "a page")
    text = " ".join(capsys.readouterr().out.split())
    page = (tmp_path / "a page" / "report.html").read_text(encoding="utf-8")
    assert "No value of immunity_loss" in text
    for phrase in ("is backward", "lower threshold", "evidence, not proof", "5.628%"):
        assert phrase in text
        assert phrase in page


def test_a_page_does_not_replace_the_main_report(tmp_path):
    (tmp_path / "report.html").write_text("main")
    with pytest.raises(InputError, match="another report"):
        run("analyse sirs_si --page", tmp_path)


def test_simulate_prints_every_compartment_and_output(capsys):
    run("simulate sirs_si --days 10 --start i=0.3")
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table) == ["day", "s", "i", "z", "u", "v", "prevalence", "infected_or_immune"]
    assert list(table["day"]) == list(range(11))
    assert list(table.loc[0, ["s", "i"]]) == [0.6, 0.3]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyse seirs", "Did you mean 'seirs_sei'"),
        ("analyse sirs_si --set recovry=1", "Did you mean 'recovery'"),
        ("analyse sirs_si --critical recovry", "Did you mean 'recovery'"),
        ("analyse sirs_si --set recovery", "NAME=VALUE"),
        ("analyse sirs_si --set recovery=nan", "cannot be nan"),
        ("analyse sirs_si --set p_to_human=2", "from 0 to 1"),
        ("analyse sirs_si --set mosquito_birth=0", "no finite R0"),
        ("analyse seirs_sei --set human_death=0", "no disease-free state"),
        ("simulate sirs_si --days -1", "whole number"),
        ("simulate sirs_si --days 5 --start i=2", "within that total"),
        ("simulate sirs_si --days 5 --set biting_rate=1e300", "cannot be solved"),
    ],
)
def test_mistakes_get_a_message(line, message):
    with pytest.raises(InputError, match=message):
        run(line)
