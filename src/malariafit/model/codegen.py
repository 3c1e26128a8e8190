"""Python source for one model's fitted form: two Numba kernels and a few NumPy formulas.

Every name from the model file is replaced by a numbered one, and every expression is printed from
SymPy's tree, so no text from the file reaches the source.

The kernels work on a flat block of rows, each `LANES` wide, with one parameter set to a lane.
Offsets are constants, so LLVM sees that rows do not overlap and vectorises across lanes.
"""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from malariafit.model.declaration import Model
from malariafit.model.layout import LANES, Layout
from malariafit.model.system import DENSITY, GROWTH, fit_system
from malariafit.model.threshold import disease_free, next_generation

EXPOSURE, DRIVE, FEEDBACK = sp.symbols("exposure drive feedback")
# Errors die away near an equilibrium, and pile up while the states move: for longest when
# mosquitoes carry them back to people. So a step's error is weighted by the states' relative
# change over this many days. The figures are set by the accuracy reached on prior draws.
FORCED_MEMORY, FREE_MEMORY, MAX_WEIGHT = 1800.0, 5000.0, 1000.0
_HEADER = """\
import numpy
from numba import cfunc

OPTIONS = dict(cache=True, error_model="numpy", fastmath={"contract", "arcp", "nsz", "reassoc"})
"""


