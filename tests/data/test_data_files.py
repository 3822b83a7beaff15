"""Files as people save them give the clean file's numbers, or say where and why not."""

import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from equilibrium.data import as_data, read_data
from equilibrium.errors import DataError, SectoralWarning

CLEAN = """date,gdp,rate
1998Q3,1234.5,3.125
1998Q4,1240.25,
1999Q1,1251,-0.5
1999Q2,1260.75,2.875
"""
QUARTERS = pd.period_range("1998Q3", periods=4, freq="Q", name="date")
EXPECTED = pd.DataFrame(
    {"gdp": [1234.5, 1240.25, 1251, 1260.75], "rate": [3.125, np.nan, -0.5, 2.875]}, QUARTERS
)
HEADER, *BODY = CLEAN.splitlines()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "data.csv"

    def read(content, *args, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, *args, **options)

    return read


def dated(dates):
    rows = (f'"{date}"{row[6:]}' for date, row in zip(dates, BODY, strict=True))
    return "\n".join([HEADER, *rows])


SAME = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page": ("Données trimestrielles\n" + CLEAN).encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "decimal commas": GERMAN,
    "declared separator": "sep=;\n" + GERMAN,
    "thousands": GERMAN.replace(";12", ";1.2"),
    "thin thousands": GERMAN.replace(";12", ";1\u202f2"),
    "typographic": CLEAN.replace("-", "\u2212").replace("3.1", "\uff13\uff0e\uff11"),
    "titles": "Euro area, 1998\nStart,1998Q3\nEnd,1999Q2\nDate,2024-01-05\n,,\n" + CLEAN,
    "notes": CLEAN + "\nSource: ECB, own sums\n# saved, 2024\n",
    "units": CLEAN.replace("rate\n", "rate\n,billions,per cent\n"),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{row},,\n" for row in CLEAN.splitlines()),
    "newest first": "\n".join([HEADER, *reversed(BODY)]),
    "repeated header": CLEAN.replace("1999Q1", HEADER + "\n1999Q1"),
    "unnamed dates": CLEAN.removeprefix("date"),
    "foreign header": "Titel\n" + CLEAN.replace("date", "Zeitraum"),
    "row numbers": "\n".join([f",{HEADER}", *(f"{i},{r}" for i, r in enumerate(BODY))]),
    "counter": "\n".join([f"obs,{HEADER}", *(f"{i},{r}" for i, r in enumerate(BODY))]),
    "remarks": "\n".join([f"{HEADER},note", *(f"{r},revised" for r in BODY)]),
    "year and quarter": CLEAN.replace("date", "Year,Quarter").replace("Q3", ",3")
    .replace("Q4", ",4").replace("Q1", ",1").replace("Q2", ",2"),
    "day first": dated(["01/07/1998", "01/10/1998", "01/01/1999", "01/04/1999"]),
    "serial days": dated([35977, 36069, 36161, 36251]),
    "fractions": dated([1998.5, 1998.75, 1999, 1999.25]),
    **{m: CLEAN.replace(",\n", f",{m}\n") for m in ("NA", "n/a", "#N/A", "NaN", ".", "..", ":")},
    **{
        form: dated(q.strftime(form) for q in QUARTERS)
        for form in (
            *("%Y-Q%q", "Q%q %Y", "%Yq%q", "%Y:%q", "%qQ%y", "%Y-%m-%d", "%Y-%m", "%Y%m%d"),
            *("%m/%d/%Y", "%d.%m.%y", "%b-%y", "%d %B %Y", "%b %d, %Y", "%Y-%m-%dT00:00:00Z"),
        )
    },
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_same_numbers_however_saved(read, name):
    assert_frame_equal(read(SAME[name]), EXPECTED, check_exact=True)


@pytest.mark.parametrize(
    ("old", "new", "row", "column", "cause"),
    [
        ("1251", "12x1", 4, "gdp", "'12x1' is not a number"),
        ("1251", "#DIV/0!", 4, "gdp", "not a number"),
        ("1251", "1e999", 4, "gdp", "infinite"),
        ("-0.5", "0.5%", 4, "rate", "per cent"),
        ("-0.5", "(0.5)", 4, "rate", "minus sign"),
        ("1251", '"1251,5"', 4, "gdp", "decimal mark"),
        ("1251", '"1,251"', 4, "gdp", "may mean 1251 or 1.251"),
        ("-0.5", "-0,5", 4, "4", "separator too many"),
        ("1251,", "", 4, "rate", "has 2 cells"),
        ("1999Q1", "1999Q5", 4, "date", "not a date"),
        ("1998Q3", "1998Q0", 2, "date", "not a date"),
        ("1999Q2", "1999Q22", 5, "date", "not a date"),
        ("1999Q1", "Total", 4, "date", "not a date"),
        ("1999Q1", "", 4, "date", "date is missing"),
        ("1999Q1", "1998Q4", 4, "date", "duplicate date: 1998Q4 is also in row 3"),
        ("1999Q2", "2000Q1", 5, "date", "gap in the dates: 1999Q2 to 1999Q4"),
        ("1999Q1", "date,rate,gdp\n1999Q1", 4, "date", "not a date"),
    ],
)
def test_a_flaw_is_located(read, old, new, row, column, cause):
    with pytest.raises(DataError, match=cause) as caught:
        read(CLEAN.replace(old, new))
    assert (caught.value.row, caught.value.column) == (row, column)
    assert f"data.csv: Row {row}" in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no data"),
        ("\n".join(BODY), "row of names"),
        ("country,gdp\nAland,2\nBland,3", "No table was found"),
        (CLEAN.replace("rate", "gdp"), "2 columns are named 'gdp'"),
        (CLEAN.replace("-0.5", '"-0.5'), "Row 4.*never closed"),
        (dated(f"1998-01-0{day}" for day in "1234"), "daily or weekly"),
        ("<html><body>Not found", "not a CSV"),
        (b"PK\x03\x04 cut short", "no readable Excel"),
        (b"\xd0\xcf\x11\xe0 cut short", "no readable Excel"),
    ],
)
def test_what_is_no_table_is_refused(read, content, cause):
    with pytest.raises(DataError, match=cause):
        read(content)


