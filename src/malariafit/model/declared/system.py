"""A declaration as SymPy equations: as published, and in the per-person form that is fitted."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.expression import parse
from malariafit.model.protocol import DRIVER


def symbol(name: str) -> sp.Symbol:
    """The real SymPy symbol for a name in a model file."""
    return sp.Symbol(name, real=True)


GROWTH = symbol("growth")
DENSITY = symbol(DRIVER)


@dataclass(frozen=True, eq=False)
class System:
    """Ordinary differential equations, per day.

    A host whose total is constant has its first compartment in `remainders`, not in `states`.
    Expressions may still name it; `closed` writes it out.
    """

    model: ModelFile
    states: tuple[sp.Symbol, ...]
    remainders: dict[sp.Symbol, sp.Expr]
    flows: tuple[sp.Expr, ...]  # the rate of each declared flow
    rates: tuple[sp.Expr, ...]  # the derivative of each state
    outputs: dict[str, sp.Expr]

    def closed(self, expression: sp.Expr) -> sp.Expr:
        """An expression with the remainders written out in the states."""
        return expression.xreplace(self.remainders)

    def total(self, mark: str, into: tuple[str, ...] | None = None) -> sp.Expr:
        """The sum of the flows marked `infection`, `case` or `malaria_death`."""
        rates = []
        for flow, rate in zip(self.model.declaration.flows, self.flows, strict=True):
            if getattr(flow, mark) and (into is None or flow.target in into):
                rates.append(rate)
        return sp.Add(*rates)

    @property
    def human_infections(self) -> sp.Expr:
        """The sum of the flows that infect people."""
        return self.total("infection", into=tuple(self.model.declaration.humans))

    @property
    def jacobian(self) -> sp.Matrix:
        """Of the rates by the states."""
        return self.closed(sp.Matrix(self.rates)).jacobian(self.states)


def to_sympy(text: str, known: Mapping[str, sp.Expr]) -> sp.Expr:
    """A model file's expression, with the `known` names replaced by their own."""
    expression = parse(text)
    values = {name: known.get(name, symbol(name)) for name in expression.names}
    return expression.evaluate(values, sp, sp.Rational)


def net_flow(model: ModelFile, rates: Sequence[sp.Expr], names: Collection[str]) -> sp.Expr:
    """What enters the named compartments less what leaves them, at a rate for each flow."""
    terms = []
    for flow, rate in zip(model.declaration.flows, rates, strict=True):
        enters = flow.target in names
        leaves = flow.source in names
        if enters != leaves:
            sign = 1 if enters else -1
            terms.append(sign * rate)
    return sp.Add(*terms)


