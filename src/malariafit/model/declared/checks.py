"""The mistakes that a model file can hold though it fits the schema, each tied to its line."""

from collections.abc import Collection

from malariafit.errors import suggestion
from malariafit.model.declared.declaration import Declaration, Flow
from malariafit.model.declared.expression import FUNCTIONS, parse
from malariafit.model.protocol import DRIVER
from malariafit.yamlfile import Document, Keys

# Names that a fit or a scenario gives a meaning of its own.
RESERVED = (
    *FUNCTIONS,
    *("growth", "effect", "day", "dummy", "chain", "draw", "r0", "r0_first", "r0_last"),
    *("reporting", "death_reporting", "testing_effect", "overdispersion", "death_overdispersion"),
    *("trend_sd", "scatter_correlation"),
)


def check_declaration(model: Declaration, document: Document) -> None:
    """Raises InputError at the line of the first mistake."""
    _check_names(model, document)
    _check_starts(model, document)
    _check_flows(model, document)
    _check_expressions(model, document)


def _check_names(model: Declaration, document: Document) -> None:
    taken: set[str] = set()
    for group in ("humans", "mosquitoes", "other", "parameters", "definitions"):
        for name in getattr(model, group):
            if not name.isidentifier() or name in RESERVED:
                mend = "Use letters, digits and _, and none of: " + ", ".join(RESERVED) + "."
                raise document.error((group, name), f"'{name}' cannot be a name", mend)
            if name in taken:
                raise document.error((group, name), f"'{name}' names two things", "Rename one.")
            taken.add(name)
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
    for host, members in model.hosts.items():
        first = next(iter(members))
        if first in model.infected:
            cause = f"'{first}' is infected, yet comes first among the {host}"
            raise document.error((host, first), cause, "List the susceptible compartment first.")
    if "prevalence" not in model.outputs:
        mend = "Add `prevalence:` with the infectious share of humans."
        raise document.error(("outputs",), "outputs has no prevalence", mend)


def _check_starts(model: Declaration, document: Document) -> None:
    for host, members in model.hosts.items():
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
        _check_flow(flow, ("flows", n), model, document)
    for host, members in model.hosts.items():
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


def _check_flow(flow: Flow, keys: Keys, model: Declaration, document: Document) -> None:
    if not flow.source and not flow.target:
        raise document.error(keys, "this flow goes nowhere", "Add `from` or `to`.")
    if flow.source:
        _require(flow.source, model.compartments, "compartment", (*keys, "from"), document)
    if flow.target:
        _require(flow.target, model.compartments, "compartment", (*keys, "to"), document)
    if flow.source == flow.target:
        cause = f"this flow leads from '{flow.source}' back to itself"
        raise document.error(keys, cause, "Mend `from` or `to`.")
    crosses = any((flow.source in host) != (flow.target in host) for host in model.hosts.values())
    if flow.source and flow.target and crosses:
        cause = f"this flow turns '{flow.source}' into '{flow.target}', another kind of host"
        raise document.error(keys, cause, "Keep a flow within one kind.")
    if flow.infection and flow.target not in model.infected:
        cause = "this infection does not lead to an infected compartment"
        raise document.error(keys, cause, "Mend `to`, or add it to `infected`.")
    enters = flow.target in model.infected and flow.source not in model.infected
    if enters and not flow.infection:
        cause = f"this flow enters the infected '{flow.target}' but is not marked an infection"
        raise document.error(keys, cause, "Add `infection: true`.")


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
