"""A teacher's own lessons and terms."""

import json
import re

import pytest

from cdodash import resources
from cdodash.dashboard.pages.learn import files
from cdodash.dashboard.pages.learn.charts import CHARTS
from cdodash.dashboard.pages.learn.glossary import glossary
from cdodash.dashboard.pages.learn.lesson import course
from cdodash.dashboard.pages.learn.state import Learn
from cdodash.dashboard.state import codec
from tests.browser.driving import ROOT
from tests.dashboard.live_callbacks import error_in

LESSON = "---\nchart: tranches\nrho: 40%\n---\n# Mine, déjà vu\n\nFrom {{ low }}. $x^{{2}}$\n"


def save(name, content):
    files.user_folder().mkdir(parents=True, exist_ok=True)
    path = files.user_folder() / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def shown(ask, slug):
    answer = ask("learn", "text", {"lesson": slug})
    assert error_in(answer) is None
    return json.dumps(answer["learn-text"], ensure_ascii=False)


def test_a_file_adds_a_lesson_at_its_number_with_its_own_start():
    save("4 My Lesson.md", LESSON)
    save("last.md", LESSON)
    save(".#4 My Lesson.md", "an editor's lock")
    assert list(course())[3:5] == ["tails", "my-lesson"] and list(course())[-1] == "last"
    assert course()["my-lesson"].filled().body == "From 40%. $x^{{2}}$"


def test_a_file_replaces_the_lesson_of_its_name_until_it_is_deleted():
    before = list(course())
    path = save("smile.md", LESSON)
    assert list(course()) == before and course()["smile"].title == "Mine, déjà vu"
    path.unlink()
    assert course()["smile"].title.startswith("No single")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_read_as_editors_save_it(encoding):
    save("mine.md", LESSON.replace("\n", "\r\n").replace("# ", "#\xa0").encode(encoding))
    assert course()["mine"].title == "Mine, déjà vu"


def test_lessons_can_be_hidden_even_all_of_them(ask):
    save("tranches.md", "---\nhidden: true\n---")
    assert "No single Gaussian" in shown(ask, None)
    for slug in course():
        save(f"{slug}.md", "---\nhidden: true\n---")
    assert "Every lesson is hidden" in shown(ask, None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "must begin with its settings"),
        ("# Only a heading", "must begin with its settings"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00\xff\xfe\x91", "Line 1 is not UTF-8"),
        (LESSON.encode("cp1252"), "Line 5 is not UTF-8"),
        ("x" * 300_000, "over the limit of 200 kB"),
        (LESSON.replace("tranches", "pie"), "chart must be one of tranches, smile"),
        (LESSON.replace("rho: 40%", "roh: 40"), "'roh: 40' must be name: value"),
        (LESSON.replace("40%", "140"), "(rho) must be a number from 0 to 99%, not 140"),
        (LESSON.replace("rho: 40%", "market: mars"), "(market) 'mars' was deleted, or was never"),
        (LESSON.replace("rho: 40%", "rho: 1\nrho: 2"), "sets rho twice"),
        (LESSON.replace("tranches", "smile\ntranche: 7"), "tranche must be one of 1, 2, 3, 4, 5"),
        (LESSON.replace("# Mine", "Mine"), "A heading must follow"),
        (LESSON.replace("low", "lwo"), "no number {{ lwo }}. It has names, equity"),
        (LESSON + "## Predict\nWhy?", "both '## Predict' and '## Answer'"),
        (LESSON + "## 2007-01-31\nCalm.", "only the crisis chart has stops"),
        ("---\nchart: crisis\n---\n# T\n## 2008-09-15\nLehman.", "not 2008-09-15"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "binary",
)
def test_a_broken_file_names_its_cause_and_the_other_lessons_carry_on(ask, content, cause):
    save("1-tranches.md", content)
    text = shown(ask, None)
    assert "1-tranches.md cannot be shown" in text and cause in text
    assert error_in(ask("learn", "chart", {})) is None
    assert "Heavy tails flatten" in shown(ask, "tails") and len(course()) == len(CHARTS)


def test_a_folder_with_a_lesson_s_name_is_a_broken_lesson(ask):
    (files.user_folder() / "notes.md").mkdir(parents=True)
    assert "notes.md cannot be shown. It cannot be read" in shown(ask, "notes")


@pytest.mark.parametrize("chart", CHARTS)
def test_every_chart_works_on_other_data(ask, chart):
    """Four tranches up to 100%, most of them upfronts; and a surface with no quotes."""
    # Hedging needs a later date, and this is the history's last.
    date = "2008-01-31" if chart == "hedging" else "2025-03-28"
    settings = f"market: quoted.itraxx-5y.{date}\nsurface: botha.itraxx-5y.gaussian"
    save("mine.md", f"---\nchart: {chart}\n{settings}\n---\n# Elsewhere")
    assert "Elsewhere" in shown(ask, "mine")
    assert ask("learn", "chart", {"lesson": "mine"})["learn-chart"]["figure"]["data"]


@pytest.mark.parametrize(
    ("query", "notice"),
    [
        ("lesson=nothing", "Lesson (lesson) must be one of"),
        ("lesson=glossary", "Lesson (lesson) must be one of"),
        ("lesson=smile&tranche=9", "tranche must be one of 1, 2, 3, 4, 5, not 9"),
        ("lesson=crisis&date=2008-09-15", "date must be one of 2007-01-31"),
        ("lesson=large-pool&names=5000", "from 1 to 2,000"),
    ],
)
def test_a_bad_address_falls_back_with_a_notice(query, notice):
    settings, [message] = codec.from_query(Learn, query)
    lesson = settings.chosen_lesson()
    assert notice in message and settings.lesson_state(lesson) == lesson.start


def test_a_bad_payload_gets_a_message(ask):
    assert "not 9" in error_in(ask("learn", "chart", {"lesson": "bootstrap", "tranche": "9"}))


def test_a_read_only_server_does_not_show_its_folders(ask):
    answer = ask("learn", "text", {})
    assert answer["learn-editing"]["children"] is None
    assert str(resources.LESSONS) not in json.dumps(answer)


def test_a_teacher_s_glossary_adds_and_replaces_terms_and_a_broken_one_loses_none():
    bundled = glossary()[0]
    save("glossary.md", "## Slice {#tranche}\nMine.\n\n## Credit triangle\nSpread over LGD.")
    terms = {term.anchor: term.text for term in glossary()[0]}
    assert len(terms) == len(bundled) + 1
    assert (terms["tranche"], terms["credit-triangle"]) == ("Mine.", "Spread over LGD.")
    save("glossary.md", "No headings here.")
    terms, [problem] = glossary()
    assert terms == bundled and "glossary.md are left out" in problem


def test_the_manual_lists_the_lessons_and_its_examples_work():
    manual = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    for slug, lesson in course().items():
        assert f"| `/learn?lesson={slug}` | {lesson.title} |" in manual
    example, term = re.findall(r"```markdown\n(.*?)```", manual, re.DOTALL)
    save("20-my-lesson.md", example)
    save("glossary.md", term)
    lesson = course()["my-lesson"].filled()
    gaussian, gamma, large = map(float, re.findall(r"([\d.]+) points", lesson.body + lesson.answer))
    assert gamma < large < gaussian
    assert "triangle" in [each.anchor for each in glossary()[0]]
