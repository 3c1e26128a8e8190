"""A model file: its schema, and the checks that tie each mistake to a line."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, NonNegativeFloat

from malariafit import yamlfile
from malariafit.ages import Band
from malariafit.errors import suggestion
from malariafit.model.declared.expression import FUNCTIONS, parse
from malariafit.model.prior import Parameter, with_changes
from malariafit.model.products import Intervention
from malariafit.model.protocol import DRIVER, Dynamics, Gives
from malariafit.yamlfile import Document, Keys, Strict

# Names that a fit or a scenario gives a meaning of its own.
RESERVED = (
    *FUNCTIONS,
    *("growth", "effect", "day", "dummy", "chain", "draw", "r0", "r0_first", "r0_last"),
    *("reporting", "death_reporting", "testing_effect", "overdispersion", "death_overdispersion"),
    "trend_sd",
)


class Compartment(Strict):
    meaning: str = ""
    start: NonNegativeFloat = 0.0


class Flow(Strict):
    """Movement a day. With no `from` it is a birth, and with no `to` a death."""

    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    rate: str
    infection: bool = False
    case: bool = False
    malaria_death: bool = False


class Declaration(Strict):
    format: Literal["1", 1] = 1
    title: str = ""
    reference: str = ""
    notes: str = ""
    units: Literal["counts", "shares"] = "counts"
    humans: dict[str, Compartment] = Field(min_length=2)
    mosquitoes: dict[str, Compartment] = Field(min_length=2)
    other: dict[str, Compartment] = {}
    infected: tuple[str, ...]
    definitions: dict[str, str] = {}
    flows: tuple[Flow, ...]
    outputs: dict[str, str]
    parameters: dict[str, Parameter]
    without_control: dict[str, NonNegativeFloat] = {}
    in_a_fit: dict[str, str] = {}
    interventions: dict[Intervention, dict[str, str]] = {}

    @property
    def compartments(self) -> dict[str, Compartment]:
        """The humans', the mosquitoes' and the others, in that order."""
        return {**self.humans, **self.mosquitoes, **self.other}


@dataclass(frozen=True, eq=False)
class DeclaredModel:
    """A checked model file, as a `protocol.Model`. `name` is its file's stem."""

    name: str
    declaration: Declaration
    document: Document

    @property
    def title(self) -> str:
        return self.declaration.title or self.name

    @property
    def has_ages(self) -> bool:
        return False

    @property
    def digest(self) -> str:
        return sha256(self.declaration.model_dump_json().encode()).hexdigest()

    @property
    def reference(self) -> str:
        return self.declaration.reference

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.declaration.parameters

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.declaration.outputs)

    @property
    def gives(self) -> tuple[Gives, ...]:
        always = Gives.FREE_RUN, Gives.NEXT_GENERATION, Gives.CEILING
        if any(flow.malaria_death for flow in self.declaration.flows):
            return (*always, Gives.DEATHS)
        return always

    @property
    def surveyed(self) -> dict[str, tuple[str, Band]]:
        return {}

    @property
    def costly(self) -> bool:
        return False

    def dynamics(self) -> Dynamics:
        from malariafit.model.declared.dynamics import DeclaredDynamics

        return DeclaredDynamics(self)

    def record(self) -> dict[str, Any]:
        declaration = self.declaration.model_dump(by_alias=True, exclude_none=True)
        return {"model": self.name, "declaration": declaration}

    def values(self, changes: dict[str, float] | None = None) -> dict[str, float]:
        """The published parameter values, with `changes` checked and applied."""
        return with_changes(self.name, self.parameters, changes or {})


def read_model(path: Path) -> DeclaredModel:
    """Read and check a model file. Raises InputError at the line of its first mistake."""
    document = yamlfile.load(path)
    declaration = document.validate(Declaration)
    _check_names(declaration, document)
    _check_starts(declaration, document)
    _check_flows(declaration, document)
    _check_expressions(declaration, document)
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", document.path.stem).strip("-") or "model"
    return DeclaredModel(name, declaration, document)


def _check_names(model: Declaration, document: Document) -> None:
    seen: set[str] = set()
    for group in ("humans", "mosquitoes", "other", "parameters", "definitions"):
        for name in getattr(model, group):
            if not name.isidentifier() or name in RESERVED:
                mend = "Use letters, digits and _, and none of: " + ", ".join(RESERVED) + "."
                raise document.error((group, name), f"'{name}' cannot be a name", mend)
            if name in seen:
                raise document.error((group, name), f"'{name}' names two things", "Rename one.")
            seen.add(name)
    for n, name in enumerate(model.infected):
        _require(name, model.compartments, "compartment", ("infected", n), document)
        if name in model.infected[:n]:
            raise document.error(("infected", n), f"'{name}' is listed twice", "Keep one.")
    for name in model.outputs:
        if not name.isidentifier() or name == "day" or name in model.compartments:
            mend = "Use letters, digits and _, and neither 'day' nor a compartment's name."
            raise document.error(("outputs", name), f"'{name}' cannot name an output", mend)
    for group in ("without_control", "in_a_fit"):
        for name in getattr(model, group):
            _require(name, model.parameters, "parameter", (group, name), document)
    for name, parameter in model.parameters.items():
        if parameter.maximum is not None and parameter.default > parameter.maximum:
            cause = f"the default of '{name}' lies above its maximum"
            raise document.error(("parameters", name), cause, "Lower it.")
        if parameter.exceeds(parameter.maximum):
            cause = f"the prior of '{name}' lies above its maximum"
            raise document.error(("parameters", name), cause, "Lower it.")
    for group in ("humans", "mosquitoes"):
        if (first := next(iter(getattr(model, group)))) in model.infected:
            cause = f"'{first}' is infected, yet comes first among the {group}"
            raise document.error((group, first), cause, "List the susceptible compartment first.")
    if "prevalence" not in model.outputs:
        mend = "Add `prevalence:` with the infectious share of humans."
        raise document.error(("outputs",), "outputs has no prevalence", mend)


