"""Learn's table of state: the lesson, and each control moved from where the lesson starts."""

from dataclasses import dataclass, replace
from typing import Any

from cdodash.dashboard.pages.learn import files
from cdodash.dashboard.pages.learn.lesson import BrokenLesson, Lesson, load
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.state.codec import fields_of
from cdodash.dashboard.state.fields import Reference, field
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint


def _find(slug: str) -> Lesson | BrokenLesson:
    source = files.lesson_sources().get(slug)
    if not (lesson := source and load(source)):
        raise ValueError(f"There is no lesson {slug}")
    return lesson


def _control(name: str) -> Any:
    return field(fields_of(LessonState)[name], default=None, auto="start", resets=("lesson",))


@dataclass(frozen=True)
class Learn(Shared):
    """The shared settings pass through untouched: a lesson's claims hold for its own market."""

    lesson: str | None = field(Reference("Lesson", None, _find, deletable=False))
    rho: float | None = _control("rho")
    tranche: str | None = _control("tranche")
    gamma_a: float | None = _control("gamma_a")
    nig_alpha: float | None = _control("nig_alpha")
    volatility: float | None = _control("volatility")
    index: float | None = _control("index")
    floor: float | None = _control("floor")
    date: str | None = _control("date")
    flat: bool | None = _control("flat")
    names: int | None = _control("names")
    answer: bool | None = _control("answer")

    def chosen_lesson(self) -> Lesson | BrokenLesson | None:
        """None if every lesson is hidden."""
        if self.lesson:
            return _find(self.lesson)
        return next(filter(None, map(load, files.lesson_sources().values())), None)

    def lesson_state(self, lesson: Lesson) -> LessonState:
        shown = {name: getattr(self, name) for name in (*lesson.chart.controls, "answer")}
        return replace(lesson.start, **{name: v for name, v in shown.items() if v is not None})

    def data_ids(self) -> list[str]:
        lesson = self.chosen_lesson()
        return lesson.chart.data_ids(lesson.start) if isinstance(lesson, Lesson) else []

    def conflicts(self) -> dict[str, str]:
        lesson = self.chosen_lesson()
        invalid = (
            lesson.invalid_choices(self.lesson_state(lesson)) if isinstance(lesson, Lesson) else {}
        )
        return super().conflicts() | {name: f"The {text}" for name, text in invalid.items()}

    def hints(self) -> dict[str, Hint]:
        lesson = self.chosen_lesson()
        if not isinstance(lesson, Lesson):
            return {}
        options = lesson.options()
        return {
            name: Hint(value=getattr(lesson.start, name), options=options.get(name))
            for name in (*lesson.chart.controls, "answer")
        }
