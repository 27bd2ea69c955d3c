"""A lesson, and how its Markdown file is read. docs/teaching.md describes the format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cdodash.dashboard.pages.learn import files
from cdodash.dashboard.pages.learn.charts import CHARTS
from cdodash.dashboard.pages.learn.charts.base import LessonChart, Numbers
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.state import codec
from cdodash.dashboard.ui.controls import Option

_SETTINGS = re.compile(r"\s*---+ *\n(.*?)^---+ *$(.*)", re.DOTALL | re.MULTILINE)
_TITLE = re.compile(r"\s*# +(.+)((?s:.*))")
_SECTION = re.compile(r"^## +(.+?)[ :]*$", re.MULTILINE)
# In a formula, {{ belongs to TeX.
_FORMULA_OR_NUMBER = re.compile(r"\$\$.*?\$\$|(?<!\\)\$[^$\n]+\$|\{\{([^{}\n]*)\}\}", re.DOTALL)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_STRIKES_DASH = re.compile(r"(?<=\d)-(?=[\d.]+%)")
_FILE_SETTINGS = ("chart", "name", "hidden")


@dataclass(frozen=True)
class Lesson:
    """The texts are Markdown, with `{{name}}` where one of the chart's numbers belongs."""

    source: files.Source
    name: str
    chart: LessonChart
    start: LessonState
    title: str
    body: str
    question: str
    answer: str
    stops: Mapping[str, str]

    def options(self) -> dict[str, list[Option]]:
        return {name: listed(self.start) for name, listed in self.chart.options.items()}

    def steps(self) -> list[str]:
        """The values that the keyboard steps the chart through: a tour's stops, or them all."""
        every = [option.value for option in self.options().get(self.chart.stepped, [])]
        return [value for value in every if value in self.stops] or every

    def invalid_choices(self, settings: LessonState) -> dict[str, str]:
        """The controls that are not at one of their options, each with a message."""
        allowed = {name: [each.value for each in listed] for name, listed in self.options().items()}
        return {
            name: f"{name} must be one of {_some(values)}, not {getattr(settings, name)}"
            for name, values in allowed.items()
            if getattr(settings, name) not in values
        }

    def filled(self) -> "Lesson":
        """With the core's numbers, at the settings that the lesson starts from."""
        numbers = self.chart.numbers(self.start)
        return replace(
            self,
            title=_fill(self.title, numbers),
            body=_fill(self.body, numbers),
            question=_fill(self.question, numbers),
            answer=_fill(self.answer, numbers),
            stops={date: self.stop(date) for date in self.stops},
        )

    def stop(self, date: str) -> str:
        return _fill(self.stops[date], self.chart.numbers(replace(self.start, date=date)))


@dataclass(frozen=True)
class BrokenLesson:
    """Holds the place of a lesson whose file cannot be used."""

    source: files.Source
    cause: str

    @property
    def name(self) -> str:
        return _name_of(self.source)

    @property
    def message(self) -> str:
        return f"The lesson in {self.source.path.name} cannot be shown. {self.cause.rstrip('.')}."


def course() -> dict[str, Lesson | BrokenLesson]:
    """Every lesson that is not hidden, in order, by the name that it has in an address."""
    found = {slug: load(source) for slug, source in files.lesson_sources().items()}
    return {slug: lesson for slug, lesson in found.items() if lesson}


def load(source: files.Source) -> Lesson | BrokenLesson | None:
    try:
        return _parse(source)
    except ValueError as error:
        return BrokenLesson(source, str(error))


def _unbroken(text: str) -> str:
    """So that no line ends inside "3-6%" or "93 bp"."""
    return _STRIKES_DASH.sub("-\N{WORD JOINER}", text).replace(" bp", "\N{NO-BREAK SPACE}bp")


