"""The roles that a column can have, and how a user spells one."""

import re

from cdodash.readers.labels import BLANK, Label, parse_label

UNUSED = "unused"
QUOTE_ROLES = {
    UNUSED: "Not used",
    "date": "Date of the quotes",
    "index": "Name of the index",
    "series": "Series",
    "tenor": "Tenor",
    "maturity": "Maturity date",
    "tranche": "Tranche, such as 3-6%",
    "attach": "Attachment",
    "detach": "Detachment",
    "quote": "Quote: upfront, spread or price",
    "upfront": "Upfront",
    "spread": "Par spread",
    "running": "Running spread, with any upfront",
    "coupon": "Coupon of an upfront",
    "price": "Price",
    "index_spread": "Index spread",
    "index_price": "Index price",
    "index_upfront": "Index upfront",
    "index_coupon": "Index coupon",
    "rate": "Interest rate",
    "recovery": "Recovery",
    "lgd": "Loss given default",
    "contract": "Contract: standard or textbook",
    "default_recoveries": "Recoveries of defaulted names, in percent",
    "index_curve": "Index curve, such as 3:27 5:33",
    "names": "Number of names",
    "label": "What each row holds, such as bid or bp",
    "is_upfront": "Whether the quote is an upfront",
    "source": "Source",
    "note": "Note",
}
NAME_ROLES = {
    UNUSED: "Not used",
    "name": "Name",
    "spread": "CDS spread",
    "bond_spread": "Bond spread, par or asset swap",
    "zero_spread": "Bond spread, zero-coupon (Z-spread)",
    "weight": "Weight or notional",
    **{role: QUOTE_ROLES[role] for role in ("recovery", "lgd", "date", "tenor", "label")},
}
# What each role that holds figures says about them.
FIGURE_ROLES = {
    **{
        role: Label(field=role)
        for role in ("quote", "upfront", "spread", "running", "coupon", "price", "weight")
    },
    **{role: Label(field=role) for role in ("rate", "recovery", "lgd", "names")},
    **{role: Label(field=role) for role in ("bond_spread", "zero_spread")},
    **{
        f"index_{field}": Label(field=field, on_index=True)
        for field in ("spread", "price", "upfront", "coupon")
    },
}
_ALIASES = {
    **dict.fromkeys(("ignore", "ignored", "none", "skip", "not_used"), UNUSED),
    "attachment": "attach",
    "detachment": "detach",
    "index_bp": "index_spread bp",
    "index_name": "index",
    "notional": "weight",
    **{side: f"quote {side}" for side in ("bid", "ask", "mid")},
}


def parse_role(text: str, offered: dict[str, str]) -> tuple[str, Label]:
    """A role and the detail after it: "upfront 0-3%", "spread 7Y bid" or "running_bp"."""
    spelled = re.sub(r"(?<=[a-z])[ -]+(?=[a-z])", "_", text.strip().lower())
    spelled = _ALIASES.get(spelled, spelled)
    if "quote" not in offered:
        spelled = spelled.replace("quote", "spread")
    for role in sorted(offered, key=len, reverse=True):
        if re.match(rf"{role}(?![a-z])", spelled):
            detail = parse_label(spelled.removeprefix(role))
            if detail == BLANK or (detail.understood and not detail.vague):
                return role, detail
    raise ValueError(f"{text!r} is not a role. The roles are {', '.join(offered)}.")


def role_of(label: Label) -> str:
    """The role of a column of figures under this heading."""
    if label.on_index and label.field not in ("rate", "recovery", "lgd", "names"):
        return f"index_{label.field}" if f"index_{label.field}" in FIGURE_ROLES else "index_spread"
    return label.field or "quote"
