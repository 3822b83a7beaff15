"""Made-up figures in the layouts of real publishers, each as text and as a workbook."""

# A file is one line here, so that a layout and its table stand together.
# ruff: noqa: E501

import csv
import datetime as dt
import io
import re
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from equilibrium.data import as_data, read_data
from equilibrium.errors import DataError

CASES = Path(__file__).parents[1] / "cases" / "data"
NAN = np.nan


def typed(cell):
    """A cell as a spreadsheet stores it."""
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell):
        return float(cell)
    return dt.date.fromisoformat(cell) if re.fullmatch(r"\d{4}-\d\d-\d\d", cell) else cell or None


def save_workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        separator = next((s for s in "\t;" if s in text), ",")
        for row in csv.reader(io.StringIO(text), delimiter=separator):
            sheet.append([typed(cell) for cell in row])
    book.save(path)
    return path


@pytest.fixture(scope="module", params=["text", "workbook"])
def save(request, tmp_path_factory):
    """Saves lines, which a bar separates; or the case of that name."""
    path = tmp_path_factory.mktemp("data") / "data"

    def save(text):
        text = (CASES / text).read_text() if text.endswith(".csv") else text.replace("|", "\n")
        if request.param == "workbook":
            return save_workbook(path, {"Data": text})
        path.write_text(text, encoding="utf-8")
        return path

    return save


def table(first, **series):
    length = len(next(iter(series.values())))
    if isinstance(first, int):
        index = pd.RangeIndex(first, first + length, name="period")
    else:
        index = pd.period_range(pd.Period(first), periods=length, name="date")
    return pd.DataFrame(series, index, dtype=float)


def check(path, expected, *notes, recipes=None):
    """The table, with exactly these warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = read_data(path, recipes)
    assert_frame_equal(data, expected, check_exact=True)
    messages = [str(warning.message) for warning in caught]
    assert len(messages) == len(notes), messages
    for note, message in zip(notes, messages, strict=True):
        assert re.search(note, message), message


X, Y = [1.5, 2.5, 3.5], [7.25, 8.25, 9.25]
XY = table("2001Q1", x=X, y=Y)
BODY = "2001Q1,1.5,7.25|2001Q2,2.5,8.25|2001Q3,3.5,9.25"
MIXES = "mixes frequencies"


def named(*names, first="2001Q1"):
    return table(first, **dict(zip(names, (X, Y), strict=False)))


def long(row, header, first=("AAA",), second=("BBB",)):
    """A row for each observation of X and of Y; {0} is a label, {q} the quarter, {v} the value."""
    rows = [
        row.format(*labels, q=q, v=v)
        for labels, values in ((first, X), (second, Y))
        for q, v in enumerate(values, 1)
    ]
    return "|".join([header, *rows])


READ = {
    "two_date_columns.csv": [
        table(
            "2001Q1",
            OUTPUT=[100.5, 101.5, 102.5, 103.5, *[NAN] * 4],
            RATE=[*[NAN] * 4, 4.5, 4.25, 3.75, 3.5],
        )
    ],
    "annual_beside_quarterly.csv": [
        table(
            "1990Q4",
            **{
                "Annual output": [100.5, *[NAN] * 3, 101.5, *[NAN] * 3, 102.5, *[NAN] * 11],
                "Quarterly output": [*[NAN] * 17, 130.5, 131.5, 132.5],
            },
        ),
        "differ in frequency",
    ],
    "no_dates.csv": [as_data(pd.read_csv(CASES / "no_dates.csv"))],
    "years_then_quarters.csv": [table("2001Q1", ZZ01=range(1000, 1080, 10)), "'ZZ01.annual'"],
    "long_by_country.csv": [table("2001Q1", AAA=[100.5, 101.5, 102.5], BBB=[90.5, 91.5, 92.5])],
    "names_above_units.csv": [
        table(
            "2001-01", Oil=[20.5, 21.5, 22.5], Wheat=[120.5, 121.5, 122.5], Rice=[200.5, 201.5, 202.5]
        )
    ],
    "codes_above_date_value.csv": [
        table("2001Q1", OUTPUT1=[100.5, 101.5, 102.5], PRICES1=[80.25, 80.75, 81.25])
    ],
    "means_below.csv": [
        table("2001Q1", growth=[1.5, 2.5, 0.5], hours=[0.5, 0.25, 0.75]),
        r"Row 6 \('Mean'\) has no date and was skipped",
    ],
    "years_across.csv": [
        table("2001", AAA=[100.5, 101.5, 102.5, 103.5], BBB=[NAN, 91.5, 92.5, 93.5])
    ],
    "six_digit_quarters.csv": [table("2001Q1", debt=range(700, 760, 10))],
}  # fmt: skip


@pytest.mark.parametrize("name", READ)
def test_the_cases(save, name):
    check(save(name), *READ[name])


LATER = table("2001Q1", x=[*X, NAN], y=[NAN, *Y])
YEARS_LATER = table("2001", x=[*X, NAN], y=[NAN, *Y])
EIGHT = table("2001Q1", x=range(1, 9))


def released(header, row):
    """X, with the day on which each quarter's value came out."""
    days = ["2001-04-28", "2001-07-28", "2001-10-28"]
    rows = [row.format(day=days[i], period=f"2001Q{i + 1}", v=v) for i, v in enumerate(X)]
    return "|".join([header, *rows])