def _parse(source: files.Source) -> Lesson | None:
    parts = _SETTINGS.fullmatch(source.text())
    if not parts:
        raise ValueError(
            "It must begin with its settings, such as chart: smile, between two --- lines"
        )
    settings = _settings(parts[1])
    if _is_hidden(settings):
        return None
    chart = settings.get("chart", "").lower()
    if chart not in CHARTS:
        raise ValueError(f"Its chart must be one of {', '.join(CHARTS)}, not {chart or 'missing'}")
    titled = _TITLE.fullmatch(parts[2])
    if not titled:
        raise ValueError("A heading must follow its settings, on a line that starts with '# '")
    body, sections = _sections(titled[2])
    question, answer = sections.pop("predict", ""), sections.pop("answer", "")
    if bool(question) != bool(answer):
        raise ValueError("It needs text under both '## Predict' and '## Answer', or neither")
    name = settings.get("name") or _name_of(source)
    start = _start(settings, CHARTS[chart])
    lesson = Lesson(
        source, name, CHARTS[chart], start, titled[1].strip(), body, question, answer, sections
    )
    _check_choices(lesson)
    return lesson


def _settings(text: str) -> dict[str, str]:
    known = [*_FILE_SETTINGS, *codec.fields_of(LessonState)]
    settings = {}
    for line in filter(None, map(str.strip, text.splitlines())):
        if line.startswith("#"):
            continue
        key, colon, value = line.partition(":")
        key = key.strip().lower()
        if not colon or key not in known:
            raise ValueError(
                f"The line '{line[:60]}' must be name: value, for one of {_some(known, 20)}"
            )
        if key in settings:
            raise ValueError(f"It sets {key} twice")
        settings[key] = value.strip().strip("\"'")
    return settings


def _is_hidden(settings: Mapping[str, str]) -> bool:
    hidden = settings.get("hidden", "false").lower()
    if hidden not in ("true", "false"):
        raise ValueError(f"hidden must be true or false, not {hidden}")
    return hidden == "true"


def _start(settings: Mapping[str, str], chart: LessonChart) -> LessonState:
    """Values are written as in an address, with or without their unit."""
    sent = {
        name: kind.parse(settings[name].removesuffix(getattr(kind, "unit", "")).strip())
        for name, kind in codec.fields_of(LessonState).items()
        if name in settings
    }
    start = codec.read(LessonState, sent)
    firsts = {name: listed(start)[0].value for name, listed in chart.options.items()}
    return codec.read(LessonState, firsts | sent)


def _sections(text: str) -> tuple[str, dict[str, str]]:
    """The body, and the text under Predict, Answer and each date. Other headings stay as text."""
    sections, current = {"": ""}, ""
    for line in text.splitlines():
        heading = _SECTION.fullmatch(line)
        key = heading[1].lower() if heading else ""
        if key in ("predict", "answer") or _DATE.fullmatch(key):
            if key in sections:
                raise ValueError(f"It has the heading '{line}' twice")
            sections[key], current = "", key
        else:
            sections[current] += f"{line}\n"
    return sections.pop("").strip(), {key: each.strip() for key, each in sections.items()}


def _check_choices(lesson: Lesson) -> None:
    if lesson.stops and lesson.chart.stepped != "date":
        raise ValueError("It has a date as a heading, but only the crisis chart has stops")
    for settings in (lesson.start, *(replace(lesson.start, date=date) for date in lesson.stops)):
        for message in lesson.invalid_choices(settings).values():
            raise ValueError(f"Its {message}")


def _fill(text: str, numbers: Numbers) -> str:
    def number(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        if (name := found[1].strip()) not in numbers:
            raise ValueError(f"Its chart has no number {found[0]}. It has {', '.join(numbers)}")
        return _unbroken(numbers[name])

    return _FORMULA_OR_NUMBER.sub(number, text)


def _name_of(source: files.Source) -> str:
    return source.slug.replace("-", " ").capitalize()


def _some(values: list[str], most: int = 15) -> str:
    return ", ".join(values if len(values) <= most else [*values[:3], "…", values[-1]])
