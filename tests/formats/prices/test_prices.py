import random
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import accumulate, product

import pytest
from openpyxl import Workbook

import polywh as pw

EXPECTED = [Fraction("1234.5"), Fraction("-2.25"), 3]
CLEAN = "Date,Price\n2024-01-13,1234.5\n2024-01-14,-2.25\n2024-01-15,3\n"
KEEP = {"keep_order": True}
SAME = {
    "clean": CLEAN,
    "titles and footer": f"Spot prices\nmade 2024-02-01 10:00\n\n{CLEAN}\nSource: an exchange\n",
    "no header": CLEAN.partition("\n")[2],
    "semicolons": "Datum;Preis (€)\n13.01.2024;1.234,5\n14.01.2024;-2,25\n15.01.2024;3\n",
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "tabs and spaces": "Date\tPrice\n13 Jan 2024\t1\u00a0234,50 €\n14 Jan 2024\t−2,25 €\n15 Jan 2024\t3,00 €\n",
    "accounting": 'Date,Price\n"Jan 13, 2024","$1,234.50"\n"Jan 14, 2024",($2.25)\n"Jan 15, 2024",$3.00\n',
    "quoted rows": '"Date,""Price"""\n"2024-01-13,""1,234.5"""\n"2024-01-14,""-2.25"""\n"2024-01-15,""3"""\n',
    "newest first": "Day,Price\n01/15/2024,3\n01/14/2024,-2.25\n01/13/2024,1234.5\n",
    "shuffled": "Month,Price\n2024-02,-2.25\n2024-03,3\n2024-01,1234.5\n",
    "date and hour": "Date,Hour,Price\n2024-01-14,1,3\n2024-01-13,23,1234.5\n2024-01-13,24,-2.25\n",
    "year and month": "Month,Year,Price\n1,2025,3\n12,2024,-2.25\n11,2024,1234.5\n",
    "twelve-hour clock": "Time,Price\n1/13/2024 12:00 AM,1234.5\n1/13/2024 11:00 AM,-2.25\n1/13/2024 1:00 PM,3\n",
    "repeated hour": "Time,Price\n2024-10-27 02:00,1234.5\n2024-10-27 02:00,-2.25\n2024-10-27 03:00,3\n",
    "repeated quarter hours": "Time,Price\n2024-10-27 02:45,1234.5\n2024-10-27 02:00,-2.25\n2024-10-27 03:00,3\n",
    "offsets": "Time,Price\n2024-10-27T03:00+01:00,3\n2024-10-27T02:00+01:00,-2.25\n2024-10-27T02:00+02:00,1234.5\n",
    "serial dates": "HourUTC;Price\n45602,5;3\n45602,25;-2,25\n45602;1234,5\n",
    "one column": "price\n1234,5\n-2,25\n3\n",
    "index and volume": ",Price,Volume\n0,1234.5,7\n1,-2.25,8\n2,3,9\n",
    "a price named after a load": "Day,Peak load,Temp\n2024-01-13,1234.5,1\n2024-01-14,-2.25,2\n2024-01-15,3,5\n",
    "blanks": "  hour   price\n 7  1234.5\n 8  -2.25\n 9  3\n",
    "blanks and decimal commas": "Date Price\n2024-01-13 1234,5\n2024-01-14 -2,25\n2024-01-15 3\n",
    "through midnight": "Time,Price\n23:30,1234.5\n23:45,-2.25\n00:00,3\n",
    "a year as heading": "Hour,2031\n1,1234.5\n2,-2.25\n3,3\n",
    "a series of pandas": ",0\n0,1234.5\n1,-2.25\n2,3\n",
    "Spanish months": "Fecha;Precio\n1 de enero de 2025;3\n31 dic. 2024;-2,25\n30 dic. 2024;1234,5\n",
    "names of months": "Year,Month,Price\n2025,Jan,3\n2024,Nov,1234.5\n2024,Dec,-2.25\n",
    "ranges of hours": "Date;Hours;Price\n14.01.2024;00 - 01;3\n13.01.2024;22 - 23;1234,5\n13.01.2024;23 - 00;-2,25\n",
    "intervals": "Date,Interval,Hour,Price\n2024-01-13,1,2,3\n2024-01-13,3,1,1234.5\n2024-01-13,4,1,-2.25\n",
    "25 hours": "Date,Hour,Price\n2024-10-28,1,3\n2024-10-27,24,1234.5\n2024-10-27,25,-2.25\n",
    "compact dates": "20240115,3\n20240114,-2.25\n20240113,1234.5\n",
    "Unix times": "ts,p\n1705000007,3\n1705000001,-2.25\n1705000000,1234.5\n",
    "a row of units": CLEAN.replace("Price\n", "Price\n,EUR\n"),
    "a title over one column": "Spot prices\nsource: an exchange\n\nprice\n1234.5\n-2.25\n3\n  \n",
    "the repeated hour in intervals": "Date,Hour,Interval,Price\n11/03/2024,2,3,1234.5\n11/03/2024,2,4,-2.25\n"
    "11/03/2024,2,1,3\n",
    "an empty second price": "Day,Price,Intraday price\n2024-01-13,1234.5,\n2024-01-14,-2.25,\n2024-01-15,3,\n",
    "Markdown": "| t | Price |\n|---|---|\n| 2 | 3 |\n| 1 | -2.25 |\n| 0 | 1234.5 |\n",
    "hours without end": "Hour,Price\n24,1234.5\n8760,-2.25\n1e30,3\n",
    "JSON": "[1234.5,\n -2.25, 3]",
    "comments": "# 2 notes\nprice\n1234.5\n# 7\n-2.25\n3\n",
}


