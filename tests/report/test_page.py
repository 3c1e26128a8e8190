"""How answers and parts are set on a page."""

import re

from browsing import browser_tab, needs_chromium

from malariafit.report.blocks import (
    Answer,
    Section,
    answers_in,
    in_part,
    key_figures,
    load_sections,
    paragraph,
    save_sections,
    warning,
)
from malariafit.report.brief import brief
from malariafit.report.page import write_page


def page_of(folder, lead, sections):
    write_page(folder, "report.html", "Title", lead, sections, notice="")
    return (folder / "report.html").read_text(encoding="utf-8")


def section(key):
    return Section(key.title(), [paragraph(f"On {key}.")], key=key)


def test_an_answer_leads_with_its_figure_and_links_only_to_a_section_that_is_there(tmp_path):
    answers = [
        Answer("How <many>?", "31%", "One sentence.", "18% to 45%", "of children", section="one"),
        Answer("Which way?", "Rising", "Another.", section="absent"),
    ]
    page = page_of(tmp_path, [key_figures(answers)], [section("one")])
    assert "<strong>31%</strong> <span>(18% to 45%)</span>" in page
    assert "<strong>Rising</strong></p>" in page
    assert "How &lt;many&gt;?" in page
    assert page.count(">More</a>") == 1


def test_neighbours_with_one_title_make_a_part_and_every_link_has_its_target(tmp_path):
    sections = [
        *in_part("Findings", [section("one")]),
        *in_part("Findings", [Section("Empty", [], key="empty"), section("two")], folded=True),
        section("three"),
    ]
    page = page_of(tmp_path, [], sections)
    headings = re.findall(r"<(h[23])>(\w+)<", page)
    assert headings[1:] == [("h2", "Findings"), ("h3", "One"), ("h3", "Two"), ("h2", "Three")]
    assert page.count('<details class="fold">') == 1
    assert set(re.findall(r'href="#(.+?)"', page)) <= set(re.findall(r'id="(.+?)"', page))


def test_answers_and_parts_come_back_from_a_file(tmp_path):
    answer = Answer("How many?", "31%", "One sentence.", interval="18% to 45%")
    sections = in_part("Findings", [Section("A", [key_figures([answer])], key="a")], folded=True)
    save_sections(tmp_path / "sections.json", sections)
    loaded = load_sections(tmp_path / "sections.json")
    assert loaded == sections
    assert answers_in(loaded[0].blocks) == [answer]


def test_a_folded_section_says_that_it_holds_warnings(tmp_path):
    warned = Section("Warned", [warning("One."), warning("Two.")], key="warned")
    page = page_of(tmp_path, [], in_part("Checks", [warned, section("calm")], folded=True))
    assert re.findall(r">(\d warnings?)<", page) == ["2 warnings"]


def test_the_terminal_has_a_line_for_each_answer_and_then_the_warnings():
    answers = [
        Answer("How many?", "31%", "One sentence.", "18% to 45%", "of children", in_doubt=True),
        Answer("Which way?", "Unclear", "Another."),
    ]
    assert brief([warning("First. Second. Third."), key_figures(answers)]) == [
        "- How many? 31% (18% to 45%) of children. One sentence. See the warning.",
        "- Which way? Unclear. Another.",
        "warning: First. Second.",
    ]


@needs_chromium
def test_a_fold_opens_for_a_link_and_in_print(tmp_path):
    answer = Answer("How many?", "31%", "One sentence.", section="one")
    folded = in_part("Detail", map(section, ["one", "two", "three"]), folded=True)
    page_of(tmp_path, [key_figures([answer])], folded)
    with browser_tab() as tab:
        tab.goto(f"{(tmp_path / 'report.html').as_uri()}#section-two")
        one, two, three = (tab.get_by_text(f"On {key}.") for key in ("one", "two", "three"))
        assert two.is_visible() and not one.is_visible()
        tab.get_by_text("More").click()
        assert one.is_visible() and not three.is_visible()
        tab.emulate_media(media="print")
        assert three.evaluate("text => text.checkVisibility()")
