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


def analysis_text(
    analysis: "Analysis | GriffinAnalysis", critical: Iterable[CriticalValue] = ()
) -> str:
    """The whole analysis, as `malariafit analyse` prints it."""
    ranked = sorted(analysis.elasticities.items(), key=lambda item: -abs(item[1]))
    declared = isinstance(analysis, Analysis)
    parts = {
        analysis.model.title: [_outcome(analysis)],
        "R0": _r0(analysis),
        "Critical values": list(map(findings.critical, critical)),
        "Elasticities of r0 (those of r0_cycle are twice these)": [
            f"{value:+9.4f}  {name} = {analysis.parameters[name]:.6g}"
            for name, value in ranked
            if value or declared
        ],
        **_equilibria(analysis),
    }
    wrapper = textwrap.TextWrapper(
        100, "  ", "    ", break_long_words=False, break_on_hyphens=False
    )
    blocks = ("\n".join([title, *map(wrapper.fill, rows)]) for title, rows in parts.items() if rows)
    return "\n\n".join(blocks) + "\n"


def _outcome(analysis: "Analysis | GriffinAnalysis") -> str:
    if isinstance(analysis, Analysis):
        return findings.outcome(analysis)
    return (
        f"{analysis.parameters['eir']:g} infectious bites a year on an adult take "
        f"{analysis.mosquito_density:.4g} mosquitoes a person. R0 and its responses are at that "
        "density."
    )


def _equilibria(analysis: "Analysis | GriffinAnalysis") -> dict[str, list[str]]:
    if not isinstance(analysis, Analysis):
        endemic = analysis.equilibria[-1]
        outputs = [f"{name} = {value:.6g}" for name, value in endemic.outputs.items()]
        return {"The endemic equilibrium": [_state(endemic.state), *outputs]}
    return {
        **{
            f"Equilibrium {n}: {findings.label(each)}, {'' if each.stable else 'not '}stable": (
                _equilibrium(each)
            )
            for n, each in enumerate(analysis.equilibria, 1)
        },
        "Bifurcation": [findings.bifurcation(analysis)],
        "Global behaviour": [findings.global_check(analysis)],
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
    verdict = "all positive" if equilibrium.hurwitz_positive else "not all positive"
    return [
        _state(equilibrium.state),
        "Eigenvalues per day: " + ", ".join(findings.eigenvalues(equilibrium)),
        f"Routh-Hurwitz determinants, {verdict}: {determinants}",
    ]