def read(tmp_path, content, **options):
    (path := tmp_path / "prices.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return pw.read_prices(path, **options)


@pytest.mark.parametrize("name", SAME)
def test_layouts(tmp_path, name):
    assert read(tmp_path, SAME[name]).values == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(tmp_path, encoding, newline):
    assert (
        read(tmp_path, SAME["semicolons"].replace("\n", newline).encode(encoding), column="preis (€)").values
        == EXPECTED
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift_jis", "ポイント,九州,北海道"),
        ("gbk", "时间,山东,广东"),
        ("cp1251", "Дата,Урал,Сибирь"),
        ("cp1250", "Dzień,Śląsk,Łódź"),
    ],
)
def test_code_pages(polywh, folder, encoding, names):
    content, wanted = f"{names}\n2031-05-01,1,2\n2031-05-02,4,9\n".encode(encoding), names.split(",")[2]
    told, inferred = read(folder, content, column=wanted, encoding=encoding), read(folder, content, column=wanted)
    assert told.values == inferred.values == [2, 9]
    assert len(told.notes) == 1 and "--encoding" in inferred.notes[-1]
    (folder / "store.toml").write_text("Us = 1\n")
    solve = ["solve", "store.toml", "--prices", "prices.csv", "--json"]
    assert "--encoding" in polywh(*solve).err
    assert wanted in polywh(*solve, "--encoding", encoding).err
    assert polywh(*solve, "--encoding", encoding, "--column", wanted).json["objective"] == "7"


@pytest.mark.parametrize(("encoding", "message"), [("utf-8", "byte 13: not text"), ("rot13", "unknown encoding")])
def test_a_wrong_encoding(tmp_path, encoding, message):
    with pytest.raises(pw.InputError, match=message):
        read(tmp_path, SAME["semicolons"].encode("cp1252"), encoding=encoding)


def spaced(form, start, *minutes):
    """Times in a format, with these steps between them."""
    return [(start + timedelta(minutes=since)).strftime(form) for since in accumulate(minutes, initial=0)]


EVENING, FULL, SHORTER = datetime(2031, 6, 2, 19), "%Y-%m-%d %H:%M", [60, 60, 60, 30, 30]
SHORTENS = "changes from 1 hour to 30 minutes at line 5;"


