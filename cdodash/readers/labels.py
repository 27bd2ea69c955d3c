"""What a heading, a row's label or a title says about the numbers that it stands over."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from cdodash.instruments.families import ITRAXX, Family, family_of, find_family
from cdodash.readers import vocabulary
from cdodash.readers.dates import MONTHS, Day, find_date
from cdodash.text import tidy

_LONGEST = 300
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|BP|UF)")
_AMOUNT = r"\d+(?:[.,]\d+)?"
_STRIKE = r"(\d{1,3}(?:[.,]\d+)?|\.\d+) ?(%|pct)?"
_PLAIN_STRIKE = r"(\d{1,3}(?:\.\d+)?) ?(%|pct)?"
_TRANCHES = [
    re.compile(rf"(?<![\d.]){spelling}(?![\d.,]*\d)")
    for spelling in (
        rf"[\[(] ?{_PLAIN_STRIKE} ?, ?{_PLAIN_STRIKE} ?[\])](?: ?%)?",
        rf"{_STRIKE}[ _]?(?:-+|to|bis|~|\.\.+|→|;)[ _]?{_STRIKE}",
        rf"{_PLAIN_STRIKE}(?:[_/x:]| / |, | ){_PLAIN_STRIKE}(?![_ ]\d)",
    )
]
_TOP_TRANCHE = re.compile(r"(?<![\d.])(\d\d?) ?(?:% ?\+|\+ ?%)$")
_TENOR = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?)[ _-]?"
    r"(?:(y|yrs?|years?|j|jahre?|ans?)|m|mo|months?)(?![a-z])"
)
_VERSION = r"(?:[ ._-]*v(?:ersion)?[ .]?\d\d?)?"
_SERIES = re.compile(
    rf"(?<![a-z])(?:s|ser|series)[ ._]?([1-9]\d?){_VERSION}(?![\d%]|-\d+(?![\dy]))"
)
_DOTTED_SERIES = re.compile(r"(?<![a-z])(ig|hy|xo)\.?([1-9]\d?)(?=\.\d+y|[ _]|$)\.?")
# After a family's name, a number that is not a strike, a level or the day of a month.
_BARE_SERIES = re.compile(
    rf"[ ._-]*([1-9]\d?){_VERSION}(?![\d%+]|[.,]\d|[ _]?(?:%|bp|pct|to|bis|names|[-~/x:;] ?\d)"
    rf"|[ _]\d+(?![\d.]* ?%? ?-)|(?:st|nd|rd|th)?[ -]?(?:{'|'.join(MONTHS)})\b)"
)
_MAIN = re.compile(r"(?<![a-z])main(?:[ ._-]*(?=s(?:eries)?[ .]?\d)|(?=[ .]?\d\d?\b))")
_COUPON = re.compile(
    rf"(?:\+|@|plus|with|at) ?({_AMOUNT}) ?(bps?|%)(?: (?:running|coupon))*"
    rf"|({_AMOUNT}) ?(bps?|%)(?: (?:fixed|running|coupon))+"
    rf"|(?:coupon|running(?: spread)?)(?: of| is)?[ :=]*({_AMOUNT}) ?(bps?|%)"
)
_FIELD_AT_END = re.compile(r"(?<=\w{3})(spreads?|recovery|coupon|upfront|date|tenor|lgd)$")
# Kinds of figure that can have a row of their own beside a name's spreads.
_APART = ("recovery", "lgd", *vocabulary.BOND_FIELDS)
# Phrases that stand for one word of the vocabulary.
_PHRASES = {
    r"basis[ _]points?": "bp",
    r"up[ _-]front": "upfront",
    r"as[ _]of": "asof",
    r"per cent": "pct",
    r"(?<![a-z])k_?1(?!\d)": "attach",
    r"(?<![a-z])k_?2(?!\d)": "detach",
    r"(?:pool|index|portfolio)[ _]size": "names",
    r"(?<![a-z])end[ _]?date": "maturity",
    r"(?:start|settle(?:ment)?)[ _]?date": "effective",
    r"(?<![a-z])ref(?:erence)?[ _.]*(?:no|num|number|#)(?![a-z])": "id",
    r"(?:time|years?|term)[ _]?to[ _]?mat(?:urity)?": "tenor",
    r"(?:default(?:ed)?|auction)[ _]?recoveries": "auctions",
    r"index[ _]?curve": "indexcurve",
    r"asset[ _-]?swap|(?:cash[ _-]?)?bond[ _-]?(?:\d+y[ _])?(?:par[ _-]?)?spreads?": "asw ",
    r"(?<![a-z])z(?:ero)?(?:[ _-]coupon)?[ _-]?(?:spread|sprd)s?": "zspread ",
    r"loss[ _-]?(?:given[ _-]?default|severity|on[ _-]default)": "lgd",
    r"(?<!\w)(?:1|100%?|one) ?(?:-|minus) ?r(?:r|ec[a-z]*)?(?![a-z])": "lgd",
    r"(?:credit[ _-]?)?default[ _-]?swap": "cds",
    r"(?:spread|sprd|spd)[ _]?(?:at|to)[ _]?mat(?:urity)?": "spread",
    r"(?:default|mean|average|avg)[ _]?recovery|recovery[ _](?:on|at|given)[ _]default": "recovery",
    r"delta[ _-]?ref\w*|hedge[ _]level": "dx",
    r"delta[ _-]?exchange|exchange[ _]level|(?:average|avg|mean)[ _](?:cds[ _])?spread": "dx",
    r"px[ _](?=last|mid|bid|ask)|(?<=last)[ _]price|(?<=mid)[ _]price": " ",
}
_PHRASE_PATTERNS = [(re.compile(phrase), word) for phrase, word in _PHRASES.items()]


class Strikes(NamedTuple):
    """As written: without a percent sign they may yet turn out to be fractions."""

    attach: float
    detach: float
    percent: bool = False


class Label(NamedTuple):
    """Each part is None where the text is silent.

    `key` is the kind of thing that the cells below hold, where the text names one ("Date").
    `on_index` marks a figure of the index itself, `ignored` one that is not a quote, and `vague`
    text with words that were not understood. `loose_index` marks a word, such as "Swap", that
    may mean the index.
    """

    day: Day | None = None
    maturity: Day | None = None
    tenor: float | None = None
    index: str | None = None  # type: ignore[assignment]  # hides tuple.index
    series: str | None = None
    strikes: Strikes | None = None
    on_index: bool | None = None
    field: str | None = None
    side: str | None = None
    unit: str | None = None
    coupon: float | None = None
    key: str | None = None
    ignored: bool | None = None
    vague: bool | None = None
    loose_index: bool | None = None

    def over(self, other: "Label") -> "Label":
        """This label, with the other filling its silences."""
        if self is BLANK:
            return other
        return Label._make([b if a is None else a for a, b in zip(self, other, strict=True)])

    def market(self) -> "Label":
        """Only the parts that say which market."""
        return Label(self.day, self.maturity, self.tenor, self.index, self.series)

    @property
    def names_market(self) -> bool:
        return self.market() != BLANK

    @property
    def names_value(self) -> bool:
        return bool(self.field or self.side or self.on_index)

    @property
    def is_tranche(self) -> bool:
        return self.strikes is not None and not self.vague

    @property
    def understood(self) -> bool:
        return self._replace(vague=None, ignored=None, loose_index=None) != BLANK

    @property
    def slot(self) -> tuple[object, ...]:
        """Two figures of one kind with the same slot are rivals."""
        return self.market(), self.strikes, self.side, self.field in _APART and self.field

    @property
    def detail(self) -> str:
        """What it says beside the kind of figure, such as "0-3% 5Y bid bp"."""
        tranche = self.strikes and "{:g}-{:g}".format(*self.strikes) + "%" * self.strikes.percent
        when = (self.tenor and f"{self.tenor:g}Y", self.day and str(self.day.date))
        return " ".join(part for part in (tranche, *when, self.side, self.unit) if part)


BLANK = Label()


def names_other_figures(text: str) -> bool:
    """Whether the text is a bare label such as "Base correlations", and not a sentence."""
    words = set(words_of(find_family(find_date(tidy(text[:_LONGEST]))[1])[1])) - {"y"}
    return bool(words & vocabulary.OTHER_FIGURES) and words <= _KNOWN | vocabulary.OTHER_FIGURES


def unknown_words(text: str) -> set[str]:
    """The words that are not a date, a tenor or in the vocabulary."""
    return set(words_of(_TENOR.sub(" ", find_date(tidy(_CAMEL_CASE.sub(" ", text)))[1]))) - _KNOWN


@lru_cache(maxsize=4096)
def words_of(text: str) -> list[str]:
    """Plain lower-case words, from text in any case and with any joins."""
    text = tidy(_CAMEL_CASE.sub(" ", text[:_LONGEST]))
    for phrase, word in _PHRASE_PATTERNS:
        text = phrase.sub(word, text)
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"[^\W\d_]+|%", bare)
    return [
        part for word in words for part in _parts(word) or _FIELD_AT_END.sub(r" \1", word).split()
    ]


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """The known words that are run together in this one, as in "parspreadbp"; or none."""
    if word in _EVERY_WORD:
        return (word,)
    for cut in range(len(word) - 2, 2, -1) if len(word) < 40 else ():
        is_word = word[:cut] in _EVERY_WORD and (word[cut:] == "bp" or word[cut + 2 :])
        if is_word and (rest := _parts(word[cut:])):
            return (word[:cut], *rest)
    return ()


def parse_label(text: str, day_first: bool | None = None) -> Label:
    spaced = _CAMEL_CASE.sub(" ", vocabulary.SYMBOLS.get(text, text[:_LONGEST]).replace("\\%", "%"))
    day, rest = find_date(tidy(spaced), day_first)
    coupon, rest = find_coupon(rest)
    tenor, rest = _find_tenor(_DOTTED_SERIES.sub(r"\1 s\2 ", rest) if "." in rest else rest)
    family, series, rest = _find_index(rest)
    strikes, rest = _find_strikes(rest.strip())
    label = _from_words(words_of(rest))._replace(
        tenor=tenor,
        index=family.name if family else None,
        series=series,
        strikes=strikes,
        coupon=coupon,
    )
    if strikes:
        label = label._replace(on_index=None, key=None, loose_index=None)
    if day and label.key == "maturity":
        return label._replace(maturity=day, key=None)
    if day:
        return label._replace(day=day, key=None)
    return label._replace(key=None) if tenor and label.key in ("tenor", "maturity") else label


def find_coupon(text: str) -> tuple[float | None, str]:
    """A coupon stated in tidy text, as in "upfront + 500 bp", and the text without it."""
    match = _COUPON.search(text)
    if not match:
        return None, text
    amount, unit = (group for group in match.groups() if group)
    return _amount(amount) / (100 if unit == "%" else 1e4), _COUPON.sub(" ", text)


@lru_cache(maxsize=256)
def name_and_series(name: str, strikes: tuple[tuple[float, float], ...]) -> tuple[str, int | None]:
    """The series comes off an index's name, so that a history runs on across rolls."""
    label = parse_label(name)
    if label.series and label.index and not label.vague:
        return family_of(label.index, strikes).name, int(label.series)
    rest = " ".join(re.sub(_SERIES.pattern, " ", name, flags=re.IGNORECASE).split()).strip("._- ")
    if label.series and rest:
        return rest, int(label.series)
    return ITRAXX.name if tidy(name) == "main" else name, None


