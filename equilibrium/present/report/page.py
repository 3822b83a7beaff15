"""A self-contained web page, from blocks. Every block escapes the text that it is given."""

from __future__ import annotations

import base64
import hashlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from equilibrium.present.changes import statement
from equilibrium.present.plots.figures import picture
from equilibrium.present.writing.cells import is_missing, label_text, levels, plain, remarks_on

_PAGE = Markup("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{allowed}">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<header><h1>{title}</h1>{changed}<p>{lead}</p></header>
{links}
<main>
{sections}
</main>
<footer>Made with Sectoral {version}.</footer>{script}
</body>
</html>
""")


_CELLS = {None: Markup("<td>{}</td>"), "text": Markup('<td class="text">{}</td>')}
_SHADED = Markup('<td style="background:#1f6fb2{:02x}">{}</td>')

Format = Callable[[float], str]


class Section(NamedTuple):
    title: str
    blocks: Sequence[Markup]


def page(
    subject: object, title: str, lead: str, sections: Iterable[Section], script: str = ""
) -> str:
    """The whole document about a ``subject``, which loads nothing. Empty sections are left out.

    No script can run in it but the one that is given, which may talk to the page's own server.
    """
    links, bodies = [], []
    for section in (section for section in sections if any(section.blocks)):
        anchor = re.sub(r"\W+", "-", section.title.lower())
        links.append(tag("a", section.title, href=f"#{anchor}"))
        bodies.append(tag("section", tag("h2", section.title), *section.blocks, id=anchor))
    style = Markup(files(__package__).joinpath("page.css").read_text("utf-8"))
    contents = tag("nav", *links, aria_label="Contents") if len(links) > 1 else Markup()
    parts = {"links": contents, "sections": _axes_once(Markup("\n").join(bodies)), "style": style}
    changed = tag("p", tag("b", text)) if (text := statement(subject)) else Markup()
    parts |= {"script": Markup(), "allowed": Markup(), "changed": changed}
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        parts["script"] = tag("script", Markup(script))
        parts["allowed"] = Markup(f"; connect-src 'self'; script-src 'sha256-{digest}'")
    return str(_PAGE.format(title=title, lead=lead, version=version("sectoral"), **parts))


def _axes_once(body: Markup) -> Markup:
    """Panels that have the same axes share one drawing of them, which halves a page."""
    seen: dict[str, int] = {}

    def shared(match: re.Match[str]) -> str:
        if match[1] in seen:
            return f'<use href="#axes-{seen[match[1]]}"/>'
        seen[match[1]] = len(seen)
        return f'<g id="axes-{seen[match[1]]}">{match[1]}</g>'

    return Markup(re.sub('<g class="axes">(.*?)</g>', shared, str(body)))


def join(parts: Iterable[object]) -> Markup:
    return Markup("").join(parts)  # type: ignore[arg-type,unused-ignore]


def tag(name: str, /, *content: object, **attributes: object) -> Markup:
    """An element. ``class_`` is its class, and ``aria_label`` its aria-label."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    if name == "input":
        return Markup(f"<input{pairs}>")
    return Markup(f"<{name}{pairs}>{''.join(map(escape, content))}</{name}>")


def heading(text: str) -> Markup:
    return tag("h3", text)


def paragraph(text: str) -> Markup:
    return tag("p", text) if text else Markup()


def warning(text: str) -> Markup:
    return tag("p", text, class_="warning")


def bullets(texts: Iterable[str]) -> Markup:
    items = [tag("li", text) for text in texts]
    return tag("ul", *items) if items else Markup()


def details(summary: str, blocks: Iterable[Markup], *, shown: bool = False) -> Markup:
    """Blocks that the reader unfolds."""
    return tag("details", tag("summary", summary), *blocks, open="" if shown else None)


def figure(drawing: Figure, caption: str = "") -> Markup:
    """A Matplotlib figure, embedded."""
    data = base64.b64encode(picture(drawing, "svg")).decode()
    image = Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(caption, data)
    return tag("figure", tag("div", image, class_="scroll"), tag("figcaption", caption))


def number(value: float, digits: int = 4) -> str:
    """So many significant digits, but never fewer than the whole part has."""
    if math.isnan(value):
        return "n/a"
    if abs(value) >= 99.5:
        text = f"{value:,.{digits - 2 if abs(value) < 1e4 else 0}f}"
    else:
        text = f"{value + 0.0:.{digits}g}"
    return text.replace("-", "\N{MINUS SIGN}")


def decimals(places: int, zero: str | None = None) -> Format:
    """A format with fixed places. ``zero`` stands for what is zero but for rounding errors."""

    def shown(value: float) -> str:
        if math.isnan(value):
            return "n/a"
        if zero is not None and abs(value) < 1e-9:
            return zero
        return f"{value:z,.{places}f}".replace("-", "\N{MINUS SIGN}")

    return shown


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str = "",
    shown: Format | Sequence[Format] = number,
    shaded: bool = False,
) -> Markup:
    """A table that scrolls sideways if it must. ``shown`` formats all numbers, or each column's.

    A ``shaded`` table is of shares in per cent, and darker where they are large.
    """
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    if frame.empty:
        return Markup()
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    kinds = [None if is_number else "text" for is_number in numeric]
    titles = map(label_text, frame.columns)
    head = [tag("th", name or "", class_="text") for name in frame.index.names]
    head += [tag("th", title, class_=kind) for title, kind in zip(titles, kinds, strict=True)]
    formats = [shown] * len(kinds) if callable(shown) else shown
    rows: list[Markup] = []
    before: tuple[object, ...] = ()
    for key, *values in frame.itertuples(name=None):
        key = tuple(_text_of(part, str) for part in levels(key))
        repeated = len(key) > 1 and key[:1] == before[:1]
        cells = [tag("th", "" if repeated else key[0]), *(tag("th", part) for part in key[1:])]
        for value, kind, form in zip(map(plain, values), kinds, formats, strict=True):
            text = _text_of(value, form)
            if shaded and value >= 2:
                cells.append(_SHADED.format(round(1.6 * value), text))
            else:
                cells.append(_CELLS[kind].format(text))
        is_total = key[0] in ("Total", "Net worth") and len(rows) == len(frame) - 1
        rows.append(tag("tr", *cells, class_="total" if is_total else None))
        before = key
    body = tag(
        "table",
        tag("thead", tag("tr", *head)),
        tag("tbody", *rows),
        class_="dense" if len(head) > 9 else None,
    )
    above = (tag("figcaption", text) for text in (caption, *remarks_on([frame])) if text)
    return tag("figure", *above, tag("div", body, class_="scroll", tabindex=0))


def _text_of(cell: object, form: Format) -> object:
    value = plain(cell)
    return "n/a" if is_missing(value) else form(value) if isinstance(value, float) else value