@pytest.mark.parametrize(
    ("heading", "times", "note"),
    [
        ("Time", spaced(FULL, EVENING, *SHORTER), SHORTENS),
        ("Time", spaced("%H:%M", EVENING, *SHORTER), SHORTENS),
        ("Date,Time", spaced("%d.%m.%Y,%H:%M", EVENING, *SHORTER), SHORTENS),
        ("Year,Month,Day,Hour,Minute", spaced("%Y,%m,%d,%H,%M", EVENING, *SHORTER), SHORTENS),
        ("Time", [f"{48000 + since / 1440:.6f}" for since in accumulate(SHORTER, initial=0)], SHORTENS),
        ("Time", spaced(FULL, EVENING, *SHORTER)[::-1], "changes from 1 hour to 30 minutes at line 4;"),
        ("Time", spaced(FULL, EVENING, 5, 5, 60, 60), "changes from 5 minutes to 1 hour at line 4;"),
        ("Time", spaced(FULL, EVENING, 60, 60, 180, 60), "is 1 hour, but 3 hours before line 5;"),
        ("Time", spaced(FULL, EVENING, 60, 60, 180, 60, 15), "changes from 1 hour to 15 minutes at line 6,"),
        ("Day", ["2031-01-01", "2031-02-01", "2031-03-01", "2031-03-02"], "changes from 1 month to 1 day at line 4;"),
        ("Day,Period", [f"2031-06-0{d},{p + 1}" for d in (1, 2) for p in range(24 * d)], "changes at line 26:"),
        ("Day,Period", [f"2031-06-0{1 + p // 48},{1 + p % 48}" for p in range(40, 100)], None),
        ("Month", [f"2031-{month:02}" for month in range(1, 13)], None),
        ("Day", [f"{day:02}/02/2031" for day in range(1, 9)], None),
        ("Time", spaced(FULL, datetime(2031, 3, 30), 60, 120, 60, 60), None),
        ("Time", spaced(FULL, datetime(2031, 10, 26, 2, 15), 15, 15, -45, 15, 15), None),
        ("Time", ["2031-03-29T00:00+01:00", "2031-03-30T00:00+01:00", "2031-03-31T00:00+02:00"], None),
    ],
)
def test_uneven_steps_are_announced_with_their_line(tmp_path, heading, times, note):
    prices = read(tmp_path, "\n".join([f"{heading},Price", *(f"{time},1.5" for time in times)]))
    assert len(prices.values) == len(times)
    assert [f"the time step {note}" in each for each in prices.notes if "step" in each] == [True] * bool(note)