def test_absent_file(tmp_path):
    with pytest.raises(DataError, match=r"absent\.csv.*cannot be opened"):
        read_data(tmp_path / "absent.csv")


def test_an_ambiguous_decimal_mark_needs_the_option(read):
    text = "date;x\n1998Q1;1.234\n1998Q2;2.345\n"
    with pytest.raises(DataError, match=r"Row 2, column 'x'.*`decimal`"):
        read(text)
    assert read(text, decimal=".").x.tolist() == [1.234, 2.345]
    assert read(text, decimal=",").x.tolist() == [1234, 2345]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["ВВП", "日本", "Größe"])
def test_unicode_names_are_never_garbled(read, name, encoding):
    assert list(read(GERMAN.replace("gdp", name).encode(encoding))) == [name, "rate"]


def test_a_byte_order_mark_outranks_the_option(read):
    content = CLEAN.replace("gdp", "ВВП").encode("utf-16")
    assert list(read(content, encoding="cp1251")) == ["ВВП", "rate"]


def test_a_guessed_code_page_is_announced(read):
    content = CLEAN.replace("gdp", "ВВП").encode("cp1251")
    with pytest.warns(SectoralWarning, match="`encoding`"):
        read(content)
    assert list(read(content, encoding="cp1251")) == ["ВВП", "rate"]


def test_a_likely_code_for_missing_is_announced(read):
    with pytest.warns(SectoralWarning, match="Row 4, column 'rate': '-999'"):
        read(CLEAN.replace("-0.5", "-999"))


def test_a_flaw_in_an_unused_column_stops_nothing(read):
    assert_frame_equal(read(CLEAN.replace("-0.5", "oops"), {"gdp": "GDP"}), EXPECTED[["gdp"]])


def test_a_long_empty_start_is_kept(read):
    months = pd.period_range("1950-01", periods=400, freq="M")
    data = read("date,x\n" + "".join(f"{m},\n" for m in months[:-1]) + f"{months[-1]},1")
    assert data.index.equals(months)
    assert data.x.count() == 1


def test_sdmx_rows_become_columns(read):
    rows = [f"Q,{geo},1998-Q{q},{q * k}," for q in (1, 2) for geo, k in (("DE", 1), ("FR", 10))]
    data = read("\n".join(["freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG", *rows]))
    assert data.to_dict("list") == {"DE": [1, 2], "FR": [10, 20]}


@pytest.mark.filterwarnings("ignore::equilibrium.errors.SectoralWarning")
@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.text(',;\t\n"Q-. 019e#\0é', max_size=4))
def test_a_damaged_file_gives_data_or_a_message(read, at, cut, text):
    try:
        data = read(CLEAN[:at] + text + CLEAN[at + cut :])
    except DataError as error:
        assert "data.csv" in str(error)
    else:
        assert (data.dtypes == "float64").all()
        assert data.index.is_monotonic_increasing


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


CELLS = [
    ["Quarterly accounts"],
    [],
    ["DATE", "gdp", "rate"],
    [dt.date(1998, 7, 1), 1234.5, 3.125],
    [dt.date(1998, 10, 1), "1240,25", "#N/A"],
    ["1999Q1", 1251, -0.5],
    [dt.datetime(1999, 6, 30, 12), 1260.75, 2.875],
]


def test_the_sheet_with_data_is_found_or_asked_for(tmp_path):
    assert_frame_equal(read_data(workbook(tmp_path / "misnamed.csv", {"Data": CELLS})), EXPECTED)
    path = workbook(tmp_path / "two.xlsx", {"Old": CELLS[:-1], "New": CELLS})
    with pytest.raises(DataError, match=r"'Old', 'New'.*`sheet`"):
        read_data(path)
    with pytest.raises(DataError, match="Did you mean 'New'"):
        read_data(path, sheet="Newer")
    assert_frame_equal(read_data(path, sheet="new"), EXPECTED)


