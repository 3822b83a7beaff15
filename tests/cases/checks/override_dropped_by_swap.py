"""An Override of the policy rule that names a bank variable vanishes, with no note, when the banks
are swapped: the library's rule is solved instead. Right: a note, a warning or a refusal."""

import warnings

from attrs import evolve

from equilibrium import INFLATION, Override, SectoralError, deviation, ref
from models import textbook

rule = 1.5 * (INFLATION - 1) + 0.5 * deviation("capital_ratio") + ref("monetary.shock")
rule = Override("central_bank.rule", "policy_rate", 1 / 0.99 - 1 + rule)
economy = evolve(textbook.economy().replace(banks="capital"), overrides=[rule])
economy.solve()
try:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        swapped = economy.replace(banks="calvo").solve()
except SectoralError:
    raise SystemExit(0) from None
said = " ".join([*swapped.notes, *(str(w.message) for w in caught)])
print(
    "notes:", swapped.notes, "| overrides listed:", [o.condition for o in swapped.economy.overrides]
)
assert "central_bank.rule" in said, "the override of central_bank.rule left silently"
