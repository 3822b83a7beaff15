"""What the words in a header say about the cells below or beside them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any


def _matcher(pattern: str) -> Callable[[Any], bool]:
    compiled = re.compile(pattern, re.IGNORECASE)
    return lambda cell: isinstance(cell, str) and bool(compiled.fullmatch(cell[:200]))


is_date_name = _matcher(
    r"(observation|sas|ref)?[ _]?dates?|(time[ _]?)?period|time|obs|quarter|month|year"
    r"|datum|fecha|p[ée]riod[eo]|quartal|trimestre|jahr|year and \w+|time_period ?:.*"
)
# Too little to date a table by, but enough for a column that holds dates: date_2, Year (annual).
mentions_dates = _matcher(
    r"(.*[\W_])?(dates?|years?|yrs?|jahr|ann[ée]e|año|anno|quarter|qtr|month|period|time)([\W_\d].*)?"
)
is_year_name = _matcher(r"year|yr|jahr|ann[ée]e|año|anno")
is_fiscal = _matcher(
    r"(fiscal|financial)[ _]?(year|yr|quarter|qtr|month|period)([ _](number|no\.?))?\W*|fy|fq"
)
is_quarter_name = _matcher(r"quarter|qtr|q|quartal|trim(estre)?")
is_month_name = _matcher(r"month|mon|monat|mois|mese?")
is_day_name = _matcher(r"day|week|tag|woche|jour|semaine")
is_summary = _matcher(r"(grand )?(totals?|sum|means?|average|median|std|min|max)\W*")
is_whole_year = _matcher(r"m13|q05|a01|annual|year|total|jahr")

is_sdmx_value = _matcher(r"obs_value( ?:.*)?")
is_value_name = _matcher(
    r"((obs|observation|data)[ _.]?)?values?( ?:.*)?|val|wert|valeur|valore?|amount|px_last"
)
is_frequency_name = _matcher(r"freq(uency)?( ?:.*| of observation| code)?")

# A column that says which series a row belongs to.
is_identifier = _matcher(
    r"(.*[ _.])?(id|code|key|iso\d?c?|isocode|country|countrycode|geo|location|ref_area|region"
    r"|reference area|series|seriescode|variable|indicator|subject|item|name|entity|vector"
    r"|ticker|symbol)( ?:.*)?"
)
is_release = _matcher(r".*(release|update|publi[sc][ha]|vintage|revis|realtime|(?<!data)base).*")
is_reference = _matcher(r"ref(erence)?[ _.]?(period|date|quarter|month|year)")
is_scale = _matcher(r"(.*[\W_])?(units?|uom|mult|multiplier|powercode|scale|scalar|base)([\W_].*)?")
# A column or a row that describes a series.
is_attribute = _matcher(
    r"\.(?!desc|excel)\w+|(?!\.)(.*[\W_])?(pre)?(units?|uom|mult|multiplier|powercode|scale|scalar"
    r"|magnitude|currency|decimals|base|basis|freq|frequency|periodicity|source|type|seasonal|adjustment"
    r"|collection|aggregation|start|end|first|last|next|release|updated?|publication|published"
    r"|vintage|revised|revision|realtime|notes?|comments?(?! ->)|no\. obs|observations|factors"
    r"|transform|transformation|tcode|line|linenumber|coordinate|reference period"
    r"|einheit|dimension|stand|quelle|dezimalstellen|kommentar|unit[ée])([\W_].*)?"
)
# A column that describes one observation, and so never tells two series apart.
is_remark = _matcher(
    r"(obs_|conf_|last update|realtime_).*|observation (status|conf.*|value|pre.*)|decimals.*"
    r"|(.*[\W_])?(flags?|status|(foot)?notes?|comments?|remarks?|terminated)([\W_].*)?"
)
is_flag_name = _matcher(r"(.*[\W_])?flags?([ _]codes?)?")

# The first cell of a row that holds the series' codes, or their names.
is_code_key = _matcher(r"(.*[ _])?(cdid|id|idbank|code|key|mnemonic|identifier|ticker)\W*")
is_name_key = _matcher(r"((series|variable) )?(name|title|description|label)?\W*")

_UNIT_WORD = re.compile(
    r"\b(per|cent|percent|percentage|pct|points?|pp|p\.a|annum|index|ratio|number|units?"
    r"|(thousand|[mb]illion|trillion|dollar|euro|pound|person|tonne|ton|barrel|level|price)s?"
    r"|mn|bn|mln|bln|mil|bil|mio|mrd|usd|eur|gbp|us|bbl|mt|kg|chained|current|constant|of|in|at"
    r"|n?sa|saar|not|seasonally|adjusted|yoy|qoq|change|frequency|annual|quarterly|monthly|prozent"
    r")\b",
    re.IGNORECASE,
)


def says_dates(cell: Any) -> bool:
    """Whether a header has anything of dates in it."""
    return is_date_name(cell) or mentions_dates(cell) or is_fiscal(cell)


def is_bracketed(cell: Any) -> bool:
    """Whether a cell is all in brackets, as units often are."""
    return isinstance(cell, str) and bool(re.fullmatch(r"\(.*\)|\[.*\]", cell))


def is_unit(cell: Any) -> bool:
    """Whether a cell gives a unit or a frequency and no more: "% p.a.", but not "Rate (%)"."""
    text = str(cell)
    if re.fullmatch(r"us|prices?|eur|usd|gbp", text, re.IGNORECASE):
        return False  # as often the name of a series
    if re.fullmatch(r"[$€£¥%] ?[mbk]?|[$€£¥]\S*/\S+", text):
        return True
    return is_bracketed(cell) or not re.search(r"[^\W\d_]", _UNIT_WORD.sub("", text))


def is_code(cell: Any) -> bool:
    """Whether a cell looks like a publisher's code, such as GDPC1 or B1GQ."""
    text = str(cell)
    return bool(re.fullmatch(r"[\w.@:/-]+", text)) and (
        text.isupper() or bool(re.search(r"[\d_]", text))
    )
