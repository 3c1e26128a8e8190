"""Which package may import which, and that no two classes share a name."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src" / "malariafit"
TREES = {
    path.relative_to(SOURCE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in SOURCE.rglob("*.py")
}
STAGES = ["read", "model", "fit", "analyse", "report", "steps"]
# These are about declared models as they were published, and take numbers and text from them.
AS_PUBLISHED = ("analyse/dynamics/", "analyse/reproduction/", "report/model/", "steps/models.py")
DESCRIPTIONS = ("declaration", "published", "typeset", "notation")


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importers(*prefixes):
    return [
        (path, name)
        for path, tree in TREES.items()
        for name in imports(tree)
        if name.startswith(prefixes)
    ]


@pytest.mark.parametrize("stage", STAGES)
def test_no_import_runs_backward(stage):
    earlier = tuple(f"{name}/" for name in STAGES[: STAGES.index(stage)])
    assert [pair for pair in importers(f"malariafit.{stage}.") if pair[0].startswith(earlier)] == []


def test_only_models_know_how_they_are_solved():
    allowed = tuple(f"malariafit.model.declared.{name}" for name in DESCRIPTIONS)
    reaching = [
        (path, name)
        for path, name in importers("sympy", "numba", "malariafit.model.declared")
        if not path.startswith("model/")
        and not (path.startswith(AS_PUBLISHED) and name.startswith(allowed))
    ]
    assert reaching == []


def test_only_its_own_analysis_knows_the_age_structured_model():
    outside = {path for path, _ in importers("malariafit.model.griffin") if path[:6] != "model/"}
    assert outside == {"analyse/dynamics/griffin.py"}


def test_each_class_has_a_name_of_its_own():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 50 and [name for name, count in names.items() if count > 1] == []


def test_every_released_name_is_still_public():
    import malariafit

    released = (
        "read_table analyse_model simulate fit_model open_posterior Posterior InputError FitError"
    )
    for name in released.split():
        assert name in malariafit.__all__ and getattr(malariafit, name).__name__ == name


def test_no_imports_run_in_a_circle():
    """Those inside functions, and those for type checkers, count too."""
    modules = {f"malariafit/{path}"[:-3].replace("/", "."): tree for path, tree in TREES.items()}
    graph = {
        module: {
            imported
            for name in imports(tree)
            for imported in (name, name.rpartition(".")[0])
            if imported in modules
        }
        for module, tree in modules.items()
    }
    assert sum(map(len, graph.values())) > 1000
    TopologicalSorter(graph).prepare()


def test_only_models_and_their_own_pages_ask_for_a_kind_of_model():
    kinds = ("DeclaredModel", "GriffinModel", "DeclaredDynamics", "GriffinDynamics")
    asking = {path for path, name in importers("malariafit.model.") if name.endswith(kinds)}
    assert [path for path in asking if not path.startswith(("model/", *AS_PUBLISHED))] == []