def _remainder(names: list[str], total: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    return {symbol(names[0]): total - sp.Add(*map(symbol, names[1:]))}


@cache
def published_system(model: ModelFile) -> System:
    """The equations exactly as declared."""
    declared = model.declaration
    known: dict[str, sp.Expr] = {}

    def real(text: str, *keys: str | int) -> sp.Expr:
        expression = to_sympy(text, known)
        if expression.has(sp.zoo, sp.nan, sp.I):
            mend = "Look for a division by zero, or the root or log of a negative number."
            raise model.document.error(keys, f"'{text}' is not a real number", mend)
        return expression

    for name, text in declared.definitions.items():
        known[name] = real(text, "definitions", name)
    flows = [real(flow.rate, "flows", n) for n, flow in enumerate(declared.flows)]
    remainders: dict[sp.Symbol, sp.Expr] = {}
    for host in declared.hosts.values():
        if declared.units == "shares":
            remainders |= _remainder(list(host), sp.Integer(1))
        elif sp.cancel(net_flow(model, flows, host)) == 0:
            size = sum(sp.Rational(repr(compartment.start)) for compartment in host.values())
            remainders |= _remainder(list(host), size)
    names = [name for name in declared.compartments if symbol(name) not in remainders]
    return System(
        model=model,
        states=tuple(map(symbol, names)),
        remainders=remainders,
        flows=tuple(flows),
        rates=tuple(net_flow(model, flows, [name]) for name in names),
        outputs={name: real(text, "outputs", name) for name, text in declared.outputs.items()},
    )


@cache
def share_system(model: ModelFile) -> System:
    """Every compartment as a share of its host, in a human population growing at `growth`.

    Mosquitoes number `mosquito_density` a person, and their births replace their deaths.
    """
    declared = model.declaration
    published = published_system(model)
    changes = {symbol(name): to_sympy(text, {}) for name, text in declared.in_a_fit.items()}
    humans = list(declared.humans)
    mosquitoes = list(declared.mosquitoes)
    counts = declared.units == "counts"

    def as_shares(expression: sp.Expr, of_humans: bool = True) -> sp.Expr:
        expression = expression.xreplace(changes)
        if counts and of_humans:
            expression = expression.xreplace({symbol(n): DENSITY * symbol(n) for n in mosquitoes})
            expression = expression.subs(DENSITY * sp.Add(*map(symbol, mosquitoes)), DENSITY)
        for host in (humans, mosquitoes):
            expression = expression.subs(sp.Add(*map(symbol, host)), 1)
        return sp.factor(expression) if expression.has(*map(symbol, declared.other)) else expression

    flows = [
        as_shares(rate, of_humans=(flow.source or flow.target) in humans)
        for flow, rate in zip(declared.flows, published.flows, strict=True)
    ]
    if counts:
        _balance_births(model, flows, humans, GROWTH)
        _balance_births(model, flows, mosquitoes, sp.Integer(0))
    names = humans[1:] + mosquitoes[1:]
    rates = []
    for name in names:
        rate = net_flow(model, flows, [name])
        if counts and name in humans:
            rate -= GROWTH * symbol(name)
        rates.append(rate)
    system = System(
        model=model,
        states=tuple(map(symbol, names)),
        remainders=_remainder(humans, sp.Integer(1)) | _remainder(mosquitoes, sp.Integer(1)),
        flows=tuple(flows),
        rates=tuple(rates),
        outputs={name: as_shares(output) for name, output in published.outputs.items()},
    )
    _check_fittable(system)
    return system


@cache
def fit_system(model: ModelFile) -> System:
    """People as shares, and mosquitoes as numbers a person, which total `mosquito_density`.

    When that total changes it is the first, susceptible, compartment that takes up the change:
    mosquitoes emerge uninfected. Held as shares, new ones would arrive as infected as the old.
    """
    shares = share_system(model)
    declared = model.declaration
    mosquitoes = list(declared.mosquitoes)
    per_person = {symbol(name): symbol(name) / DENSITY for name in mosquitoes}

    def counted(expression: sp.Expr, compartment: str | None) -> sp.Expr:
        scale = DENSITY if compartment in mosquitoes else sp.Integer(1)
        terms = sp.Add.make_args(expression.xreplace(per_person))
        return sp.Add(*(scale * term for term in terms))

    flows = zip(shares.flows, declared.flows, strict=True)
    # Where people multiply, the same mosquitoes are fewer for each of them.
    thinning = GROWTH if sp.Tuple(*shares.rates).has(GROWTH) else 0
    rates = []
    for state, share_rate in zip(shares.states, shares.rates, strict=True):
        rate = counted(share_rate, state.name)
        if state.name in mosquitoes:
            rate -= thinning * state
        rates.append(rate)
    return System(
        model=model,
        states=shares.states,
        remainders=shares.remainders | _remainder(mosquitoes, DENSITY),
        flows=tuple(counted(rate, flow.source or flow.target) for rate, flow in flows),
        rates=tuple(rates),
        outputs={name: counted(output, None) for name, output in shares.outputs.items()},
    )


def _balance_births(
    model: ModelFile, flows: list[sp.Expr], host: list[str], growth: sp.Expr
) -> None:
    """Scale a host's births, keeping their split, to make up for its deaths and its growth."""
    declared = list(enumerate(model.declaration.flows))
    births = [n for n, flow in declared if flow.source is None and flow.target in host]
    deaths = sp.Add(*(flows[n] for n, flow in declared if not flow.target and flow.source in host))
    first, *others = map(symbol, host)
    needed = growth + sp.expand(deaths.subs(first, 1 - sp.Add(*others)))
    total = sp.Add(*(flows[n] for n in births))
    for n in births:
        flows[n] = sp.cancel(flows[n] / total) * needed


def _check_fittable(system: System) -> None:
    document = system.model.document
    used = sp.Tuple(*system.rates, *system.outputs.values()).free_symbols
    for name in system.model.declaration.other:
        if symbol(name) in used:
            mend = "Under `in_a_fit`, replace the parameters that bring it in, so that it cancels."
            cause = f"a fit works in shares and cannot use '{name}'"
            raise document.error(("other", name), cause, mend)
    if not system.human_infections.has(DENSITY):
        mend = f"Declare {DRIVER} (mosquitoes a person) and multiply the human infection by it."
        raise document.error(("flows",), f"no human infection depends on {DRIVER}", mend)
