"""Stata and MATLAB files, known by their content: every one here is called data.csv."""

import datetime as dt
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.io import savemat

from equilibrium.data import read_data
from equilibrium.errors import DataError, SectoralWarning

pytestmark = pytest.mark.filterwarnings("error::equilibrium.errors.SectoralWarning")

X, Y = np.array([1.5, 2.5, 3.5]), np.array([7.25, np.nan, 9.25])
XY, BOTH = {"x": X, "y": Y}, np.column_stack([X, Y])
NAMES = np.array(["x", "y"], object)
QUARTERS = np.array(["2000Q4", "2001Q1", "2001Q2"], object)


def table(first=None, **series):
    series = series or XY
    length = len(next(iter(series.values())))
    index = pd.RangeIndex(length, name="period")
    if first:
        index = pd.period_range(pd.Period(first), periods=length, name="date")
    return pd.DataFrame(series, index, dtype=float)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.csv"


def check(path, expected):
    assert_frame_equal(read_data(path), expected, check_exact=True)


def test_the_case():
    path = Path(__file__).parents[1] / "cases" / "data" / "stata.dta"
    check(path, table("2001Q1", output=[100.5, 101.5, 102.5, 110.7]))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("first", "form"),
    [("1959Q4", "tq"), ("2000-12", "tm"), ("2000", "ty"), ("2000Q4", "td"), ("2000-12", "tc")],
)
def test_stata_dates(path, first, form, version):
    expected = table(first)
    frame = expected.to_timestamp().rename_axis("when").reset_index()
    frame.insert(0, "year", expected.index.year)
    frame.to_stata(path, convert_dates={"when": form}, write_index=False, version=version)
    check(path, expected)


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("first", "kind", "style"),
    [
        ("1998Q1", "td", b"%-td"),
        ("1959Q4", "td", b"%-tdCCYY-NN-DD"),
        ("1998-12", "td", b"%-d"),
        ("1998Q1", "tq", b"%-tq"),
        ("1998-12", "tc", b"%-tc"),
    ],
)
def test_stata_dates_that_are_aligned_left(path, first, kind, style, version):
    frame = table(first).to_timestamp().rename_axis("when").reset_index()
    frame.to_stata(path, convert_dates={"when": kind}, write_index=False, version=version)
    usual = f"%{kind}".encode().ljust(len(style), b"\0")
    assert path.read_bytes().count(usual) == 1
    path.write_bytes(path.read_bytes().replace(usual, style))
    check(path, table(first))


@pytest.mark.parametrize(
    ("name", "first", "origin", "whose"),
    [
        ("date", "1998Q1", "1960-01-01", "Stata"),
        ("edate", "1959-11", "1960-01-01", "Stata"),
        ("t", "1975Q1", "1960-01-01", "Stata"),
        ("date", "1998Q1", "1899-12-30", "Excel"),
    ],
)
def test_days_without_a_format_in_a_stata_file(path, name, first, origin, whose):
    expected = table(first, x=[1.5, 2.5, 3.5, 4.5, 5.5])
    days = (expected.index.to_timestamp() - pd.Timestamp(origin)).days
    expected.assign(**{name: days}).to_stata(path, write_index=False)
    with pytest.warns(SectoralWarning, match=f"{whose}'s count of days"):
        check(path, expected)


def test_a_series_that_grows_like_days_stays_a_series(path):
    expected = table("1998Q1", gdp=[13_000, 13_090, 13_181, 13_273, 13_365])
    frame = expected.to_timestamp().reset_index()
    frame.to_stata(path, convert_dates={"date": "tq"}, write_index=False)
    check(path, expected)


def test_stata_without_dates_and_with_lettered_missing_values(path):
    frame = pd.DataFrame({"x": np.int16([1, 12345, 3]), "note": ["a", "b", "c"]})
    frame.to_stata(path, write_index=False)
    path.write_bytes(path.read_bytes().replace(struct.pack("<h", 12345), struct.pack("<h", 32742)))
    check(path, table(x=[1, np.nan, 3]))


def test_a_stata_panel_is_named_by_its_labels(path):
    frame = pd.DataFrame(
        {"country": pd.Categorical(list("xxxyyy")), "year": [2000, 2001, 2002] * 2}
    )
    frame.assign(gdp=[*X, *Y]).to_stata(path, write_index=False)
    check(path, table("2000"))


@pytest.mark.parametrize(
    ("name", "labels", "first"),
    [("quarter", ["Q4", "Q1", "Q2"], "2000Q4"), ("month", ["Dec", "Jan", "Feb"], "2000-12")],
)
def test_stata_dates_in_value_labels(path, name, labels, first):
    frame = pd.DataFrame({"year": [2000, 2001, 2001], name: pd.Categorical(labels), **XY})
    frame.to_stata(path, write_index=False)
    check(path, table(first))


def test_stata_dates_without_a_format_are_pointed_out(path):
    pd.DataFrame({"qdate": [152, 153, 154], "x": X}).to_stata(path, write_index=False)
    with pytest.warns(SectoralWarning, match="'qdate' is read as a series.*%tq"):
        check(path, table(qdate=[152, 153, 154], x=X))


