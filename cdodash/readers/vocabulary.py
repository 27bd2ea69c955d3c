"""The words that headings are made of. In each table, earlier entries win."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(**meanings: str) -> dict[str, frozenset[str]]:
    return {meaning: _words(words) for meaning, words in meanings.items()}


# Columns that say which market or tranche a row is about.
KEYS = _table(
    default_recoveries="auctions",
    index_curve="indexcurve",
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
    tenor="tenor tenors term year years yrs laufzeit horizon horizons ttm pillar",
    attach="from von",
    detach="to bis",
    date="time",
)
FIELDS = _table(
    recovery="recovery recoveries rec rr recov",
    lgd="lgd severity",
    names="names constituents entities obligors",
    coupon="coupon cpn fixed kupon",
    zero_spread="zspread",
    bond_spread="asw",
    upfront="upfront upfronts uf upf puf ufp",
    spread="spread spreads sprd spd premium parspread breakeven par",
    running="running run",
    price="price prices px",
    rate="rate rates discount riskfree interest ois libor euribor sofr sonia estr r zins taux",
    quote="quote quotes quoted value level market mark marks",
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
BOND_FIELDS = {"bond_spread": "par", "zero_spread": "zero"}
# Cells that hold a market's terms as text.
TEXTS = ("contract", "default_recoveries", "index_curve")
LARGE_POOL = "large"
MARKET_TERMS = ("rate", "recovery", "lgd", "names")
TERMS = (*MARKET_TERMS, "coupon")
INDEX = frozenset(["index", "idx", "indice", "ref", "reference", "underlying"])
# Words that can mean the index, where nothing plainer does.
LOOSE_INDEX = _words("swap cds pool portfolio basket main spot dx outright untranched")
# For the heading of a column of names or of weights: the surest words first.
NAME_WORDS = (
    _words("name names company issuer entity obligor constituent borrower firm counterparty"),
    _words("credit reference security ticker symbol"),
)
WEIGHT_WORDS = (
    _words("weight weights weighting wgt wt"),
    _words("notional exposure amount size nominal"),
)
# These head tenors only where each name has several rows.
LOOSE_TENOR = _words("period length tenure bucket duration life point node")
NOT_A_NAMES_SPREAD = (INDEX | LOOSE_INDEX) - {"cds"}
SUMMARIES = _words(
    "total totals subtotal sum average avg mean median min max minimum maximum index count std "
    "stdev deviation weighted grand page rows records version correlation intrinsic fair obs "
    "observation weekday week month quarter"
)
NEVER_IN_A_NAME = _words(
    "average avg mean median index libor euribor sofr sonia estr eonia ois swap swaps rate rates "
    "yield treasury ust tsy bund gilt bill vix benchmark percentile quartile dispersion "
    "weighted fed spx stoxx eurostoxx dax ftse nikkei"
)
ALSO_COMPANIES = _words("page grand std")

# Figures that stand beside quotes and must never be taken for them.
OTHER_FIGURES = _words(
    """
    delta deltas gamma theta leverage corr correl correlation correlations rho compound dv cs pv rpv
    duration annuity change chg diff difference error model theoretical fitted gaussian nig
    high low avg average mean median min max minimum maximum std sd total sum count volume
    notional width thickness hazard default probability loss el factor prev previous open
    return pnl weight skew basis vol volatility id version updated modified created exported
    generated printed downloaded retrieved unnamed effective roll fx exchange
    ago prior yesterday lag rating depth score pd hedge ratio stdev dev range move ytd mtd size
    """
)
# Words that change nothing, so that a heading made of them and the above is fully understood.
FILLERS = _words(
    """
    equity eq mezz mezzanine junior jr senior sr snr super supersenior ss the of in as at on per
    and or point fee payment annum pa trade valuation pricing business number no num n risk free
    cds cdo t k pool rate base table lvl eur usd gbp jpy flat funding zero assumed composite
    mkt bond bonds disc discounting annual continuous cc rf treasury curve assumption int short used
    rfr money deposit input
    """
)
