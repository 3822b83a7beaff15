"""An economy whose every name and text means something in HTML, LaTeX, Dynare or a spreadsheet."""

from attrs import evolve

from equilibrium import Report, Shared, Shock, ref
from models import textbook

TEXT = "<script>document.title='run'</script> R&D 5% a_b $x^2$ \\input{x} @{y} */ ~#{ é 日本"
NAMES = ["=1+1", "growth", "a b", "a_b", "A_B", "<b>&%", "9 lives", "$x$", "né", "日本", "x" * 70]


def odd_economy():
    base = textbook.economy()
    households = evolve(
        base["households"],
        name="R&D <i>'s 5%_$",
        discount=Shared("end", 0.99),
        preference_shock=Shock("@{taste} <u>", persistence=0.8),
    )
    return evolve(
        base.replace(households=households),
        reports=[Report(name, (i + 1) * ref("output")) for i, name in enumerate(NAMES)],
        title=TEXT,
        description=f"{TEXT}\n@#error 'stop'\n--+ options: onlymacro +--",
        departures=[TEXT],
        notes=[TEXT],
    )
