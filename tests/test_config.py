import pytest
from folders import ROOT
from scipy import special, stats

from malariafit.config import load_plan
from malariafit.errors import InputError
from malariafit.model.prior import Prior


def plan_of(tmp_path, text, encoding="utf-8", **overrides):
    (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
    return load_plan(tmp_path / "config.yaml", overrides)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seed: 1\nmodles: [spitr]", "line 2: unknown key 'modles'. Did you mean 'models'?"),
        ("mcmc:\n  max_step: 5", "line 2: unknown key 'mcmc.max_step'. Did you mean 'max_steps'?"),
        ("data:\n  cases: {path: a, shet: b}", "Did you mean 'sheet'?"),
        ("models: [seirs]", "line 1: 'seirs' is neither a built-in model nor a file. Did you mean"),
        ("models: [spitr, spitr]", "is taken"),
        ("trends: [transmision]", "Did you mean 'transmission'?"),
        ("parameters:\n  recovry: 0.1", "line 2: no model in use has a parameter 'recovry'. Did"),
        ("parameters:\n  reporting: 30", "such as 0.3 for 30%"),
        ("parameters:\n  recovery: -1", "line 2"),
        ("parameters:\n  recovery: {prior: lognormal, median: 1}", "median and sigma"),
        ("parameters:\n  mosquito_density: 2", "what a fit estimates"),
        ("sensitivity: {samples: 1000}", "power of two, such as 1024"),
        ("mcmc: {rhat: 1.2}", "less than or equal to 1.01"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is given twice"),
        ("data:\n\tcases: a.csv", "line 2: this is not valid YAML"),
        ("seed: !!python/object/apply:os.getcwd []", "not allowed"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_mend(tmp_path, text, expected):
    with pytest.raises(InputError) as caught:
        plan_of(tmp_path, text)
    assert "config.yaml" in str(caught.value) and expected in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_as_people_type_it(tmp_path, encoding):
    text = "locations: [No, “Piñas”]  \r\nmodels: spitr\r\n"
    text += "parameters:\r\n  recovery: 1e-1\r\nmcmc:\r\n"
    config = plan_of(tmp_path, text, encoding).config
    assert config.locations == ("No", "Piñas") and config.parameters["recovery"].value == 0.1


def test_the_shipped_config_fits_two_trends_for_the_primary_model_alone():
    fits = load_plan(ROOT / "config.yaml").fits
    assert fits[:3] == [
        ("seirs_sei", "transmission"),
        ("seirs_sei", "reporting"),
        ("sirs_si", "transmission"),
    ]
    assert len(fits) == 8


def test_a_fit_depends_only_on_what_bears_on_it(tmp_path):
    def digest(text):
        return plan_of(tmp_path, text).fit_digest("seirs_sei")

    same = ["report: {title: x}", "sensitivity: {spread: 0.1}", "parameters: {spitr.recovery: 0.1}"]
    assert {digest(text) for text in same} == {digest("")}
    assert digest("") not in {digest("seed: 2"), digest("parameters: {recovery: 0.1}")}


def test_the_command_line_overrides_the_file(tmp_path):
    config = plan_of(
        tmp_path, "seed: 1\nmcmc: {walkers: 32}", seed=5, mcmc={"max_steps": 99}
    ).config
    assert (config.seed, config.mcmc.walkers, config.mcmc.max_steps) == (5, 32, 99)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"sed": 2}, "^--config or --configfile: unknown key 'sed'"),
        ({"mcmc": {"walkers": 2}}, "^--config or --configfile: 'mcmc.walkers' cannot be 2"),
        ({"mcmc": {"max_steps": 99}}, "config.yaml, line 2: 'mcmc.walkers' cannot be '3'"),
    ],
)
def test_an_error_names_the_file_or_the_command_line(tmp_path, overrides, expected):
    with pytest.raises(InputError, match=expected):
        plan_of(tmp_path, "seed: 1\nmcmc: {walkers: 3}", **overrides)


@pytest.mark.parametrize(
    ("entries", "maximum", "known"),
    [
        ({"prior": "lognormal", "median": 2, "sigma": 0.4}, None, stats.lognorm(0.4, scale=2)),
        ({"prior": "normal", "mean": 0.2, "sd": 0.4}, 1, stats.truncnorm(-0.5, 2, 0.2, 0.4)),
        ({"prior": "uniform", "lower": 1, "upper": 3}, None, stats.uniform(1, 2)),
        ({"prior": "beta", "alpha": 2, "beta": 5}, 1, stats.beta(2, 5)),
        ({"prior": "logitnormal", "median": 0.5, "sigma": 0.5}, 1, stats.johnsonsb(0, 2)),
    ],
)
def test_priors_have_scipys_quantiles(entries, maximum, known):
    levels = [0.01, 0.4, 0.975]
    assert Prior(**entries).at(special.ndtri(levels), maximum) == pytest.approx(known.ppf(levels))
