"""The mosquito equations turned round: from infectious mosquitoes to all of them, in SymPy."""

import sympy as sp

from malariafit.model.declared.system import DENSITY, System, share_system, symbol
from malariafit.model.declared.threshold import disease_free

EXPOSURE = sp.Symbol("exposure")


class Mosquitoes:
    """`numbers` are every mosquito compartment, the susceptible one first, and `slopes` stand for
    how fast each of the others is changing. Exposure is the sum of those that infect people."""

    def __init__(self, system: System):
        self.system = system
        self.numbers = [symbol(name) for name in system.model.declaration.mosquitoes]
        self.slopes = sp.symbols(f"slope:{len(self.numbers) - 1}")
        infection = system.human_infections
        self.carriers = [x for x in self.numbers[1:] if infection.has(x)]
        rates = dict(zip(system.states, system.rates, strict=True))
        residuals = [
            rates[x] - slope for x, slope in zip(self.numbers[1:], self.slopes, strict=True)
        ]
        residuals.append(sp.Add(*self.carriers) - EXPOSURE)
        self._residuals = sp.Matrix(residuals).xreplace({DENSITY: sp.Add(*self.numbers)})
        self._jacobian = self._residuals.jacobian(self.numbers)

    @property
    def linear(self) -> bool:
        """Whether one step of Newton's method is exact."""
        return not self._jacobian.has(*self.numbers)

    def newton_step(self) -> list[sp.Expr]:
        """Better `numbers`, which give the exposure and the slopes."""
        point = sp.Matrix(self.numbers)
        return list(self._jacobian.LUsolve((self._jacobian * point - self._residuals).expand()))

    def uninfected(self) -> list[sp.Expr]:
        """`numbers` for one mosquito a person, when none is infected."""
        free = disease_free(self.system)
        return [self.system.closed(x).xreplace(free).xreplace({DENSITY: 1}) for x in self.numbers]

    def eliminated(self, expression: sp.Expr) -> sp.Expr:
        """A human flow in terms of people and the exposure alone.

        Nearly always it names one kind of mosquito, which is the exposure. Any others are taken to
        be in the proportions that they settle to.
        """
        if len(self.carriers) == 1:
            expression = expression.xreplace({self.carriers[0]: EXPOSURE})
        if not expression.has(DENSITY, *self.numbers):
            return expression
        about = dict(zip(self.numbers, self.uninfected(), strict=True))
        about |= dict.fromkeys(self.slopes, 0)
        settled = [number.xreplace(about) for number in self.newton_step()]
        replaced = dict(zip(self.numbers, settled, strict=True)) | {DENSITY: sp.Add(*settled)}
        return expression.xreplace(replaced).replace(lambda e: e.is_Mul, sp.cancel)

    def turnover(self) -> sp.Expr:
        """The share of mosquitoes that die and are replaced each day.

        It is their birth rate. A model that declares no births returns dead mosquitoes to the
        susceptible compartment, and then it is the rate of that for an infectious one.
        """
        shares = share_system(self.system.model)
        declared = self.system.model.declaration
        free = disease_free(shares)
        births = [
            rate
            for flow, rate in zip(declared.flows, shares.flows, strict=True)
            if flow.source is None and flow.target in declared.mosquitoes
        ]
        if births:
            return shares.closed(sp.Add(*births)).xreplace(free)
        state = free | dict.fromkeys(self.numbers[1:], 0) | {self.carriers[0]: 1}
        gains = (shares.rates[shares.states.index(x)] for x in self.numbers[1:])
        return -shares.closed(sp.Add(*gains)).xreplace(state)
