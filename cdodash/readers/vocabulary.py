"""The words that headings are made of. In each table, earlier entries win."""


def _table(**meanings: str) -> dict[str, frozenset[str]]:
    return {meaning: frozenset(words.split()) for meaning, words in meanings.items()}


# Columns that say which market or tranche a row is about.
KEYS = _table(
    maturity="maturity maturities matures mat mty expiry expires expiration echeance falligkeit",
    attach="attach attachment att attachpoint lower ap subordination",
    detach="detach detachment det detachpoint upper dp exhaustion",
    date="date dates day asof cob datum fecha timestamp tradedate quotedate valuationdate",
    series="series",
    kind="type field unit units side convention measure metric variable kind style",
    source="source sources quelle",
    note="note notes comment comments remark remarks",
    index="name ticker family indexname",
)
# These name a key only when no word beside them names a value, as "tranche spread" does.
WEAK_KEYS = _table(
    tranche="tranche tranches strike strikes instrument layer slice label",
    tenor="tenor tenors term year years yrs laufzeit",
    attach="from",
    detach="to",
    date="time",
)
FIELDS = _table(
    recovery="recovery recoveries rec rr recov",
    names="names constituents entities obligors",
    coupon="coupon cpn fixed kupon",
    upfront="upfront upfronts uf upf puf ufp",
    spread="spread spreads sprd spd premium parspread breakeven par",
    running="running run",
    price="price prices px",
    rate="rate rates discount riskfree interest ois libor r zins taux",
    quote="quote quotes quoted value level market",
)
SIDES = _table(
    mid="mid midpoint middle",
    bid="bid geld",
    ask="ask offer brief",
    last="last close closing settle settlement",
)
UNITS = _table(
    bp="bp bps",
    pct="% pct percent percentage pts points",
    fraction="fraction frac decimal",
)
# Headings that are one letter of a formula, in which case matters.
SYMBOLS = {"R": "recovery", "T": "tenor", "N": "names"}
YES_OR_NO = {
    "true": True,
    "yes": True,
    "y": True,
    "1": True,
    "false": False,
    "no": False,
    "n": False,
    "0": False,
}
LARGE_POOL = "large"
MARKET_TERMS = ("rate", "recovery", "names")
TERMS = (*MARKET_TERMS, "coupon")
INDEX = frozenset(["index", "idx", "indice", "ref", "reference", "underlying"])

# Figures that stand beside quotes and must never be taken for them.
OTHER_FIGURES = frozenset(
    """
    delta deltas gamma theta leverage corr correl correlation correlations rho compound dv cs pv rpv
    duration annuity change chg diff difference error model theoretical fitted gaussian nig
    high low avg average mean median min max minimum maximum std sd total sum count volume
    notional width thickness hazard default probability loss el factor prev previous open
    return pnl weight skew basis vol volatility id version updated modified created exported
    generated printed downloaded retrieved unnamed effective roll fx exchange
    """.split()  # noqa: SIM905
)
# Words that change nothing, so that a heading made of them and the above is fully understood.
FILLERS = frozenset(
    """
    equity eq mezz mezzanine junior jr senior sr snr super supersenior ss the of in as at on per
    and or point fee payment annum pa trade valuation pricing business number no num n risk free
    cds cdo t k pool size rate base table
    """.split()  # noqa: SIM905
)