def test_an_uncalculated_formula_is_not_a_missing_value(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Data": [*CELLS, ["1999Q3", "=B7*2", 1]]})
    with pytest.raises(DataError, match=r"sheet 'Data': Row 8, column 'gdp'.*no stored value"):
        read_data(path)


@pytest.mark.parametrize(
    ("line", "times", "limit"),
    [
        ("1" * 1000, 10_001, "bytes"),
        ("1,2\n", 100_001, "rows"),
        ("1," * 99 + "\n", 11_000, "cells"),
    ],
    ids=["bytes", "rows", "cells"],
)
def test_size_limits(read, line, times, limit):
    with pytest.raises(DataError, match=f"size limit of [0-9,]+ {limit}"):
        read(line * times)


def test_a_small_file_that_unpacks_to_a_large_one_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Data": CELLS})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", bytes(51_000_000))
    with pytest.raises(DataError, match="50,000,000 bytes unpacked"):
        read_data(path)


@pytest.mark.parametrize(
    "frame",
    [
        EXPECTED,
        EXPECTED[::-1],
        EXPECTED.astype("Float64"),
        EXPECTED.to_timestamp(),
        EXPECTED.to_timestamp().tz_localize("Europe/Rome"),
        EXPECTED.reset_index(),
        EXPECTED.to_timestamp().rename_axis("when").reset_index(),
        EXPECTED.set_axis(QUARTERS.astype(str)),
        EXPECTED.assign(year=QUARTERS.year * 1.0, quarter=QUARTERS.quarter).reset_index(drop=True),
    ],
)
def test_frames_are_dated_like_files(frame):
    assert_frame_equal(as_data(frame), EXPECTED, check_exact=True)


def test_simulated_data_keep_their_numbering(read):
    frame = pd.DataFrame({"y": np.linspace(0, 1, 2500)}).rename_axis("period")
    assert_frame_equal(as_data(frame), frame, check_exact=True)
    assert_frame_equal(as_data(frame[1990:2000]), frame[1990:2000])
    assert_frame_equal(read(frame.to_csv(), sample="5:9"), frame[5:10], check_exact=True)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (EXPECTED.drop(QUARTERS[1]), "1998Q4 is missing"),
        (EXPECTED.reset_index(drop=True).drop(1), "1 is missing"),
        (EXPECTED.iloc[[0, 1, 1]], "duplicate"),
        (EXPECTED.replace(-0.5, np.inf), "Row 3, column 'rate'.*infinite"),
        (EXPECTED.set_axis(list("abcd")), "not a date"),
        (EXPECTED[:0], "empty"),
        (EXPECTED.to_numpy(), "DataFrame or a path"),
    ],
)
def test_frames_are_checked_like_files(frame, cause):
    with pytest.raises(DataError, match=cause):
        as_data(frame)


@pytest.mark.parametrize(
    ("name", "first", "freq", "skip", "columns"),
    [
        ("awm19up18.csv", "1970Q1", "Q", [], slice(1, None)),
        ("fred_DRTSCIS.csv", "1990Q2", "Q", [], slice(1, None)),
        ("fred_qd_extract.csv", "1959Q1", "Q", [1, 2], slice(1, None)),
        ("ecb_data_portal_eonia.csv", "1994-01", "M", [], [2]),
        ("eurostat_gov_10dd_edpt1_page_linear.csv", "2013", "Y", [], [8]),
    ],
)
def test_publishers_files_agree_with_pandas(shared_data, name, first, freq, skip, columns):
    path = shared_data / "raw" / name
    expected = pd.read_csv(path, skiprows=skip).iloc[:, columns]
    data = read_data(path)
    np.testing.assert_allclose(data, expected, rtol=1e-14)
    assert data.index.equals(pd.period_range(first, periods=len(expected), freq=freq))


@pytest.mark.filterwarnings("ignore:The xlrd engine")
def test_blocks_side_by_side_keep_their_own_dates(shared_data):
    path = shared_data / "raw" / "fredgraph.xls"
    with pytest.warns(SectoralWarning, match="differ in frequency"):
        data = read_data(path)
    cells = pd.read_excel(path, skiprows=12)
    for name, dates, freq in zip(data, (0, 3, 6), "MYQ", strict=True):
        ends = cells.iloc[:, dates].dropna().dt.to_period(freq).dt.asfreq("M", "end")
        assert data[name].dropna().to_dict() == dict(zip(ends, cells[name].dropna(), strict=True))
    share = read_data(path, {"share": "quarterly(A576RC1_NBD19821101) / GDP_NBD19821001"}).share
    assert share["1982Q1"] == pytest.approx(cells.iloc[1:4, 1].mean() / cells.iloc[0, 7])
    with pytest.raises(DataError, match="mixes monthly and quarterly"):
        read_data(path, {"share": "A576RC1_NBD19821101 / GDP_NBD19821001"})