class _Printer(NumPyPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return repr(float(number))

    def _print_Integer(self, number: sp.Integer) -> str:
        return repr(float(number))

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp.is_Integer and abs(power.exp) <= 4:
            product = "*".join([f"({self._print(power.base)})"] * abs(int(power.exp)))
            return f"({product})" if power.exp > 0 else f"(1.0/({product}))"
        return super()._print_Pow(power, rational)


_code = _Printer().doprint


def _assign(targets: Iterable[str], expressions: Sequence[sp.Expr]) -> list[str]:
    shared, reduced = sp.cse(list(expressions), symbols=sp.numbered_symbols("t"))
    pairs = [*shared, *zip(targets, reduced, strict=True)]
    return [f"{target} = {_code(expression)}" for target, expression in pairs]


def _indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


def _lanes(*lines: str) -> list[str]:
    return [f"for lane in range({LANES}):", *_indent(lines)]


def _cell(row: int) -> str:
    return f"w[{row * LANES} + lane]"


def _load(names: Sequence[object], first_row: int) -> list[str]:
    return [f"{name} = {_cell(first_row + n)}" for n, name in enumerate(names)]


class _Writer:
    def __init__(self, model: Model):
        self.system = system = fit_system(model)
        declared = model.declaration
        infection = system.total("infection", tuple(declared.humans))
        carriers = [x for x in system.states if x.name in declared.mosquitoes and infection.has(x)]
        self.infectious = sp.Add(*carriers)
        self.infection = infection
        self.integrands = [*system.rates, system.total("case"), system.total("malaria_death")]
        used = sp.Tuple(*self.integrands, *system.outputs.values()).free_symbols
        by_name = {x.name: x for x in used - {DENSITY}}
        self.parameters = [by_name[name] for name in declared.parameters if name in by_name]
        self.layout = Layout.of(len(system.states), len(self.parameters))
        self.y = sp.symbols(f"y:{len(system.states)}")
        self.p = sp.symbols(f"p:{len(self.parameters)}")
        self.s = sp.symbols(f"s:{len(system.remainders)}")
        old = (*system.states, *self.parameters, *system.remainders, DENSITY, GROWTH)
        new = (*self.y, *self.p, *self.s, *sp.symbols("density growth"))
        self.renaming = dict(zip(old, new, strict=True))
        self.constants: dict[sp.Expr, sp.Symbol] = {}

    def renamed(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self.renaming)

    def exposed(self, expression: sp.Expr) -> sp.Expr:
        """In terms of the exposure, infectious mosquitoes a person, in place of their density."""
        if not expression.has(DENSITY):
            return expression
        moving = (*self.system.states, *self.system.remainders, DENSITY)
        terms = sp.expand(expression).as_independent(DENSITY, as_Add=True)
        swapped = sp.factor(terms[1]).xreplace({DENSITY: EXPOSURE / self.infectious})
        return terms[0] + sp.collect(swapped, moving)

    def hoisted(self, expression: sp.Expr) -> sp.Expr:
        """A sum of constants times terms that move, so that a step multiplies no parameters."""
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand(self.renamed(expression))):
            fixed, moving = term.as_independent(*self.y, *self.s, EXPOSURE, as_Add=False)
            groups[moving] = groups.get(moving, 0) + fixed
        total = sp.Integer(0)
        for moving, fixed in groups.items():
            fixed = sp.factor(fixed)
            sign = -1 if fixed.could_extract_minus_sign() else 1
            if not fixed.is_number:
                fresh = sp.Symbol(f"c{len(self.constants)}")
                fixed = sign * self.constants.setdefault(sign * fixed, fresh)
            total += fixed * moving
        return total

    def evaluate(self, targets: Iterable[str], expressions: Sequence[sp.Expr]) -> list[str]:
        """Lines that compute expressions from y0, y1, ... and `drive`."""
        known = zip(self.s, self.system.remainders.values(), strict=True)
        coupling = 1 - FEEDBACK + FEEDBACK * self.renamed(self.infectious)
        return [
            *(f"{name} = {_code(self.renamed(value))}" for name, value in known),
            f"exposure = drive * ({_code(coupling)})",
            *_assign(targets, expressions),
        ]

    def runge_kutta(self, rates: list[sp.Expr], constants: list[str], spare: int) -> list[str]:
        """One classical step. Its three trial states go in the rows from `spare` on.

        Each stage has its own loop over the lanes. A stage must wait for the one before, and this
        way the processor has other lanes to work on meanwhile.
        """
        at, count = self.layout, len(self.y)
        trials = [at.state, *(spare + n * count for n in range(3))]
        lines = []
        for stage, reach in enumerate(("half", "half", "h", "sixth")):
            body = [*constants, *_load(self.y, trials[stage])]
            body += [f"{_cell(at.drive)} *= {_cell(at.drive + 1)}"] * (stage % 2)
            body += _load(["drive"], at.drive)
            body += self.evaluate([f"k{n}" for n in range(count + 2)], rates)
            for n in range(count):
                start, first, second, third = (_cell(row + n) for row in trials)
                if stage < 3:
                    body.append(f"{_cell(trials[stage + 1] + n)} = {start} + {reach} * k{n}")
                else:
                    # The trial states already hold the first three slopes.
                    mean = f"({first} + {third} - {start} + 2.0 * {second}) * {1 / 3}"
                    body += [f"{start} = {mean} + {reach} * k{n}", f"{_cell(at.slope + n)} = k{n}"]
            for n in (count, count + 1):
                body.append(f"{_cell(at.state + n)} += size{(stage + 1) // 2} * k{n}")
            lines += _lanes(*body)
        return lines

    def kernels(self) -> list[str]:
        at, count = self.layout, len(self.y)
        exposed = [self.exposed(rate) for rate in self.integrands]
        rates = [self.hoisted(rate) for rate in exposed]
        jacobian = sp.Matrix(rates[:count]).jacobian([*self.y, *self.s])
        remainders = sp.Matrix([self.renamed(value) for value in self.system.remainders.values()])
        jacobian = jacobian[:, :count] + jacobian[:, count:] * remainders.jacobian(self.y)
        constants = list(self.constants.values())
        store = [_cell(at.constants + n) for n in range(len(constants))]
        prologue = _lanes(*_load(self.p, at.parameters), *_assign(store, list(self.constants)))
        load = _load(constants, at.constants)

        step = self.runge_kutta(rates, load, at.constants + len(constants))

        load += [*_load(self.y, at.state), f"drive = {_cell(at.drive)}"]
        names = [f"{kind}{n}" for kind in "fd" for n in range(count)]
        check = [*load, *self.evaluate(names, [*rates[:count], *jacobian.diagonal()])]
        check += [f"per{n} = 1.0 / (abs(y{n}) + 1e-30)" for n in range(count)]
        errors = " + ".join(f"abs(f{n} - {_cell(at.slope + n)}) * per{n}" for n in range(count))
        pace = " + ".join(f"abs(f{n}) * per{n}" for n in range(count))
        memory = f"({FORCED_MEMORY} + feedback * {FREE_MEMORY - FORCED_MEMORY})"
        weight = f"min(1.0 + {memory} * ({pace}) * {1 / count}, {MAX_WEIGHT})"
        check += [f"{_cell(at.error)} = sixth * ({errors}) * {weight}", "fastest = 0.0"]
        check += [f"fastest = max(fastest, abs(d{n}))" for n in range(count)]
        check += [f"{_cell(at.fastest)} = fastest"]

        loop = [f"along{n} = (step + {n / 2}) / steps" for n in range(3)]
        loop += [
            f"size{n} = {share} * sixth * (people + gained * along{n})"
            for n, share in enumerate((1.0, 2.0, 1.0))
        ]
        advance = ["h = days / max(steps, 1)", "half = h / 2.0", "sixth = h / 6.0", *prologue]
        advance += ["for step in range(steps):", *_indent(loop + step), *_lanes(*check)]
        cells = [_cell(at.slope + n) for n in range(count + 1)]
        cells += [_cell(at.jacobian + n) for n in range(count * count)]
        linearise = ["feedback = 0.0", *prologue]
        linearise += _lanes(*load, *self.evaluate(cells, [*rates[: count + 1], *jacobian]))
        return [
            f"ROWS = {at.constants + len(constants) + 3 * count}",
            '@cfunc("void(CPointer(f8), i8, f8, f8, f8, f8, f8)", **OPTIONS)',
            "def advance(w, steps, days, people, gained, growth, feedback):",
            *_indent(advance),
            '@cfunc("void(CPointer(f8), f8)", **OPTIONS)',
            "def linearise(w, growth):",
            *_indent(linearise),
        ]

    def formula(self, name: str, expressions: Iterable[sp.Expr]) -> list[str]:
        """A NumPy function of the parameters and states, which returns a list."""
        closed = [self.renamed(self.system.closed(expression)) for expression in expressions]
        targets = [f"out{n}" for n in range(len(closed))]
        used = sp.Tuple(*closed).free_symbols
        body = [f"{x} = p[{n}]" for n, x in enumerate(self.p) if x in used]
        body += [f"{x} = y[{n}]" for n, x in enumerate(self.y) if x in used]
        body += [*_assign(targets, closed), f"return [{', '.join(targets)}]"]
        return [f"def {name}(p, growth, density=None, y=None):", *_indent(body)]

    def formulas(self) -> list[str]:
        system = self.system
        free, generation = disease_free(system), next_generation(system)
        force = system.closed(self.exposed(self.infection)).diff(EXPOSURE)
        cycle = generation.r0_cycle
        return [
            *self.formula("disease_free", free.values()),
            *self.formula("infectivity", [force.xreplace({**free, EXPOSURE: 0})]),
            *self.formula("infectious_share", [self.infectious]),
            *self.formula("outputs", system.outputs.values()),
            *self.formula("next_generation", [*generation.infections, *generation.transitions]),
            *self.formula("r0_cycle", [] if cycle is None else [cycle]),
        ]


def generate(model: Model) -> str:
    writer = _Writer(model)
    position = {name: n for n, name in enumerate(model.declaration.parameters)}
    parameters = [position[parameter.name] for parameter in writer.parameters]
    lines = [_HEADER, f"PARAMETERS = {parameters}", *writer.kernels(), *writer.formulas()]
    return "\n".join(lines) + "\n"