DAYS = [dt.date(*day).toordinal() + 366 for day in [(2000, 10, 1), (2001, 1, 1), (2001, 4, 1)]]
MATLAB = {
    "vectors": (XY, None),
    "a row and a column": ({"x": X[None], "y": Y[:, None]}, None),
    "struct": ({"data": XY}, None),
    "matrix": ({"data": BOTH, "names": NAMES}, None),
    "matrix on its side": ({"data": BOTH.T, "varlist": np.array(["x ", "y "])}, None),
    "array of structs": (
        {"s": np.array([("x", X), ("y", Y)], [("name", "O"), ("data", "O")])},
        None,
    ),
    "fractions": ({**XY, "T": [2000.75, 2001, 2001.25]}, "2000Q4"),
    "calvec": ({**XY, "calvec": [2000.75, 2001, 2001.25]}, "2000Q4"),
    "quarters": ({**XY, "quarters": [2000.75, 2001, 2001.25]}, "2000Q4"),
    "texts": ({"data": BOTH, "names": NAMES, "when": QUARTERS}, "2000Q4"),
    "datenum": ({"dates": np.array(DAYS, float), "us": XY}, "2000Q4"),
    "year and quarter": ({**XY, "year": [2000, 2001, 2001], "quarter": [4, 1, 2]}, "2000Q4"),
    "two columns": ({**XY, "dates": [[2000, 12], [2001, 1], [2001, 2]]}, "2000-12"),
    "dates in the matrix": (
        {"m": np.c_[[2000, 2001, 2002], X], "names": np.array(["year", "x"], object), "y": Y},
        "2000",
    ),
    "Dynare's dseries": (
        {"DATA__": BOTH, "NAMES__": NAMES, "TEX__": NAMES, "INIT__": "2000Q4", "FREQ__": 4},
        "2000Q4",
    ),
}


@pytest.mark.parametrize("name", MATLAB)
def test_matlab_layouts(path, name):
    variables, first = MATLAB[name]
    savemat(path, variables, appendmat=False, do_compression=True)
    check(path, table(first))


def test_matlab_version_4(path):
    savemat(path, XY, appendmat=False, format="4")
    check(path, table())


def test_structs_keep_their_own_dates(path):
    x, y = {"date": [2000, 2001, 2002], "value": X}, {"date": [2001, 2002, 2003], "value": Y}
    savemat(path, {"x": x, "y": y}, appendmat=False)
    check(path, table("2000", x=[*X, np.nan], y=[np.nan, *Y]))


@pytest.mark.parametrize(
    ("variables", "note", "expected"),
    [
        ({**XY, "beta": 0.99, "short": X[:2], "z": X * 1j}, "'short', 'beta', 'z'", table()),
        ({"m": BOTH}, "called m_1 to m_2", table(m_1=X, m_2=Y)),
        ({"m": BOTH[:2], "names": NAMES}, "is square", table()[:2]),
    ],
)
def test_what_is_left_out_or_guessed_is_said(path, variables, note, expected):
    savemat(path, variables, appendmat=False)
    with pytest.warns(SectoralWarning, match=note):
        check(path, expected)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"beta": 0.99}, "No series were found; the file has 'beta'"),
        ({**XY, "dates": np.array(["2000Q4", "2001Q1", "2001Q7"], object)}, "Row 3.*not a date"),
        ({**XY, "dates": QUARTERS, "time": [1990, 1991, 1992]}, "hold different dates"),
    ],
)
def test_doubtful_matlab_files_are_refused(path, variables, cause):
    savemat(path, variables, appendmat=False)
    with pytest.raises(DataError, match=cause):
        read_data(path)


HEADER = b"MATLAB 7.3 MAT-file".ljust(124)


def test_matlab_version_7_3(path, tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["z"] = X
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, value, kind):
            file[name] = value
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name].ref

        names = [put(f"#refs#/{n}", np.uint16([[ord(n)]]), "char") for n in "xy"]
        put("us/names", np.array([names], h5py.ref_dtype), "cell")
        put("us/data", BOTH.T, "double")
        file["us"].attrs["MATLAB_class"] = np.bytes_("struct")
        put("dates", np.uint16([[*map(ord, q)] for q in QUARTERS]).T, "char")
        file["z"] = h5py.ExternalLink(tmp_path / "other.h5", "z")
    path.write_bytes(HEADER + b"\0\2IM" + path.read_bytes()[128:])
    check(path, table("2000Q4"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + b"\0\2IM", r"pip install h5py.*'-v7'"),
        (HEADER + b"\0\1IM" + b"\1" * 9, "MATLAB file cannot be read"),
        (b"# Created by Octave 7\n# name: x\n# type: matrix\n# rows: 2\n1\n2\n", "Octave's own"),
        (b"<stata_dta><header>", "Stata file cannot be read.*export delimited"),
    ],
)
def test_what_cannot_be_opened_says_what_to_do(path, monkeypatch, content, cause):
    monkeypatch.setitem(sys.modules, "h5py", None)
    path.write_bytes(content)
    with pytest.raises(DataError, match=cause):
        read_data(path)


def test_a_false_type_in_a_matlab_file_is_refused_before_it_can_crash(path):
    savemat(path, XY, appendmat=False)
    doubles = struct.pack("<2I", 9, X.nbytes)
    path.write_bytes(path.read_bytes().replace(doubles, struct.pack("<2I", 200, X.nbytes)))
    with pytest.raises(DataError, match="it is damaged"):
        read_data(path)


def test_a_small_matlab_file_that_unpacks_to_a_large_one_is_refused(path):
    packed = zlib.compress(bytes(51_000_000), 1)
    path.write_bytes(HEADER + b"\0\1IM" + struct.pack("<2I", 15, len(packed)) + packed)
    with pytest.raises(DataError, match="50,000,000 bytes unpacked"):
        read_data(path)