LAYOUTS = {
    # Blocks side by side
    "no gap": ("date,x,date_2,y|2001Q1,1.5,2001Q2,7.25|2001Q2,2.5,2001Q3,8.25|2001Q3,3.5,2001Q4,9.25", LATER),
    "any header": ("When,x,Wann,y|2001Q1,1.5,2001Q2,7.25|2001Q2,2.5,2001Q3,8.25|2001Q3,3.5,2001Q4,9.25", LATER, "'Wann' is read as the dates"),
    "years": ("year,x,,Anno,y|2001,1.5,,2002,7.25|2002,2.5,,2003,8.25|2003,3.5,,2004,9.25", YEARS_LATER),
    "years, any header": ("A,x,B,y|2001,1.5,2002,7.25|2002,2.5,2003,8.25|2003,3.5,2004,9.25", YEARS_LATER, "'B' is read as the dates", "'A' is read as years", "'B' is read as years"),
    "a series like years": ("date,x,n,y|2001Q1,1.5,1990,7.25|2001Q2,2.5,1991,8.25|2001Q3,3.5,1992,9.25", table("2001Q1", x=X, n=[1990, 1991, 1992], y=Y), "'n' is read as a series"),
    "a header like a remark": ("date,x,End of quarter,y|2001Q1,1.5,2001Q2,7.25|2001Q2,2.5,2001Q3,8.25|2001Q3,3.5,2001Q4,9.25", LATER),
    "dates on the right": ("x,date,,y,date|1.5,2001Q1,,7.25,2001Q2|2.5,2001Q2,,8.25,2001Q3|3.5,2001Q3,,9.25,2001Q4", LATER),
    "opposite orders": (",x,,,y|2001Q1,1.5,,2001Q3,9.25|2001Q2,2.5,,2001Q2,8.25|2001Q3,3.5,,2001Q1,7.25", XY),
    "a block lower down": ("date,x,,,|2001Q1,1.5,,,|2001Q2,2.5,,date,y|2001Q3,3.5,,2001Q2,7.25|,,,2001Q3,8.25|,,,2001Q4,9.25", LATER),
    "split dates in each block": ("year,quarter,x,,year,quarter,y|2001,1,1.5,,2001,2,7.25|2001,2,2.5,,2001,3,8.25|2001,3,3.5,,2001,4,9.25", LATER),
    "days of release": ("date,x,release date,y|2001Q1,1.5,2001-04-28,7.25|2001Q2,2.5,2001-07-28,8.25|2001Q3,3.5,2001-10-28,9.25", XY),
    "a daily block": ("date,x,,date,d|2001Q1,1.5,,2001-01-02,1|2001Q2,2.5,,2001-01-03,2|2001Q3,3.5,,2001-01-04,3", named("x"), "Left out: 'd'"),
    "one below another": ("date,x|2001Q1,1.5|2001Q2,2.5|2001Q3,3.5||Rates|date,y|2001Q2,7.25|2001Q3,8.25|2001Q4,9.25", LATER),
    "BEA's GDP": ("Annual,,,Quarterly,|,x,,,x|1999,4,,2001q1,1.5|2000,5,,2001q2,2.5|,,,2001q3,3.5", named("x"), "'x.annual'"),
    # Frequencies in one column
    "years among quarters": ("date,x|2000,9|2001Q1,1.5|2001Q2,2.5|2001,8|2001Q3,3.5", named("x"), MIXES),
    "ONS dataset": ("Title,Ex,Why,Zed|CDID,x,y,z|PreUnit,£,,|Unit,m,%,m|Release Date,01-02-2003,01-02-2003,01-02-2003|2000,1,,3|2001,2,,4|2001 Q1,1.5,7.25,|2001 Q2,2.5,8.25,|2001 Q3,3.5,9.25,|2001 JAN,,5,|2001 FEB,,6,", XY, "'x.annual', 'y.monthly', 'z.annual'"),
    "French's factors": ("Made up, with care||,x|200104,1.5|200105,2.5|200106,3.5||Annual factors|,x|2000,9|2001,8||Copyright 2024", named("x", first="2001-04"), MIXES),
    # Dates across
    "DataBank": ("Series Name,Series Code,Country Name,Country Code,2001 [YR2001],2002 [YR2002],2003 [YR2003]|Output,NY.A,Aland,AAA,1.5,2.5,3.5|Prices,FP.B,Aland,AAA,7.25,8.25,9.25|,,,,,,|Last Updated: 01/02/2024,,,,,,", named("NY.A", "FP.B", first="2001")),
    "Eurostat TSV": ("unit,na_item,geo\\time\t2001Q4 \t2001Q3 \t2001Q2 \t2001Q1 |EUR,B1GQ,DE\t: \t3.5 p\t2.5 \t1.5 be|EUR,B1GQ,FR\t9.25 e\t8.25 \t7.25 \t: c", LATER.set_axis(["DE", "FR"], axis=1)),
    "Eurostat, flagged years": ("freq,geo\\TIME_PERIOD\t2001-01 \t2001-02 |M,DE\t1999 p\t2000 p|M,FR\t2000 e\t2001 e", table("2001-01", DE=[1999, 2000], FR=[2000, 2001])),
    "Eurostat, two frequencies": ("freq,geo\\TIME_PERIOD\t2001 \t2001-Q1 \t2001-Q2 \t2001-Q3 |A,DE\t9 \t: \t: \t: |Q,DE\t: \t1.5 \t2.5 \t3.5 ", named("DE"), "'DE.annual'"),
    "Eurostat workbook": ("Unit of measure,,Euro,,,,||TIME,2001-Q1,,2001-Q2,,2001-Q3,|GEO (Labels),,,,,,|x,1.5,,2.5,p,3.5,p|y,7.25,b,8.25,,9.25,||Special value,,,,,,|:,not available,,,,,", XY),
    "BEA, two rows of dates": ("Table 1. Output|[Billions]|Line,,2001,2001,2001|Line,,Q1,Q2,Q3|1,  x,1.5,2.5,3.5|,Addenda:|2,y,7.25,8.25,9.25|Legend / Footnotes:|1. Made up.", XY),
    "BEA, merged years": ("Line,,2000,2001,|,,IV,I,II|1,Goods,1.5,2.5,3.5|2,Goods,7.25,8.25,9.25", named("Goods (row 3)", "Goods (row 4)", first="2000Q4")),
    "BEA workbook": ("Line,,,2001Q1,2001Q2,2001Q3|1,Output,A191RC,1.5,2.5,3.5|2,Spending,DPCERC,7.25,8.25,9.25", named("A191RC", "DPCERC")),
    "IMF outlook": ("WEO Country Code\tISO\tWEO Subject Code\tUnits\t2001\t2002\t2003\tEstimates Start After|111\tAAA\tNGDP\tEuro\t1.5\t2.5\t3.5\t2002|112\tBBB\tNGDP\tEuro\t7.25\t8.25\t9.25\t2003||International Monetary Fund", named("AAA", "BBB", first="2001"), "Column 8 .*Estimates Start After"),
    "BIS, wide": ("Frequency,Reference area,Time Period,2001-Q1,2001-Q2,2001-Q3|Q:Quarterly,AA:Aland,Q:AA,1.5,2.5,3.5|Q:Quarterly,BB:Bland,Q:BB,7.25,8.25,9.25", named("AA", "BB")),
    "years left out": ("name,2001,2002,2003,2005|x,1.5,2.5,3.5,4", table("2001", x=[*X, NAN, 4]), "2004 is missing"),
    "a second row of years": ("name,2001,2002,2003|x,1.5,2.5,3.5|name,2002,2003,2004|y,7.25,8.25,9.25", YEARS_LATER),
    "merged labels": ("country,item,2001,2002|DE,x,1,2|,y,3,4|FR,x,5,6|,y,7,8", table("2001", **{"DE.x": [1, 2], "DE.y": [3, 4], "FR.x": [5, 6], "FR.y": [7, 8]})),
    # A row for each observation
    "tidy": (long("2001Q{q},{0},{v}", "date,name,value", "x", "y"), XY),
    "any name of the values": (long("{0},{v},2001Q{q}", "Reihe,Betrag,Zeit", "x", "y"), XY),
    "old OECD": (long("{0},{1},Q,Quarterly,2001-Q{q},Q{q}-2001,6,Millions,2015,{v},,", "LOCATION,Country,FREQUENCY,Frequency,TIME,Time,PowerCode Code,PowerCode,Reference Period,Value,Flag Codes,Flags", ("AAA", "Aland"), ("BBB", "Bland")), named("AAA", "BBB")),
    "new OECD": (long("DATAFLOW,{0},{1},2001-Q{q},,{v},,A{q},Status {q},{q}", "STRUCTURE,REF_AREA,Reference area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,Observation status,DECIMALS", ("AAA", "Aland"), ("BBB", "Bland")), named("AAA.Aland", "BBB.Bland")),
    "ECB": (long("MNA.Q.{0},Q,{0},2001-Q{q},{v},A,Title {0}", "KEY,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE"), named("MNA.Q.AAA", "MNA.Q.BBB")),
    "BIS, long": (long("Q: Quarterly,{0}: Land,2001-Q{q},{v},0: Units", "FREQ:Frequency,REF_AREA:Reference area,TIME_PERIOD:Time period or range,OBS_VALUE:Observation Value,UNIT_MULT:Unit Multiplier"), named("AAA", "BBB")),
    "Statistics Canada": (long("2001-0{q},Canada,{0},81,{1},{2},{v},,1", "REF_DATE,GEO,Estimates,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS", ("Ex", "v1", "1.1"), ("Why", "v2", "1.2")), named("v1", "v2", first="2001-01")),
    "BLS": (long("{0},2001,M0{q},{v},", "series_id,year,period,value,footnote_codes") + "|AAA,2001,M13,9,", named("AAA", "BBB", first="2001-01"), "'AAA.annual'"),
    "aggregates of money": (long("200{q},{0},{v}", "year,variable,value", ["M1"], ["M2"]), named("M1", "M2", first="2001")),
    "panel": (long("{0},200{q},{v},{q}", "country,year,x,n"), table("2001", **{"AAA.x": X, "AAA.n": [1, 2, 3], "BBB.x": Y, "BBB.n": [1, 2, 3]})),
    "numbered panel": (long("{0},200{q},{v}", "ifs,year,x", [111], [112]), named("111", "112", first="2001")),
    "a slip in a label": (long("2001Q{q},{0},{v}", "date,name,value", "x", "y").replace("1,y", "1,Y"), XY, "'Y' is read as 'y'"),
    "labels that differ in case": (long("2001Q{q},{0},{v}", "date,name,value", "y", "Y"), named("y", "Y")),
    "a remark that changes": (long("2001Q{q},{0},{v},kind {q}", "date,name,value,quality", "x", "y"), XY, "'quality' changes"),
    "maturities": (long("2001Q{q},{0},{v}", "date,maturity,yield", ["3M"], ["10Y"]), named("3M", "10Y")),
    "a lone observation": ("date,name,value|2001-01-01,x,1.5|2001-04-01,x,2.5|2001-07-01,x,3.5|2001-01-01,y,3", named("x"), "Left out: 'y'"),
    "no overlap": ("geo,TIME_PERIOD,OBS_VALUE|x,2001,1|x,2002,2|y,2003,3|y,2004,4", table("2001", x=[1, 2, NAN, NAN], y=[NAN, NAN, 3, 4])),
    "a change of scale": ("geo,date,value,UNIT_MULT|x,2001,1,3|x,2002,2,3|x,2003,3,6|y,2001,4,3|y,2002,5,3|y,2003,6,3", table("2001", **{"x.3": [1, 2, NAN], "x.6": [NAN, NAN, 3], "y.3": [4, 5, 6]})),
    "an observation left out": (long("2001Q{q},{0},{v}", "date,name,value", "x", "y").replace("2001Q2,y,8.25|", ""), table("2001Q1", x=X, y=[7.25, NAN, 9.25]), "2001Q2 is missing"),
    # Rows of units and codes
    "units that differ": (f",x,y|,Mio. EUR,% p.a.|{BODY}", XY),
    "units beside 'date'": (f",x,y|date,($/bbl),($/t)|{BODY}", XY),
    "units above": (f",billions,per cent|,x,y|{BODY}", XY),
    "unknown units": (f",x,y|,head of cattle,bushels of rye|{BODY}", named("head of cattle", "bushels of rye"), "also use those in row 1"),
    "the Fed": (f"Series Description,Ex,Why|Unit:,Percent,Currency|Multiplier:,1,1000000|Currency:,NA,USD|Unique Identifier: ,H/x,H/y|Time Period,x,y|{BODY}", XY),
    "Haver": ("20011 20013,.excel_last,X@US,Y@US|.DESC,,Ex,Why|.T1,,19471,19591|.LSM,,Jan-30-2024,Jan-30-2024|.AGG,,Average,Sum|20011,2001-03-31,1.5,7.25|20012,2001-06-30,2.5,8.25|20013,2001-09-30,3.5,9.25", named("X@US", "Y@US")),
    "Datastream": (f"Start,2001-01-01,|End,2001-09-30,|Frequency,Q,|Name,Ex,Why|Code,USX..D,USY..E|CURRENCY,U$,E|{BODY}", named("USX..D", "USY..E")),
    "Bundesbank": (";BBK01.X;BBK01.X_FLAGS|;Zinsen / Monatswerte;|Einheit;% p.a.;|Dimension;Eins;|Dezimalstellen;2;|Stand vom;01.02.2024 09:00:00 Uhr;|2001-01;1,5;|2001-02;2,5;|2001-03;3,5;Vorläufig|;Bemerkung: erfunden;", named("BBK01.X", first="2001-01")),
    "ABS": (f",Ex,Why|Unit,$ Millions,Percent|Series Type,Trend,Original|Frequency,Quarter,Quarter|Collection Month,3,3|Series Start,1959-09-01,1960-03-01|Series End,2001-09-01,2001-09-01|No. Obs,169,167|Series ID,A1X,A2Y|{BODY}", named("A1X", "A2Y")),
    "FRED's add-in": ("GDP1,,CPI1,|lin,Billions,pch,Percent Change|Q,Quarterly,Q,Quarterly|1900-01-01,1947-01-01 to 2001-07-01,1900-01-01,1947-01-01 to 2001-07-01|Ex,Bureau A,Why,Bureau B|date,value,date,value|2001-01-01,1.5,2001-01-01,7.25|2001-04-01,2.5,2001-04-01,8.25|2001-07-01,3.5,2001-07-01,9.25", named("GDP1", "CPI1")),
    "groups of names": (",DE,,FR|date,x,y,x|2001,1,2,3|2002,4,5,6", table("2001", **{"DE.x": [1, 4], "DE.y": [2, 5], "FR.x": [3, 6]})),
    "Bank of Japan": (f"Series code,MD01'A,MD01'B|Name of time-series,x,y|Start of time-series,2001/01,2001/01|{BODY}", XY),
    "IRIS": (f"Variables ->,a,b|Class[Size] ->,tseries,tseries|Comments ->,x,y|{BODY}", XY),
    "Haver, ending in numbers": ("20011 20013,.excel_last,X@US,Y@US|.DESC,,x,y|.T1,,19471,19591|20011,2001-03-31,1.5,7.25|20012,2001-06-30,2.5,8.25|20013,2001-09-30,3.5,9.25", XY),
    "names over the dates": ("x,,y,|2001Q1,1.5,2001Q1,7.25|2001Q2,2.5,2001Q2,8.25|2001Q3,3.5,2001Q3,9.25", XY),
    "names over different dates": ("x,,,y,|2001Q1,1.5,,2001Q2,7.25|2001Q2,2.5,,2001Q3,8.25|2001Q3,3.5,,2001Q4,9.25", LATER),
    "numbers for names": (f"date,1,10|{BODY}", named("1", "10")),
    "numbered columns": (f",x,y|,1,2|{BODY}", XY),
    "means above": (f"date,x,y|Mean,2.5,8.25|{BODY}", XY, "Row 2 .*before the first date"),
    # Below the table
    "a total": (f"date,x,y|{BODY}|Total,7.5,24.75", XY, "Row 5 .'Total'."),
    "a total of two blocks": ("date,x,,date,y|2001Q1,1.5,,2001Q2,7.25|2001Q2,2.5,,2001Q3,8.25|2001Q3,3.5,,2001Q4,9.25|Total,7.5,,,24.75", LATER, *["Row 5 .'Total'."] * 2),
    "means of spans": (f"date,x,y|{BODY}||1947:1-1973:1,1,2|Past 4 qtrs,3,4|,5,6", XY, "Row 6 .* 2 more up to row 8"),
    "numbered notes": (f"date,x,y|{BODY}||1,Revised,|March 2024,,", XY),
    # Dates
    "the year once": ("Year,Quarter,x|2000,Q4,1.5|2001,Q1,2.5|,Q2,3.5", named("x", first="2000Q4")),
    "the year once, unnamed": (",,x|2000,Dec,1.5|2001,Jan,2.5|,Feb,3.5", named("x", first="2000-12")),
    "the year once, in one column": (",x|2000 Q4,1.5|2001 Q1,2.5|Q2,3.5", named("x", first="2000Q4")),
    "six-digit months": ("date,x|200111,1.5|200112,2.5|200201,3.5", named("x", first="2001-11")),
    "six digits in one year": ("date,x|200101,1.5|200102,2.5|200103,3.5", named("x", first="2001-01"), "read as a month"),
    "five-digit quarters": ("obs,x|20004,1.5|20011,2.5|20012,3.5", named("x", first="2000Q4")),
    "October as .1": ("Date,x|1871.09,1.5|1871.1,2.5|1871.11,3.5", named("x", first="1871-09")),
    "twelfths": ("time,x|2000.917,1.5|2001,2.5|2001.083,3.5", named("x", first="2000-12")),
    "provisional": ("date,x|2001Q1,1.5|2001Q2 (r),2.5|2001Q3p,3.5(P)", named("x")),
    "Tobin's q": ("date,q|2001,1|2002,2|2003,2", table("2001", q=[1, 2, 2])),
    "a trend beside the dates": ("time,date,x|1,2001Q1,1.5|2,2001Q2,2.5|3,2001Q3,3.5", table("2001Q1", time=[1, 2, 3], x=X)),
    "centred years": (",,2001,,,,2002,,|,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4|x,1,2,3,4,5,6,7,8", EIGHT),
    "the year last": ("Year,Quarter,x|,1,1|,2,2|,3,3|2001,4,4|,1,5|,2,6|,3,7|2002,4,8", EIGHT),
    "the year in its own row": ("Period,,x|2000,,|,Q4,1.5|2001,,|,Q1,2.5|,Q2,3.5", named("x", first="2000Q4")),
    "before the first year, across": (",,2001,|,Q4,Q1,Q2|x,1.5,2.5,3.5", named("x", first="2000Q4")),
    "before the first year, in one row": (",Q4,2001 Q1,2001 Q2|x,1.5,2.5,3.5", named("x", first="2000Q4")),
    "before the first year, in one column": ("date,x|Q4,1.5|2001 Q1,2.5|Q2,3.5", named("x", first="2000Q4")),
    "the year once, newest first": ("date,x|2001 Q1,3.5|Q4,2.5|Q3,1.5|Q2,1|2000 Q1,0", table("2000Q1", x=[0, 1, *X])),
    "years and quarters in no order": ("year,quarter,x|2001,1,2.5|2000,4,1.5|2001,2,3.5", named("x", first="2000Q4")),
    "a panel by year": ("year,country,quarter,v|" + "|".join(f"2001,{c},{q},{q}" for c in "xy" for q in "1234"), table("2001Q1", x=range(1, 5), y=range(1, 5))),
    "the middle of the quarter": ("date,x|2000.875,1.5|2001.125,2.5|2001.375,3.5", named("x", first="2000Q4")),
    "two-digit years first": ("date,x|99-Nov,1.5|99-Dec,2.5|00-Jan,3.5", named("x", first="1999-11")),
    "Dutch quarters": ("Perioden,x|2001 1e kwartaal,1.5|2001 2e kwartaal,2.5|2001 3e kwartaal,3.5", named("x")),
    "spans of months": (",x|10-12.,1.5|2001/ 1- 3.,2.5|4- 6.,3.5", named("x", first="2000Q4")),
    # Dates that are not those of the observations
    "published": (released("Published,Reference period,x", "{day},{period},{v}"), named("x")),
    "published, far apart": (released("Release date,x,Reference quarter", "{day},{v},{period}"), named("x")),
    "published, in a panel": (long("2002-0{q}-05,2001Q{q},{0},{v}", "Published,Reference period,name,value", "x", "y"), XY),
    "days after the quarter": (released("Date,Quarter,x", "{day},{period},{v}"), named("x"), "'Quarter' and 'Date' hold different"),
    "days after the quarter, far apart": (released("Date,x,Quarter", "{day},{v},{period}"), named("x"), "'Quarter' and 'Date' hold different"),
    "only days of release": (released("Published,x", "{day},{v}"), named("x", first="2001Q2"), "days of release"),
    "a fiscal year": ("Fiscal year,Quarter,Period end,x|2001,Q2,2001-03-31,1.5|2001,Q3,2001-06-30,2.5|2001,Q4,2001-09-30,3.5", table("2001Q1", **{"Fiscal year": [2001] * 3, "x": X})),
    "a fiscal quarter": ("FY,Fiscal quarter,Date,x|2001,3,2001-01-01,1.5|2001,4,2001-04-01,2.5|2002,1,2001-07-01,3.5", table("2001Q1", **{"FY": [2001, 2001, 2002], "Fiscal quarter": [3, 4, 1], "x": X})),
    "a fiscal year, not called so": ("Year,Quarter,Date,x|2001,2,2001-03-31,1.5|2001,3,2001-06-30,2.5|2001,4,2001-09-30,3.5", named("x"), "'Date' and 'year and quarter' hold different"),
    "a series taken for years": ("hours,x|2001,1.5|2002,2.5|2003,3.5", named("x", first="2001"), "'hours' is read as years"),
    "years taken for a series": ("x,n|1.5,2001|2.5,2002|3.5,2003", table(0, x=X, n=[2001, 2002, 2003]), "'n' is read as a series"),
    # No dates
    "undated, with a title": ("Made up|x,y|per cent,per cent|1.5,7.25|2.5,8.25|3.5,9.25||Source: none", named("x", "y", first=0)),
    "undated, with means": (",x,y|,-,-|,1.5,7.25|,2.5,8.25|,3.5,9.25|Mean,2.5,8.25", named("x", "y", first=0), "Row 6 .* summary"),
    "undated, one series": ("x|1.5|2.5|3.5", named("x", first=0)),
    "undated, numbered": (",x|5,1.5|6,2.5|7,3.5", named("x", first=5)),
    "undated, like years": ("x,y|1999,1|2003,2|2001,3", table(0, x=[1999, 2003, 2001], y=[1, 2, 3])),
    "undated, like days": ("x,y|36000,1|36090,2|36185,3", table(0, x=[36000, 36090, 36185], y=[1, 2, 3])),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(save, name):
    text, *expected = LAYOUTS[name]
    check(save(text), *expected)


STACKED = "Title,Ex|CDID,x|Unit,m|2000,40|2001,50|2001 Q1,11|2001 Q2,12|" + "|".join(
    f"2001 {month},{value}" for value, month in enumerate(["JAN", "FEB", "MAR"], 1)
)


@pytest.mark.parametrize(
    ("text", "recipe", "expected"),
    [
        (STACKED, "x", table("2001Q1", z=[11, 12])),
        (STACKED, "quarterly(Ex)", table("2001Q1", z=[11, 12])),
        (STACKED, "quarterly(x.monthly)", table("2001Q1", z=[2])),
        (STACKED, "quarterly_sum(x)", table("2001Q1", z=[6])),
        (STACKED, "quarterly_last(2 * x)", table("2001Q1", z=[6])),
        (STACKED, "diff(x.annual)", table("2001", z=[10])),
        ("annual_beside_quarterly.csv", "Annual output", table("1990", z=[100.5, 101.5, 102.5])),
        ("years_across.csv", "Bland - AAA.Output", table("2002", z=[-10, -10, -10])),
        (LAYOUTS["new OECD"][0], "BBB", named("z").assign(z=Y)),
        (LAYOUTS["ABS"][0], "Ex", named("z")),
    ],
)
def test_recipes_reach_every_series(save, text, recipe, expected):
    check(save(text), expected, recipes={"z": recipe})


def test_a_difference_does_not_reach_over_a_gap(save):
    path = save(LAYOUTS["years left out"][0])
    check(path, table("2002", z=[1, 1]), "2004 is missing", recipes={"z": "diff(x)"})


def test_a_column_for_each_quarter(save):
    path, note = save("Year,Q1,Q2,Q3,Q4|2001,1,2,3,4|2002,5,6,7,8"), "recipe 'quarters'"
    check(path, table("2001", Q1=[1, 5], Q2=[2, 6], Q3=[3, 7], Q4=[4, 8]), note)
    check(path, table("2001Q1", z=range(1, 9)), note, recipes={"z": "quarters"})


def test_the_columns_of_a_fiscal_year_are_not_joined(save):
    path = save("Year,Q2,Q3,Q4,Q1|2001,1,2,3,4|2002,5,6,7,8")
    check(path, table("2001", Q2=[1, 5], Q3=[2, 6], Q4=[3, 7], Q1=[4, 8]), "of its own.$")
    with pytest.raises(DataError, match="run from 'Q2' to 'Q1'"):
        check(path, None, recipes={"z": "quarters"})


@pytest.mark.parametrize(
    ("rows", "first"),
    [(['"2001 Q1"', '"2001 Q2"', '"2001 Q3"'], "2001Q1"), (["2001 Q1", "2001 Q2", "2001 Q3"], "2001Q1"), ("123", 1)],
)  # fmt: skip
def test_r_writes_no_name_over_its_row_names(tmp_path, rows, first):
    lines = ['"x" "y"', *(f"{row} {x} {y}" for row, x, y in zip(rows, X, Y, strict=True))]
    (tmp_path / "a.txt").write_text("\n".join(lines))
    check(tmp_path / "a.txt", named("x", "y", first=first), "as R writes it")


def test_decimal_commas_do_not_pass_for_a_short_header(tmp_path):
    (tmp_path / "a.csv").write_text("when,x\n2001Q1,1,5\n2001Q2,2,5\n")
    with pytest.raises(DataError, match="a separator too many"):
        read_data(tmp_path / "a.csv")


def test_a_label_of_several_series_is_no_name(save):
    with pytest.raises(DataError, match="'Output' may mean 'AAA', 'BBB'"):
        read_data(save("years_across.csv"), {"z": "Output"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"date,x,y|{BODY}|2001Q5,4,5", "Row 5, column 'date': '2001Q5' is not a date"),
        (f"date,x,y|{BODY}|201Q4,4,5", "Row 5.*not a date"),
        (f"date,x,y|{BODY}||2001Q7,4,5", "Row 6.*not a date"),
        (f"date,x,y|{BODY}|,4,5", "Row 5.*date is missing"),
        (f"date,x,y|{BODY}|Mean,4,5|2001Q4,4,5", "Row 5.*'Mean' is not a date"),
        (f",x,y|2000Q5,4,5|{BODY}", "Row 2.*not a date"),
        (f"date,x,y|{BODY}|2001Q4,4,5|2002,6,7", "Row 6.*is a year, but the other dates"),
        (f"date,x,y|{BODY}|2001-11,4,5|2002Q7,6,7", "Row 6.*not a date"),
        ("date,x,,date,y|2001Q1,1,,2002Q1,2|2001Q2,3,,2002Q7,4", "Row 3.*'2002Q7' is not a date"),
        ("date,x,,half,y|2001Q1,1,,2001H1,2|2001Q2,3,,2001H2,4", "'2001H1' is not a date"),
        ("date,x,,z,to,y|2001Q1,1,,5,2002Q1,2|2001Q2,3,,6,2002Q2,4", "'z'.*may belong to"),
        ("half,x|2001H1,1|2001H2,2", "No table was found.*If it has dates"),
        ("x,half|1,2001H1|2,2001H2", "Row 2, column 'half'.*not a date"),
        ("Year,Month,x|2001,Nov,1|,Dec,2|,Jan,3", "Row 4.*may be fiscal"),
        ("date,x|2001 Q3,1|Q4,2|Q1,3|Q2,4|2002 Q3,5", "Row 4.*may be fiscal"),
        (",2001,,,,2002|,Q2,Q3,Q4,Q1,Q2|x,1,2,3,4,5", "Row 1, column '5'.*may be fiscal"),
        ("Year,Month,x|2001,Nov,1|2001,Dec,2|2001,Jan,3", "Row 4.*2001-01 follows 2001-12"),
        ("Year,Quarter,x|2001,2,1|2001,3,2|2001,4,3|2001,1,4", "Row 5.*2001Q1 follows 2001Q4"),
        ("Fiscal year,Quarter,x|2001,Q1,1|2001,Q2,2|2001,Q3,3", "Row 2.*a fiscal year"),
        ("Date,x|10-Jun,1|10-Jul,2", "row 2 begins with '10-Jun'. It needs a date"),
        ("x,y|1,2|3,4||5,6", "Row 4 is empty"),
        ("x,y|1,2|3,4|5x,6", "Row 4, column 'x': '5x' is not a number"),
        ("name,2001Q1,2001Q2,2001Q7,2001Q4|x,1,2,3,4", "Row 1, column '4'.*not a date"),
        ("name,2001Q1,2001Q2,2001Q7|x,1,2,3", "Row 1, column '4'.*not a date"),
        ("name,2000Q7,2001Q1,2001Q2|x,1,2,3", "Row 1, column '2'.*not a date"),
        ("name,2001Q1,2001Q2,2001Q2|x,1,2,3", "duplicate date: 2001Q2 is also in column 3"),
        ("name,2001Q1,2001Q2|x,1,2 bn", "Row 2, column '2001Q2': '2 bn' is not a number"),
        (long("2001Q{q},{0},{v}", "date,name,value") + "|2001Q3,BBB,1", "Row 8.*duplicate date"),
        ("date,x,who|2001Q1,1,Ann|2001Q2,2,Ann|2001Q2,3,Bob|2001Q4,4,Bob", "duplicate date"),
    ],
)
def test_what_is_in_doubt_is_refused(save, text, cause):
    with pytest.raises(DataError, match=cause):
        read_data(save(text))


