"""An analysis as text for the terminal."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from malariafit.analyse.dynamics import findings
from malariafit.analyse.dynamics.analysis import Analysis
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.analyse.dynamics.stability import Equilibrium

if TYPE_CHECKING:
    from malariafit.analyse.dynamics.griffin import GriffinAnalysis


def declared_text(analysis: Analysis, critical: Iterable[CriticalValue]) -> str:
    """A declared model's analysis, as `malariafit analyse` prints it."""
    parts = {analysis.model.title: [findings.outcome(analysis)]}
    parts |= _threshold_parts(analysis, critical, analysis.elasticities)
    for n, equilibrium in enumerate(analysis.equilibria, 1):
        title = f"Equilibrium {n}: {findings.label(equilibrium)}, {findings.stability(equilibrium)}"
        parts[title] = _equilibrium(equilibrium)
    parts["Bifurcation"] = [findings.bifurcation(analysis)]
    parts["Global behaviour"] = [findings.global_check(analysis)]
    return _laid_out(parts)


def griffin_text(analysis: "GriffinAnalysis", critical: Iterable[CriticalValue]) -> str:
    """The age-structured model's analysis, as `malariafit analyse` prints it."""
    outcome = (
        f"{analysis.parameters['eir']:g} infectious bites a year on an adult take "
        f"{analysis.mosquito_density:.4g} mosquitoes a person. R0 and its responses are at that "
        "density."
    )
    # Many of its parameters have no bearing on R0.
    elasticities = {name: value for name, value in analysis.elasticities.items() if value}
    endemic = analysis.equilibria[-1]
    outputs = [f"{name} = {value:.6g}" for name, value in endemic.outputs.items()]
    parts = {analysis.model.title: [outcome]}
    parts |= _threshold_parts(analysis, critical, elasticities)
    parts["The endemic equilibrium"] = [_state(endemic.state), *outputs]
    return _laid_out(parts)


def _laid_out(parts: dict[str, list[str]]) -> str:
    """Each title over its lines, unless it has none."""
    wrapper = textwrap.TextWrapper(
        width=100,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    blocks = ("\n".join([title, *map(wrapper.fill, rows)]) for title, rows in parts.items() if rows)
    return "\n\n".join(blocks) + "\n"


def _threshold_parts(
    analysis: "Analysis | GriffinAnalysis",
    critical: Iterable[CriticalValue],
    elasticities: dict[str, float],
) -> dict[str, list[str]]:
    ranked = sorted(elasticities, key=lambda name: -abs(elasticities[name]))
    return {
        "R0": _r0(analysis),
        "Critical values": list(map(findings.critical, critical)),
        "Elasticities of r0 (those of r0_cycle are twice these)": [
            f"{elasticities[name]:+9.4f}  {name} = {analysis.parameters[name]:.6g}"
            for name in ranked
        ],
    }


def _state(state: dict[str, float]) -> str:
    return "State: " + ", ".join(f"{name}={value:.7g}" for name, value in state.items())


def _r0(analysis: "Analysis | GriffinAnalysis") -> list[str]:
    lines = [
        f"r0       = {analysis.r0:.7g} (human and mosquito infections each count as a generation)",
        f"r0_cycle = {analysis.r0_cycle:.7g} (its square: human cases per human case)",
    ]
    if analysis.r0_cycle_formula:
        lines.append("r0_cycle = " + analysis.r0_cycle_formula.replace("*", " * "))
    else:
        lines.append("R0 has no short formula here; it is the spectral radius of F V^-1.")
    if analysis.r0_without_control is not None:
        lines.append(
            f"Without control: r0 = {analysis.r0_without_control:.7g}, "
            f"r0_cycle = {analysis.r0_cycle_without_control:.7g}"
        )
    return lines


def _equilibrium(equilibrium: Equilibrium) -> list[str]:
    determinants = ", ".join(f"{value:.3g}" for value in equilibrium.hurwitz_determinants)
    return [
        _state(equilibrium.state),
        "Eigenvalues per day: " + ", ".join(findings.eigenvalues(equilibrium)),
        f"Routh-Hurwitz determinants, {findings.hurwitz_signs(equilibrium)}: {determinants}",
    ]
