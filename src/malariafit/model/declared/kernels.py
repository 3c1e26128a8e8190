"""The source of a model's Numba kernels, which the loops in loops.py call.

They work on a flat block of rows, each `LANES` wide, with one parameter set to a lane. Offsets are
constants, so LLVM sees that rows do not overlap and vectorises across lanes.
"""

import math
from collections.abc import Iterable, Sequence

import sympy as sp

from malariafit.model.declared.forms import DRIVE, FORCING, Form
from malariafit.model.declared.loops import LANES, Layout
from malariafit.model.declared.scheme import ERROR, NODES, REACHES, RESULT, WEIGHTS
from malariafit.model.declared.symbolic import Numbering, assign, code, indent

MAX_WEIGHT = 1000.0
SERIES_LIMIT = 0.4
POWER_ITERATIONS = 10


def _lanes(*lines: str) -> list[str]:
    return [f"for lane in range({LANES}):", *indent(lines)]


def _cell(row: int) -> str:
    return f"w[{row * LANES} + lane]"


def _cells(first_row: int, count: int) -> list[str]:
    return [_cell(first_row + n) for n in range(count)]


def _load(names: Sequence[object], first_row: int) -> list[str]:
    return [f"{name} = {_cell(first_row + n)}" for n, name in enumerate(names)]


def _remainder(name: sp.Symbol, value: sp.Expr) -> str:
    """A given total can fall faster than its infected part dies off. Then none is left over."""
    return f"{name} = max({code(value)}, 0.0)" if value.has(DRIVE) else f"{name} = {code(value)}"


def _kernel(name: str, arguments: str, body: Iterable[str]) -> list[str]:
    kinds = ", ".join("i8" if word == "steps" else "f8" for word in arguments.split(", "))
    return [
        "@lowered",
        f"def _{name}(w, {arguments}):",
        *indent(body),
        f'@cfunc("void(CPointer(f8), {kinds})", **OPTIONS)',
        f"def {name}(w, {arguments}):",
        f"    _{name}(w, ({arguments},))",
    ]