def test_reordering_is_announced(tmp_path):
    assert "newest row comes first" in read(tmp_path, SAME["newest first"]).notes[-1]


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        ("Date,DKK,EUR\n2024-01-01,7,1\n", r"'DKK' \(2\), 'EUR' \(3\).*--column", {"column": "EUR"}, [1]),
        (
            "Date,P\n2024-01-01,\n2024-01-02,2\n2024-01-03,-\n",
            "lines 2 and 4: no price.*--skip-missing",
            {"skip_missing": True},
            [2],
        ),
        ("P\n1\n\n2\n", "line 3: no price", {"skip_missing": True}, [1, 2]),
        ("Date;P\n2024-01-01;1.234\n", "line 2.*--decimal", {"decimal": ","}, [1234]),
        ("Date,P\n01/03/2024,1\n02/01/2024,2\n03/02/2024,3\n01/02/2024,4\n", "--dates", {"dates": "dmy"}, [2, 4, 3, 1]),
        (
            "Time,Area,P\n2024-01-01 05:00,A,1\n2024-01-01 05:00,B,2\n",
            r"column 'Area' \('A', 'B'\).*--where Area=A$",
            {"where": {"area": "B"}},
            [2],
        ),
        ("Hour,Node,P\n0,7,1\n8,7,2\n16,7,3\n0,9,4\n", "several columns", {"where": {"Node": 9}}, [4]),
        ("Time,P\n2024-01-01 05:00,1\n2024-01-01 05:00,2\n", "lines 2 and 3.*--keep-order", KEEP, [1, 2]),
        ("Hour,P\n3,1\n2,2\n1,3\n", "line 3: .*without its day and year", KEEP, [1, 2, 3]),
        ("Month,P\n11,1\n12,2\n1,3\n", "line 4: .*without its day and year", KEEP, [1, 2, 3]),
        ("Year,Hour,P\n2024,22,1\n2024,23,2\n2024,1,3\n", "without its day and year", KEEP, [1, 2, 3]),
        ("Day,P\nDec 30,1\nDec 31,2\nJan 01,3\n", "without its day and year", KEEP, [1, 2, 3]),
        ("Date,P\n02.01,1\n31.12,2\n", "cannot read '02.01'", KEEP, [1, 2]),
        ("Date,P\n24-01-31,1\n24-02-01,2\n", "--dates ymd", {"dates": "ymd"}, [1, 2]),
        ("Date,At,P\n2024-01-01,23:00,1\n2024-01-01,00:00,2\n2024-01-02,01:00,3\n", "midnight", KEEP, [1, 2, 3]),
        ("Made,For,P\n2024-01-02,2024-02-01,1\n2024-01-01,2024-02-02,2\n", "different orders", KEEP, [1, 2]),
        ("Päivä,P\n3. helmikuuta,1\n2. helmikuuta,2\n", "several columns", {"column": "P"} | KEEP, [1, 2]),
        ("When,P\nTuesday,1\nMonday,2\n", "cannot read 'Tuesday' in the column 'When'", KEEP, [1, 2]),
        ("Date,Price,Wind\n2024-01-01,4 ct,7\n2024-01-02,5 ct,8\n", "'Price' .*'Wind'", {"column": 3}, [7, 8]),
        ("Date,Spot,Wind\n2024-01-01,4*,7\n2024-01-02,5*,8\n", "'Spot' .*'Wind'", {"column": 3}, [7, 8]),
        ("1,5\n2,5\n", "one number or two columns", {"decimal": ","}, [1.5, 2.5]),
        ("1,5\n2,6\n", "one number or two columns", {"delimiter": ","}, [5, 6]),
        ("1 250.5\n2 100.5\n", "--delimiter none or --delimiter space", {"delimiter": "none"}, [1250.5, 2100.5]),
        ("1 250.5\n2 100.5\n", "--delimiter none or --delimiter space", {"delimiter": "space"}, [250.5, 100.5]),
        ("Date,P\nsoon,1\nlater,2\n", "line 2: cannot read 'soon'.*--keep-order", {"keep_order": True}, [1, 2]),
    ],
)
def test_no_silent_guess(tmp_path, content, message, options, values):
    with pytest.raises(pw.InputError, match=rf"prices\.csv: .*{message}"):
        read(tmp_path, content)
    assert read(tmp_path, content, **options).values == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no prices"),
        (CLEAN.replace("-2.25", "2.2.5"), "line 3: '2.2.5' is not a number"),
        (CLEAN.replace("1234.5", "1,234.5"), "line 2: more fields"),
        (CLEAN + "Total,1235.25\n", "line 5: cannot read 'Total'"),
        ("Hour,P\n00:00,1\n01:00,2\nSumme,3\n", "line 4: cannot read 'Summe'"),
        ("Hour,P\n1,1\n2,2\n,3\n", "line 4: cannot read ''"),
        ("Hour,P\nMean,2\n1,1\n2,3\n", "line 2: cannot read 'Mean'"),
        ("Date,P\n#VALUE!,1\n2024-01-02,2\n2024-01-03,2\n", "line 2: cannot read '#VALUE!'"),
        ("Date,P\n2024-01-32,1\n2024-01-02,2\n2024-01-03,2\n", "line 2: cannot read '2024-01-32'"),
        ("Date,P\n2024-01-02,2\n2024-01-03,2\n2024-01,2\n", "line 4: cannot read '2024-01'"),
        ("P\n4.5*\n1\n2\n", "line 2: '4.5\\*' is not a number"),
        ("P\n#DIV/0!\n1\n2\n", "line 2: '#DIV/0!' is not a number"),
        ("price\npending\n1\n2\n", "line 2: 'pending' is not a number"),
        ('P\n""\n1\n2\n', "line 2: no price"),
        ("Day,Kind,P\n2024-01-01,a,1\n2024-01-02,a,2\n2024-01-03,Total,3\n", "line 4: 'Total' seems to sum up"),
        ("Month,P\nJan 2024,1\nFeb 2024,3\nAverage Mar 2024,2\n", "line 4: 'Average Mar 2024' seems"),
        ("Day,Spot,Wind\n2024-01-01,R 1,7\n2024-01-02,R 2,8\n", "several columns"),
        ("Day,Spot,Wind\n2024-01-01,,7\n2024-01-02,,8\n", "several columns"),
        ("2031\n15\n25\n", "line 1: '2031' may be a heading or a price"),
        ("0\n1.5\n2.5\n", "line 1: '0' may be a heading or a price"),
        ("Date,Price,Volume\n2024-01-01,,7\n2024-01-02,,8\n", "'Price' holds no prices"),
        ("Date,Temperature\n2024-01-01,7\n", "no column looks like prices"),
        ("Report;today\n;1;2;3;4\nZone;1,5;2,5;3,5;4,5\n", "periods seem to run across"),
        ('{"price": [1, 2]}', "only a list of numbers"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(pw.InputError, match=message):
        read(tmp_path, content)


def test_a_total_is_no_period_in_any_order(tmp_path):
    for content in ("Hour,P\n1,1\n2,2\nall,3\n", "Lot,P\na,1\nb,2\nTotal,3\n"):
        with pytest.raises(pw.InputError, match="line 4"):
            read(tmp_path, content, **KEEP)


def test_a_falling_counter_may_be_the_time(tmp_path):
    with pytest.raises(pw.InputError, match="'Tunti' falls"):
        read(tmp_path, "Tunti,P\n3,7\n2,8\n1,9\n", column="P")


def test_zones_are_noticed_where_prices_are_missing(tmp_path):
    with pytest.raises(pw.InputError, match="--where Zone=A"):
        read(tmp_path, "Day,Zone,P\n2024-01-01,A,1\n2024-01-01,B,\n2024-01-02,A,\n2024-01-02,B,9\n", skip_missing=True)


def test_where_on_the_command_line(polywh, folder):
    (folder / "store.toml").write_text("Us = 1\n")
    rows = [f"2024-01-0{day},{zone},{kind},{price}" for day, zone, kind, price in product((2, 1), "AB", "xy", [5])]
    (folder / "p.csv").write_text("\n".join(["Day,Zone,Kind,P", *rows]).replace("02,B,y,5", "02,B,y,8"))
    solve = ["solve", "store.toml", "--prices", "p.csv", "--json", "--where", "Zone=B"]
    assert "--where Kind=x" in polywh(*solve).err
    assert polywh(*solve, "--where", "Kind=y").json["objective"] == "3"
    assert [polywh(*solve, "--where", text).status for text in ("Zone=A", "Kind", "Kind=z")] == [2, 2, 2]


TIME_FORMATS = ["%Y-%m-%d %H:%M", "%d.%m.%Y|%H:%M", "%m/%d/%Y|%H", "%d %b %Y %I:%M %p", "%y-%m-%d|%H", "%Y|%m|%d|%H"]
PARTIAL_FORMATS = ["%H:%M", "%H", "%b %d|%H", "%d.%m.|%H:%M", "%Y|%H", "%a %H:%M"]
HEADINGS = {"%Y": "Year", "%m": "Month", "%d": "Day", "%H": "Hour"}


def test_a_file_is_read_rightly_or_refused(tmp_path):
    """Complete times may come in any order, and must be read unless their dates are ambiguous."""
    rng = random.Random(0)
    for _ in range(400):
        form = rng.choice(TIME_FORMATS + PARTIAL_FORMATS)
        start = datetime(2023, rng.choice([1, 6, 12]), rng.choice([1, 12, 30]), rng.choice([0, 9, 22]))
        step, values = timedelta(hours=rng.choice([1, 6, 24])), [Fraction(rng.randint(-99, 999), 4) for _ in range(9)]
        rows = [f"{(start + i * step).strftime(form)}|{float(value)}" for i, value in enumerate(values)]
        if form in TIME_FORMATS:
            rows = rng.choice([rows, rows[::-1], rng.sample(rows, len(rows))])
        header = "|".join(HEADINGS.get(part, "When") for part in form.split("|")) + "|Price"
        try:
            found = read(tmp_path, "\n".join([header, *rows]).replace("|", rng.choice(",;\t"))).values
        except pw.InputError as error:
            assert form in PARTIAL_FORMATS or "--dates" in str(error) or "midnight" in str(error), rows
        else:
            assert found == values, rows


def test_workbooks(tmp_path):
    book = Workbook()
    for row in (["A title"], [], ["When", "Price"], [datetime(2024, 1, 2), 0.1 + 0.2], [datetime(2024, 1, 1), 1.234]):
        book.active.append(row)
    book.save(path := tmp_path / "prices.xlsx")
    assert pw.read_prices(path).values == [Fraction("1.234"), Fraction("0.3")]
    book.copy_worksheet(book.active)
    book.save(path)
    with pytest.raises(pw.InputError, match="--sheet"):
        pw.read_prices(path)
    assert len(pw.read_prices(path, sheet="Sheet").values) == 2
