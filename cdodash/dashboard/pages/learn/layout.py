"""Learn's layout: the lesson beside its chart, and the glossary in their place when asked for."""

import re
from typing import Any
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from cdodash.dashboard.pages.learn import files
from cdodash.dashboard.pages.learn.glossary import glossary
from cdodash.dashboard.pages.learn.lesson import BrokenLesson, Lesson, course
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.pages.learn.state import Learn
from cdodash.dashboard.server import access
from cdodash.dashboard.state.addresses import href
from cdodash.dashboard.state.codec import fields_of
from cdodash.dashboard.state.fields import Flag, Number
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.widgets import Widget

# With more dates than this, a button for each would not fit under the chart.
_MOST_DATE_BUTTONS = 16
_ONE_LINE_FORMULA = re.compile(r"^ *\$\$([^$\n]+)\$\$ *$", re.MULTILINE)


def layout(state: Learn) -> Component:
    terms, problems = glossary()
    text = html.Article(id="learn-text", className="panel", tabIndex=0)
    link = html.A(id="learn-link", className="button")
    figure = html.Section(
        [
            Widget("Sentence", id="learn-sentence"),
            components.chart("learn-chart", "the lesson's chart"),
            html.Div([html.Div(id="learn-controls"), link], className="learn-foot"),
        ],
        className="panel learn-figure",
        **components.aria(label="Live chart"),
    )
    entries = [
        Widget("Term", anchor=term.anchor, title=term.title, children=_markdown(term.text))
        for term in terms
    ]
    return Widget(
        "Course",
        lessons=[_listed(slug, lesson) for slug, lesson in course().items()],
        anchors=[term.anchor for term in terms],
        children=[
            html.Div(
                [html.Div([text, figure], className="learn-screen"), html.Div(id="learn-editing")],
                className="learn-lesson",
            ),
            html.Section(
                [
                    html.H2("Glossary"),
                    *(components.notice(problem, "warning") for problem in problems),
                    html.Dl(entries),
                ],
                className="panel learn-glossary",
            ),
        ],
    )


def lesson_text(lesson: Lesson) -> list[Component]:
    """`lesson` has its numbers filled in."""
    parts: list[Component] = [html.H2(lesson.title), _markdown(lesson.body)]
    if lesson.question:
        answer = Widget("Answer", name="answer", children=_markdown(lesson.answer))
        asked = [html.H3("Predict"), _markdown(lesson.question), answer]
        parts.append(html.Div(asked, className="learn-question"))
    # A key of its own, so that no lesson inherits the last one's typeset formula.
    return [html.Div(parts, key=lesson.source.slug)]


def broken_text(broken: BrokenLesson) -> list[Component]:
    advice = html.P("Mend the file and reload this page. The other lessons are not affected.")
    return [html.H2(broken.name), components.notice(broken.message, "error"), advice]


def lesson_controls(lesson: Lesson) -> list[Component]:
    return [_control(lesson, name) for name in lesson.chart.controls]


def editing(lesson: Lesson | BrokenLesson) -> Component | None:
    """For whoever runs the server. A class has no use for its folders."""
    if not access.may_write():
        return None
    path, folder = lesson.source.path, files.user_folder()
    steps: list[Any] = ["Edit ", html.Code(str(path)), ", then reload this page."]
    if isinstance(lesson, BrokenLesson):
        return components.more("Edit this lesson", html.P(steps))
    if path.parent != folder:
        address = f"data:text/markdown;charset=utf-8,{quote(lesson.source.text())}%0A"
        copy = html.A(f"a copy of {path.name}", href=address, download=path.name)
        steps = ["Save ", copy, " in ", html.Code(str(folder)), ", edit it, and reload this page."]
    numbers = lesson.chart.numbers(lesson.start).items()
    listed = [html.Li([html.Code(f"{{{{{name}}}}}"), f" {value}"]) for name, value in numbers]
    intro = html.P([*steps, " Its text can quote these numbers:"])
    return components.more("Edit this lesson", intro, html.Ul(listed))


def _control(lesson: Lesson, name: str) -> Component:
    kind = fields_of(LessonState)[name]
    if isinstance(kind, Number):
        return controls.slider(name)
    if isinstance(kind, Flag):
        return controls.switch(name)
    if name != "date":
        return controls.segmented(name)
    if len(lesson.options()[name]) > _MOST_DATE_BUTTONS:
        return controls.select(name)
    return Widget("TourDates", name=name, stops=sorted(lesson.stops))


def _listed(slug: str, lesson: Lesson | BrokenLesson) -> dict[str, object]:
    entry: dict[str, object] = {"slug": slug, "name": lesson.name}
    entry["href"] = href(f"/learn?lesson={quote(slug)}")
    if isinstance(lesson, BrokenLesson):
        return entry | {"broken": True, "walk": []}
    return entry | {
        "dial": lesson.chart.stepped,
        "walk": lesson.steps(),
        "asks": bool(lesson.answer),
    }


def _markdown(text: str) -> Component:
    # Dash sets a formula apart only if its $$ marks have lines of their own.
    text = _ONE_LINE_FORMULA.sub(r"\n$$\n\1\n$$\n", text)
    return dcc.Markdown(text, mathjax="$" in text, className="prose", dedent=False)
