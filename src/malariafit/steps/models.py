"""Pages about the models themselves. The command line imports this, so heavy imports wait."""

from argparse import ArgumentParser, Namespace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from malariafit.analyse.dynamics import command
from malariafit.errors import InputError

if TYPE_CHECKING:
    from malariafit.analyse.dynamics.analysis import Analysis
    from malariafit.analyse.dynamics.griffin import GriffinAnalysis
    from malariafit.model.protocol import Model
    from malariafit.report.assets import Assets
    from malariafit.report.blocks import Block

DAYS_SIMULATED = 730


def model_page(model: "Model", results: Path, light: bool = False) -> None:
    """Write `models/<name>/`, with a section on the fitted form for the main report."""
    from malariafit.analyse.dynamics.analysis import analyse_model
    from malariafit.model.declared.declaration import DeclaredModel
    from malariafit.report.assets import Assets
    from malariafit.report.blocks import Section, links, save_sections
    from malariafit.report.model.structure import fitted_equations

    assets = Assets(results, f"models/{model.name}", light)
    if isinstance(model, DeclaredModel):
        blocks = [_write_analysis(analyse_model(model), assets), *fitted_equations(model)]
    else:
        from malariafit.analyse.dynamics.griffin import analyse_griffin

        blocks = _write_with_ages(analyse_griffin(), assets)
    title = "This model as published: R0, equilibria and more"
    section = Section(model.title, [*blocks, links([(title, f"{assets.folder}/report.html")])])
    save_sections(results / assets.folder / "sections.json", [section])


def reproduction_page(results: Path, light: bool = False) -> None:
    """Write `reproduction/`, with a section on the thesis's R0 for the main report."""
    from malariafit.analyse.reproduction import nets, thesis
    from malariafit.report.assets import Assets
    from malariafit.report.blocks import paragraph, save_sections
    from malariafit.report.model import reproduction
    from malariafit.report.page import write_page

    assets, page = Assets(results, "reproduction", light), "reproduction/report.html"
    found, model = thesis.reproduce_thesis(), nets.nets_model()
    sections = [
        *reproduction.thesis_sections(found, thesis.compare_thesis(found), assets),
        *reproduction.nets_sections(nets.compare_nets(model), nets.sweeps(model), assets),
    ]
    title = "The published figures, computed again"
    write_page(results, page, title, [paragraph(reproduction.LEAD)], sections)
    summary = reproduction.main_section(found, page)
    save_sections(results / assets.folder / "sections.json", [summary])


def add_analyse_arguments(parser: ArgumentParser) -> None:
    """Those of the analysis itself, and `--page`."""
    command.add_analyse_arguments(parser)
    parser.add_argument(
        "--page",
        type=Path,
        metavar="DIR",
        help="also write DIR/report.html, with the diagram, equations and bifurcation diagram",
    )


def run_analyse(args: Namespace) -> None:
    """`malariafit analyse`: print the analysis, and write its page if asked."""
    folder = args.page
    if folder and (folder / "report.html").exists() and not (folder / "analysis.json").exists():
        raise InputError("holds another report.html", "Give --page a folder of its own.", folder)
    analysis = command.print_analysis(args)
    if folder:
        from malariafit.analyse.dynamics.analysis import Analysis
        from malariafit.report.assets import Assets

        try:
            if isinstance(analysis, Analysis):
                _write_analysis(analysis, Assets(folder))
            else:
                _write_with_ages(analysis, Assets(folder))
        except OSError as failure:
            cause = f"cannot be written to ({failure.strerror})"
            raise InputError(cause, "Give --page another folder.", folder) from None


def _write_analysis(analysis: "Analysis", assets: "Assets") -> "Block":
    """Returns the flow diagram, for other pages to show."""
    from malariafit.analyse.dynamics.simulation import simulate
    from malariafit.files import write_json
    from malariafit.report.model import pages, structure
    from malariafit.report.page import write_page

    model = analysis.model
    critical = [analysis.critical_value(name) for name in analysis.parameters]
    run = simulate(model, DAYS_SIMULATED, analysis.parameters)
    diagram = structure.diagram_block(model, assets)
    sections = pages.sections(analysis, critical, run, diagram, assets)
    write_json(assets.results / assets.folder / "analysis.json", analysis.content(critical))
    page = str(PurePosixPath(assets.folder, "report.html"))
    write_page(assets.results, page, model.title, pages.lead(analysis), sections)
    return diagram


def _write_with_ages(analysis: "GriffinAnalysis", assets: "Assets") -> "list[Block]":
    """Returns the model's outline, for other pages to show."""
    from malariafit.analyse.dynamics.griffin import CONTROLLED, profiles
    from malariafit.files import write_json
    from malariafit.report.model import with_ages
    from malariafit.report.page import write_page

    critical, found = [analysis.critical_value(name) for name in CONTROLLED], profiles(analysis)
    outline = with_ages.outline(found, assets)
    sections = with_ages.sections(analysis, critical, found, outline, assets)
    write_json(assets.results / assets.folder / "analysis.json", analysis.content(critical))
    page = str(PurePosixPath(assets.folder, "report.html"))
    write_page(assets.results, page, analysis.model.title, with_ages.lead(analysis), sections)
    return outline