class Kernels:
    """One `Form`'s kernels, each under a name that starts with `prefix`."""

    def __init__(self, prefix: str, form: Form, names: Numbering):
        self.prefix = prefix
        self.memory = form.memory
        self.count = len(form.states)
        self.at = at = Layout.of(self.count, len(names.p))
        self.y = [names.renamed(x) for x in form.states]
        self.s = [names.renamed(x) for x in form.remainders]
        self._constants: dict[sp.Expr, sp.Symbol] = {}
        # The states' rates of change, then the flows of cases and of deaths.
        self.rates = [self._hoisted(names.renamed(rate)) for rate in form.integrands]
        self.remainders = [names.renamed(value) for value in form.remainders.values()]
        self.forcing = self._with_constants(names.renamed(form.forcing))
        self.margin = None
        if form.margin is not None:
            self.margin = self._with_constants(names.renamed(form.margin))
        # Under a given forcing.
        self.jacobian = self._slopes(self.rates[: self.count])

        constants = self._constants
        self.constants = _load(list(constants.values()), at.constants)
        store = assign(_cells(at.constants, len(constants)), list(constants))
        self.prologue = _lanes(*_load(names.p, at.parameters), *store)
        spare = at.constants + len(constants)
        # The first row of each stage's trial state, then that of the driver's growth to each stage.
        self.trials = [spare + stage * self.count for stage in range(len(NODES))]
        self.factors = spare + len(NODES) * self.count

    def source(self, settles: bool) -> list[str]:
        """`advance` and `stiffness`, and `linearise` if equilibria are to be found."""
        advance = ["share = 1.0 / max(steps, 1)", "h = days * share", "gained *= share"]
        advance += [*self.prologue, *self._begin()]
        advance += ["for step in range(steps):", *indent(self._step()), *self._check()]
        name = self.prefix
        lines = [
            f"{name}_shape = {(self.count, self.factors + len(NODES))}",
            *_kernel(f"{name}_advance", "steps, days, people, gained, growth", advance),
            *_kernel(f"{name}_stiffness", "growth", self._stiffness()),
        ]
        if settles:
            lines += _kernel(f"{name}_linearise", "growth", self._linearise())
        return lines

    def _constant(self, fixed: sp.Expr) -> sp.Expr:
        """What does not move within a segment, as a symbol whose value is worked out once."""
        fixed = sp.factor(fixed)
        if fixed.is_number:
            return fixed
        sign = -1 if fixed.could_extract_minus_sign() else 1
        fresh = sp.Symbol(f"c{len(self._constants)}")
        return sign * self._constants.setdefault(sign * fixed, fresh)

    def _hoisted(self, expression: sp.Expr) -> sp.Expr:
        """A sum of constants times terms that move, so that a step multiplies no parameters."""
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand(expression)):
            fixed, moving = term.as_independent(*self.y, *self.s, FORCING, as_Add=False)
            groups[moving] = groups.get(moving, 0) + fixed
        return sp.Add(*(self._constant(fixed) * moving for moving, fixed in groups.items()))

    def _with_constants(self, expression: sp.Expr) -> sp.Expr:
        """The expression in its own shape, with each part that does not move as a constant."""
        moving = (*self.y, *self.s, DRIVE)
        if not expression.has(*moving):
            return self._constant(expression)
        if expression.is_Mul or expression.is_Add:
            fixed, rest = expression.as_independent(*moving, as_Add=expression.is_Add)
            parts = (fixed, *expression.func.make_args(rest))
            return expression.func(*map(self._with_constants, parts))
        if not expression.args:
            return expression
        return expression.func(*map(self._with_constants, expression.args))

    def _slopes(self, expressions: Sequence[sp.Expr]) -> sp.Matrix:
        """Derivatives by each state, directly and through the remainders."""
        column = sp.Matrix(expressions)
        remainder_slopes = sp.Matrix(self.remainders).jacobian(self.y)
        return column.jacobian(self.y) + column.jacobian(self.s) * remainder_slopes

    def _evaluate(
        self,
        targets: Iterable[str],
        expressions: Sequence[sp.Expr],
        state: int,
        stage: int = 0,
        forcing: sp.Expr | None = None,
    ) -> list[str]:
        """Lines that compute expressions, from the state in the rows from `state` on."""
        lines = [*self.constants, *_load(self.y, state), f"drive = {_cell(self.at.drive)}"]
        if stage > 0:
            lines.append(f"drive *= {_cell(self.factors + stage - 1)}")
        lines += map(_remainder, self.s, self.remainders)
        lines += assign(["forcing"], [self.forcing if forcing is None else forcing])
        return lines + assign(targets, expressions)

    def _combine(self, weights: Sequence[float], n: int) -> str:
        """A weighted sum of state `n` and its trial values."""
        terms = zip(weights, (self.at.state, *self.trials), strict=True)
        return " + ".join(f"{weight} * {_cell(row + n)}" for weight, row in terms)

    def _begin(self) -> list[str]:
        """Start a segment from the saved state, and find how much the driver grows over each reach.

        Calls of exp would cost more than the steps do. Within `SERIES_LIMIT` its series, squared
        twice, is good to 1e-12, and runs on vectors.
        """
        at = self.at
        count = self.count
        climb = f"climb = ({_cell(at.log_drives + 1)} - {_cell(at.log_drives)}) * share"
        body = _load(_cells(at.state, count), at.saved)
        body += [f"{total} = 0.0" for total in _cells(at.state + count, 2)]
        body += [f"{_cell(at.drive)} = drive = {_cell(at.saved + count)}", climb]
        body.append(f"unusual += (not abs(climb) < {SERIES_LIMIT}) | (not drive > 1e-200)")
        exact = [climb, f"{_cell(at.drive)} = math.exp({_cell(at.log_drives)})"]
        for row, reach in enumerate(REACHES, self.factors):
            terms = [str((reach / 4) ** n / math.factorial(n)) for n in range(8)]
            series = " + climb * (".join(terms) + ")" * (len(terms) - 1)
            body += [f"root = {series}", "root *= root", f"{_cell(row)} = root * root"]
            exact.append(f"{_cell(row)} = math.exp({reach} * climb)")
        return ["unusual = 0", *_lanes(*body), "if unusual:", *indent(_lanes(*exact))]

    def _step(self) -> list[str]:
        """Each stage has its own loop over the lanes. A stage must wait for the one before, and
        this way the processor has other lanes to work on meanwhile."""
        at = self.at
        count = self.count
        slopes = [f"k{n}" for n in range(count + 2)]
        lines = []
        for stage, source in enumerate((at.state, *self.trials[:-1])):
            body = self._evaluate(slopes, self.rates, source, stage)
            for n, trial in enumerate(_cells(self.trials[stage], count)):
                body.append(f"{trial} = {_cell(at.state + n)} + reach * k{n}")
            body += [f"{_cell(at.state + n)} += size * k{n}" for n in (count, count + 1)]
            if stage == len(NODES) - 1:  # The result follows while its last terms are in registers.
                body += [
                    f"{_cell(at.state + n)} = {self._combine(RESULT, n)}" for n in range(count)
                ]
                body.append(f"{_cell(at.drive)} *= {_cell(self.factors + stage)}")
            lines += [
                f"reach = h * {REACHES[stage]}",
                f"size = h * {WEIGHTS[stage]} * (people + gained * (step + {NODES[stage]}))",
                *_lanes(*body),
            ]
        return lines

    def _check(self) -> list[str]:
        """The last step's weighted error, or -1 past the form's margin, and the largest rate on the
        Jacobian's diagonal."""
        at = self.at
        count = self.count
        body = self._evaluate([f"d{n}" for n in range(count)], self.jacobian.diagonal(), at.state)
        body.append("error = change = fastest = 0.0")
        for n in range(count):
            body += [
                f"per = 1.0 / (abs(y{n}) + 1e-30)",
                f"error += abs({self._combine(ERROR, n)}) * per",
                f"change += abs(y{n} - {_cell(self.trials[1] + n)}) * per",
                f"fastest = max(fastest, abs(d{n}))",
            ]
        weight = (
            f"min(1.0 + {self.memory} / (h * {count * (1 - REACHES[1])}) * change, {MAX_WEIGHT})"
        )
        body.append(f"error *= {weight}")
        if self.margin is not None:
            body.append(f"error = -1.0 if {code(self.margin)} < 0.0 else error")
        return _lanes(*body, f"{_cell(at.error)} = error", f"{_cell(at.fastest)} = fastest")

    def _stiffness(self) -> list[str]:
        """The Jacobian's spectral radius, by power iteration. Cycles of flows, and above all the
        one through the mosquitoes, put it up to half as high again as the diagonal says."""
        at = self.at
        count = self.count
        through = sp.Matrix(self.rates[:count]).diff(FORCING) * self._slopes([self.forcing])
        vector = sp.symbols(f"v:{count}")
        cells = _cells(self.trials[0], count)
        first = [
            f"{v} = {(-1.0) ** n} * ({_cell(at.state + n)} + 1e-30)" for n, v in enumerate(cells)
        ]
        product = list((self.jacobian + through) * sp.Matrix(vector))
        body = [*_load(vector, self.trials[0]), *self._evaluate(cells, product, at.state)]
        before = " + ".join(f"abs({v})" for v in vector)
        after = " + ".join(f"abs({cell})" for cell in cells)
        body.append(f"{_cell(at.fastest)} = ({after}) / ({before} + 1e-300)")
        repeat = f"for _ in range({POWER_ITERATIONS}):"
        return [*self.prologue, *_lanes(*first), repeat, *indent(_lanes(*body))]

    def _linearise(self) -> list[str]:
        """The rates of change, the flow of cases and the Jacobian, at a given forcing."""
        at = self.at
        count = self.count
        cells = [*_cells(at.slope, count + 1), *_cells(at.jacobian, count * count)]
        expressions = [*self.rates[: count + 1], *self.jacobian]
        body = self._evaluate(cells, expressions, at.state, forcing=DRIVE)
        return [*self.prologue, *_lanes(*body)]
