"""Learn's callbacks."""

from dash import Output
from dash.development.base_component import Component

from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.learn import layout
from cdodash.dashboard.pages.learn.charts.base import Link
from cdodash.dashboard.pages.learn.lesson import BrokenLesson, Lesson
from cdodash.dashboard.pages.learn.state import Learn
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.state import addresses
from cdodash.dashboard.state.codec import fields_of
from cdodash.dashboard.ui import components
from cdodash.plotting import base

page = Page("learn", Learn, layout.layout)
page.live_hints(ignore=[name for name in fields_of(Learn) if name != "lesson"])


@page.live(
    Output("learn-text", "children"),
    Output("learn-controls", "children"),
    Output("learn-editing", "children"),
    only=("lesson",),
)
def text(state: Learn) -> tuple[list[Component], list[Component], Component | None]:
    lesson = _filled(state)
    if lesson is None:
        return [components.notice("Every lesson is hidden.")], [], None
    if isinstance(lesson, BrokenLesson):
        return layout.broken_text(lesson), [], layout.editing(lesson)
    return layout.lesson_text(lesson), layout.lesson_controls(lesson), layout.editing(lesson)


@page.live(
    Output("learn-chart", "figure"),
    Output("learn-sentence", "text"),
    Output("learn-link", "href"),
    Output("learn-link", "children"),
)
def chart(state: Learn) -> tuple[base.Figure, str, str, str]:
    lesson = state.chosen_lesson()
    if not isinstance(lesson, Lesson):
        return base.message("There is no chart to show."), "", *_target(Link("explore", {}))
    settings = state.lesson_state(lesson)
    for message in lesson.invalid_choices(settings).values():
        raise ValueError(f"The {message}")
    view = lesson.chart.draw(settings)
    sentence = view.sentence
    if settings.date in lesson.stops:
        origin = lesson.chart.numbers(settings)["origin"]
        sentence = f"*{settings.date}, {origin}.* {lesson.stop(settings.date).replace('**', '*')}"
    return view.figure, sentence, *_target(view.link)


def _filled(state: Learn) -> Lesson | BrokenLesson | None:
    lesson = state.chosen_lesson()
    if not isinstance(lesson, Lesson):
        return lesson
    try:
        return lesson.filled()
    except ValueError as error:
        return BrokenLesson(lesson.source, str(error))


def _target(link: Link) -> tuple[str, str]:
    address = addresses.link(link.page, None, **link.values)
    label = f"Open in {pages()[link.page].title}"
    return f"{address}#{link.anchor}" if link.anchor else address, label