def _find_index(text: str) -> tuple[Family | None, str | None, str]:
    """The family and the series in "cdx ig 43" or "main s42", and the text without them."""
    if "main" in text and find_family(text)[0] is None:
        text = _MAIN.sub("itraxx ", text)
    series = _SERIES.search(text)
    text = _SERIES.sub(" ", text)
    family, rest = find_family(text)
    named = family and not series and re.search(rf"(?<![a-z]){family.pattern}", text)
    if named and (series := _BARE_SERIES.match(text, named.end())):
        rest = f"{text[: named.start()]} {text[series.end() :]}"
    return family, series[1] if series else None, rest


def _amount(text: str) -> float:
    return float(text.replace(",", "."))


def _find_tenor(text: str) -> tuple[float | None, str]:
    match = _TENOR.search(text)
    if not match:
        return None, text
    return _amount(match[1]) / (1 if match[2] else 12), _TENOR.sub(" ", text, count=1)


def _find_strikes(text: str) -> tuple[Strikes | None, str]:
    for spelling in _TRANCHES:
        if match := spelling.search(text):
            strikes = Strikes(_amount(match[1]), _amount(match[3]), bool(match[2] or match[4]))
            return strikes, spelling.sub(" ", text, count=1)
    if match := _TOP_TRANCHE.search(text):
        return Strikes(float(match[1]), 100.0, True), text[: match.start()]
    return None, text


