"""The entrepreneurs' collateral multiplier is negative in 48% of simulated periods, and nothing
says so. Right: the solution's notes name the constraint and that chance.
"""

from models import gerali

notes = gerali.economy().solve().notes
assert any("entrepreneurs.collateral" in note for note in notes), notes
