"""Whatever is done to a file, it is solved or refused in words."""

import math
import random
import re
import shutil
from collections import Counter

import pandas as pd
import pytest
from mod_files import FILES, read_text
from test_reader_estimation import CASES as ESTIMATIONS
from test_reader_features import CASES as FEATURES
from test_reader_simulations import CASES as SIMULATIONS

from equilibrium import SectoralError, smooth

TEXTS = [*FEATURES.values(), *SIMULATIONS.values(), *ESTIMATIONS.values()]
SERIES = pd.DataFrame({"y": [0.1, 0.5, -0.2, 0.3] * 8, "x": [0.4, -0.1, 0.2, 0.0] * 8})
TOKEN = re.compile(r"@#\w+|[\d.]+|\w+|\s+|.")
ODD = """( ) [ ] { } ; , = ^ - * / < # ' " $ % /* */ // @{ @#if @#for @#endif ... : end; 0 -1 1e308
    1e-320 1e999 inf nan 99999 (-1) (+40) 0^ /0 log( sqrt(-1) exp(999) steady; if else end é ٣"""
NUMBERS = ["0", "1", "(-1)", "2", "1e308", "1e-308", "1e30", "inf", "nan", "0.999999", "1000"]


def mutated(text, rng):
    tokens = TOKEN.findall(text)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        i, j = rng.randrange(len(tokens)), rng.randrange(len(tokens))
        match rng.randrange(10):
            case 0:
                tokens[i] = ""
            case 1:
                tokens[i] *= 2
            case 2:
                tokens[i], tokens[j] = tokens[j], tokens[i]
            case 3:
                tokens[i] += rng.choice(ODD.split())
            case 4:
                tokens[i] = rng.choice(TOKEN.findall(rng.choice(TEXTS)))
            case 5:  # from here on, most mutations keep the syntax, and so reach further
                statements = re.split(r"(?<=;)", "".join(tokens))
                other = rng.choice(re.split(r"(?<=;)", rng.choice([text, rng.choice(TEXTS)])))
                k = rng.randrange(len(statements))
                statements[k] = rng.choice(["", other, statements[k] + other])
                tokens = TOKEN.findall("".join(statements)) or [""]
            case 6 | 7:
                places = [k for k, x in enumerate(tokens) if x[:1].isdigit()]
                tokens[rng.choice(places or [i])] = rng.choice(NUMBERS)
            case _:
                places = [k for k, x in enumerate(tokens) if x.isidentifier() and len(x) < 3] or [i]
                tokens[rng.choice(places)] = rng.choice([tokens[rng.choice(places)]] * 3 + ["0"])
    content = bytearray("".join(tokens).encode() or b" ")
    if rng.random() < 0.05:
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content[: rng.randrange(len(content))] if rng.random() < 0.05 else content)


def outcome(folder, content):
    try:
        economy = read_text(folder, content)
        assert economy.solve().notes is not None
        for experiment in economy.experiments:
            assert len(economy.transition(experiment, 3, horizon=30).levels) >= 3
        if economy.priors:
            assert not math.isnan(smooth(economy, SERIES).log_likelihood)
    except SectoralError as error:
        assert 20 < len(str(error)) < 3000
        assert not re.search(r"Token\(|Tree\(|object at 0x|dated\|", str(error))
        return "refused"
    return "solved"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("count", [300, pytest.param(4000, marks=pytest.mark.long)])
def test_a_damaged_file_is_solved_or_refused(tmp_path, count):
    """After a failure, the file is model.mod in the test's folder."""
    shutil.copytree(FILES / "parts", tmp_path / "parts")
    rng = random.Random(count)
    outcomes = Counter(outcome(tmp_path, mutated(rng.choice(TEXTS), rng)) for _ in range(count))
    assert min(outcomes["solved"], outcomes["refused"]) > count / 10