def _meanings(table: dict[str, frozenset[str]], words: set[str]) -> list[str]:
    return [meaning for meaning, spellings in table.items() if spellings & words]


_KNOWN = frozenset[str]().union(
    vocabulary.INDEX,
    vocabulary.LOOSE_INDEX,
    vocabulary.FILLERS,
    *vocabulary.KEYS.values(),
    *vocabulary.WEAK_KEYS.values(),
    *vocabulary.FIELDS.values(),
    *vocabulary.SIDES.values(),
    *vocabulary.UNITS.values(),
)
_EVERY_WORD = _KNOWN.union(
    vocabulary.OTHER_FIGURES, *vocabulary.NAME_WORDS, *vocabulary.WEIGHT_WORDS, ["short"]
)


def _from_words(found: list[str]) -> Label:
    words = set(found)
    fields, sides, units = (
        _meanings(table, words) for table in (vocabulary.FIELDS, vocabulary.SIDES, vocabulary.UNITS)
    )
    if "upfront" in fields and words & {"spread", "spreads", "running"}:
        fields = ["quote"]
    if len(sides) > 1:
        # "Bid/ask" heads cells that hold both, but "bid-ask spread" is only their distance.
        words |= {"width"} if "spread" in fields and "mid" not in sides else set()
        fields, sides = fields or ["quote"], []
    fields = ["bond_spread"] if "bond" in words and fields == ["spread"] else fields
    keys = _meanings(vocabulary.KEYS, words)
    if not fields and not sides:
        keys += _meanings(vocabulary.WEAK_KEYS, words)
    is_plain = words <= _KNOWN and not (keys or words & vocabulary.INDEX)
    is_level = set(fields) <= {"spread", "quote"}
    return Label(
        loose_index=bool(is_plain and is_level and words & vocabulary.LOOSE_INDEX) or None,
        on_index=bool(words & vocabulary.INDEX) or None,
        field=fields[0] if fields and not keys else None,
        side=sides[0] if sides and not keys else None,
        unit=units[0] if len(units) == 1 else None,
        key=keys[0] if keys else None,
        ignored=bool(words & vocabulary.OTHER_FIGURES) or None,
        vague=bool(words - _KNOWN) or None,
    )
