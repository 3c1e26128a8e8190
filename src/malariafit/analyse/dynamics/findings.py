"""An analysis in sentences, for the terminal and the page alike."""

from malariafit.analyse.dynamics.analysis import Analysis
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.analyse.dynamics.stability import Equilibrium

_DIRECTIONS = {
    "forward": "the bifurcation is forward: endemic malaria grows from zero as R0 passes 1.",
    "backward": "the bifurcation is backward: bringing R0 just below 1 may not end malaria.",
    "undecided": "they cannot decide its direction: a is zero to rounding error.",
}


def label(equilibrium: Equilibrium) -> str:
    """An equilibrium's name, by its prevalence."""
    if equilibrium.kind == "disease_free":
        return "disease-free"
    return f"endemic at {100 * equilibrium.prevalence:.4g}%"


def stability(equilibrium: Equilibrium) -> str:
    """What its eigenvalues say."""
    return "stable" if equilibrium.stable else "not stable"


def hurwitz_signs(equilibrium: Equilibrium) -> str:
    """What its Routh-Hurwitz determinants are."""
    return "all positive" if equilibrium.hurwitz_positive else "not all positive"


def eigenvalues(equilibrium: Equilibrium) -> list[str]:
    """Each as text, per day."""
    texts = []
    for real, imaginary in equilibrium.eigenvalues:
        text = f"{real:.6g}"
        if imaginary:
            text += f" {'+' if imaginary > 0 else '-'} {abs(imaginary):.6g}i"
        texts.append(text)
    return texts


def outcome(analysis: Analysis) -> str:
    """What happens in the long run, in a sentence."""
    free, *endemic = analysis.equilibria
    levels = " or ".join(f"{100 * state.prevalence:.4g}%" for state in endemic if state.stable)
    if levels and free.stable:
        return (
            "It depends on the start: a little infection dies out, but enough of it settles with "
            f"{levels} of people infectious."
        )
    if levels:
        return f"Malaria persists, and settles with {levels} of people infectious."
    if free.stable and not endemic:
        return "Malaria dies out: the disease-free state is stable, and no endemic one was found."
    if free.stable:
        return "A little infection dies out. Endemic equilibria exist, but none is stable."
    if abs(analysis.r0 - 1) < 1e-9:
        return "R0 is at its threshold, where eigenvalues cannot decide stability."
    return "No stable equilibrium was found, so the model may cycle or drift."


def bifurcation(analysis: Analysis) -> str:
    """What happens at R0 = 1, in a few sentences."""
    threshold = analysis.bifurcation
    if threshold is None:
        return "No amount of transmission to humans gives a simple threshold at R0 = 1."
    text = (
        f"R0 is 1 when transmission to humans is {threshold.factor:.6g} times its present value. "
        f"There the Castillo-Chavez and Song coefficients are a = {threshold.a:.4g} and "
        f"b = {threshold.b:.4g}, so {_DIRECTIONS[threshold.direction]}"
    )
    if threshold.lower_r0 is not None:
        text += (
            f" Endemic equilibria exist down to the lower threshold r0 = {threshold.lower_r0:.6g} "
            f"(r0_cycle = {threshold.lower_r0**2:.6g})."
        )
    if not threshold.complete:
        text += " The endemic branch could not be followed to its end, so more may lie beyond."
    return text


def global_check(analysis: Analysis) -> str:
    """Where the runs from scattered starts ended."""
    check = analysis.global_check
    ends = [
        f"{count} ended {label(equilibrium)}"
        for count, equilibrium in zip(check.settled, analysis.equilibria, strict=True)
        if count
    ]
    if check.unsettled:
        ends.append(f"{check.unsettled} had not settled when the run was stopped")
    return (
        f"Of {check.starts} runs from starts scattered over the feasible region, "
        f"{' and '.join(ends)}. This is numerical evidence, not proof."
    )


def critical(search: CriticalValue) -> str:
    """Where one parameter puts R0 at 1, or that no value of it does."""
    if search.value is None:
        low, high = search.r0_range
        return (
            f"No value of {search.parameter} from 0 to {search.searched_to:.3g} brings R0 to 1: "
            f"r0 stays between {low:.6g} and {high:.6g}."
        )
    text = (
        f"R0 is 1 at {search.parameter} = {search.value:.6g} (now {search.current:.6g}), and "
        f"below 1 just {'under' if search.r0_rises else 'over'} that."
    )
    others = ", ".join(f"{value:.6g}" for value in search.crossings if value != search.value)
    if others:
        text += f" It is also 1 at {others}."
    return text