def _check_starts(model: Declaration, document: Document) -> None:
    for host, members in (("humans", model.humans), ("mosquitoes", model.mosquitoes)):
        starts = [compartment.start for compartment in members.values()]
        total = sum(starts)
        if model.units == "counts" and total == 0:
            mend = "Give each compartment a `start`, or set `units: shares`."
            raise document.error((host,), f"there are no {host} at the start", mend)
        if model.units == "shares" and (total > 1 + 1e-9 or (starts[0] and total < 1 - 1e-3)):
            mend = "Make them add up to 1, or leave the first out and it takes the rest."
            raise document.error((host,), f"the starting shares add up to {total:g}", mend)


def _check_flows(model: Declaration, document: Document) -> None:
    for n, flow in enumerate(model.flows):
        ends = {key: name for key, name in (("from", flow.source), ("to", flow.target)) if name}
        if not ends:
            raise document.error(("flows", n), "this flow goes nowhere", "Add `from` or `to`.")
        for key, name in ends.items():
            _require(name, model.compartments, "compartment", ("flows", n, key), document)
        if flow.source == flow.target:
            cause = f"this flow leads from '{flow.source}' back to itself"
            raise document.error(("flows", n), cause, "Mend `from` or `to`.")
        hosts = (model.humans, model.mosquitoes)
        if len(ends) == 2 and any((flow.source in h) != (flow.target in h) for h in hosts):
            cause = f"this flow turns '{flow.source}' into '{flow.target}', another kind of host"
            raise document.error(("flows", n), cause, "Keep a flow within one kind.")
        if flow.infection and flow.target not in model.infected:
            cause = "this infection does not lead to an infected compartment"
            raise document.error(("flows", n), cause, "Mend `to`, or add it to `infected`.")
        enters = flow.target in model.infected and flow.source not in model.infected
        if enters and not flow.infection:
            cause = f"this flow enters the infected '{flow.target}' but is not marked an infection"
            raise document.error(("flows", n), cause, "Add `infection: true`.")
    for host, members in (("humans", model.humans), ("mosquitoes", model.mosquitoes)):
        if not any(flow.infection and flow.target in members for flow in model.flows):
            mend = "Add the flow that infects them, with `infection: true`."
            raise document.error(("flows",), f"there is no infection flow for {host}", mend)
    for group in ("humans", "mosquitoes", "other"):
        for name in getattr(model, group):
            if not any(name in (flow.source, flow.target) for flow in model.flows):
                cause = f"no flow enters or leaves '{name}'"
                raise document.error((group, name), cause, "Add its flows, or remove it.")
    if not any(flow.case and flow.target in model.humans for flow in model.flows):
        mend = "Add `case: true` to the human flow that surveillance counts."
        raise document.error(("flows",), "no flow is marked as a case", mend)


def _check_expressions(model: Declaration, document: Document) -> None:
    def check(text: str, known: Collection[str], *keys: str | int) -> None:
        try:
            names = parse(text).names
        except ValueError as failure:
            mend = "Use numbers, names, + - * / ^, brackets, exp, log and sqrt, and simple powers."
            raise document.error(keys, str(failure), mend) from None
        for name in names:
            _require(name, known, "symbol", keys, document)

    known = [*model.compartments, *model.parameters]
    for name, text in model.in_a_fit.items():
        check(text, [*known, "growth"], "in_a_fit", name)
    for name, text in model.definitions.items():
        check(text, known, "definitions", name)
        known.append(name)
    for n, flow in enumerate(model.flows):
        check(flow.rate, known, "flows", n, "rate")
    for name, text in model.outputs.items():
        check(text, known, "outputs", name)
    movable = [*model.parameters, DRIVER]
    for intervention, moves in model.interventions.items():
        for name, text in moves.items():
            _require(name, movable, "parameter", ("interventions", intervention, name), document)
            check(text, [*movable, "effect"], "interventions", intervention, name)


def _require(name: str, known: Collection[str], kind: str, keys: Keys, document: Document) -> None:
    if name not in known:
        raise document.error(keys, f"unknown {kind} '{name}'", suggestion(name, known))