def test_a_separator_too_many_moves_no_number_to_another_year(tmp_path):
    (tmp_path / "a.csv").write_text("name,2001,2002\nx,1,2\nKorea, Rep.,3,4\n")
    with pytest.raises(DataError, match="Row 3 has 4 cells"):
        read_data(tmp_path / "a.csv")


def test_a_blank_line_among_undated_rows_is_no_period(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,2\n3,4\n\n5,6\n7,8\n9,10\n")
    check(tmp_path / "a.csv", table(0, x=range(1, 10, 2), y=range(2, 11, 2)), "Row 4 is blank")


def test_a_sheet_of_contents_does_not_hide_the_data(tmp_path):
    contents = "Name,Series Start,No. Obs.\nEx,1959-09-01,169\nWhy,1973-03-01,115"
    sheets = {"Index": contents, "Data": "date,x,y\n" + BODY.replace("|", "\n")}
    check(save_workbook(tmp_path / "a.xlsx", sheets), XY, "'Index' were not read")


@pytest.mark.parametrize("name", ["two_date_columns.csv", "long_by_country.csv"])
def test_frames_have_the_layouts_of_files(name):
    frame = pd.read_csv(CASES / name).dropna(axis=1, how="all")
    assert_frame_equal(as_data(frame), READ[name][0], check_exact=True)
