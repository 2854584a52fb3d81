"""LP and MPS files as other programs write them: the model that was meant, or a refusal that names the cause."""

import bz2
import gzip
import lzma
import random
import subprocess
from fractions import Fraction
from math import inf

import highspy
import pytest
from helpers import needs

import polywh as pw
from polywh.formats import files
from polywh.formats.mip_reader import parse_model

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(body, objective="cost: 2 x"):
    return f"Minimize\n {objective}\nSubject To\n {body}\nEnd\n"


def mps(more="", bounds=" UP B x 3\n", columns=" y c 1\n", rows=""):
    marked = " M 'MARKER' 'INTORG'\n x cost 2 c 1\n M 'MARKER' 'INTEND'\n"
    return f"NAME t\nROWS\n N cost\n L c\n{rows}COLUMNS\n{marked}{columns}RHS\n R c 0.3\n{more}BOUNDS\n{bounds}ENDATA\n"


def read(text, notes=None):
    return parse_model(text, ".mps" if "COLUMNS" in text else ".lp", [] if notes is None else notes)


def summary(model):
    """The rows, without the default bounds, and then the integer variables."""
    rows = [str(row) for row in model.rows.values() if not (len(row.coefficients) == 1 and str(row).endswith(">= 0"))]
    free = [f"{name} free" for name in model.variables if f"lower_{name}" not in model.rows]
    return "; ".join([*rows, *free, *(f"{name} whole" for name in (*model.binaries, *model.integers))])


def test_what_is_read(tmp_path):
    body = "c: 0.10000000000000001 x + f[1,2] - inflow >= -1e-3 \\ 0.1\n c: x = 1"
    body += "\nBounds\n inflow free\n x <= 4\nGeneral\n x\nBinary\n f[1,2]"
    (path := tmp_path / "m.lp").write_text(lp(body, "cost: 2 x + 5").replace("\n", "\r\n"), "utf-16")
    model = pw.read_model(path)
    assert (model.variables, model.binaries, model.integers) == (("x", "f[1,2]", "inflow"), ("f[1,2]",), ("x",))
    assert model.rows["c"] == pw.Inequality({"x": "-1/10", "f[1,2]": -1, "inflow": 1}, "1/1000")
    assert list(model.rows) == ["c", "c_2", "lower_x", "upper_x", "lower_f[1,2]", "upper_f[1,2]"]
    assert (model.objective, model.offset, model.minimize) == ({"x": -2}, -5, True)


READ = {
    "by hand": ("min 3x+2y\ns.t. a:x-y=<4 b : -x>-2\n x+y\n =>1\nend", "x <= y + 4; x <= 2; x + y >= 1"),
    "a repeated term": (lp("0.1 x + y + 0.2 x <= 1"), "3/10*x + y <= 1"),
    "beyond floats": (lp("1.00000000000000000001 x <= 1e-400"), f"{10**20 + 1}/{10**20}*x <= 1/{10**400}"),
    "lazy rows": (lp("x + y <= 9\nLazy Constraints\n x <= 5\nUser Cuts\n y <= 6"), "x + y <= 9; x <= 5; y <= 6"),
    "a bound, then free": (lp("x + y >= 1\nBounds\n y <= 7\n y FREE"), "x + y >= 1; y <= 7; y free"),
    "signs in an index": (lp("x - s[-1] + f[NO-2,New York] <= 1"), "x + f[NO-2,New York] <= s[-1] + 1"),
    "attributes": (lp("x + plant[2].out + M&A + a(t+1) <= 1"), "x + plant[2].out + M&A + a(t+1) <= 1"),
    "declared names": (
        lp("x + go-north + 3rd <= 1\nBounds\n 3rd <= 2\nGeneral\n go-north"),
        "x + go-north + 3rd <= 1; 3rd <= 2; go-north whole",
    ),
    "keywords": (lp("gen + x + st <= 4\nBounds\n st <= 1\nGeneral\n gen"), "gen + x + st <= 4; st <= 1; gen whole"),
    "a keyword that is both": (
        "min\n x\nst\n x + bin <= 2\ngen\n x\ngen\n bin\nend",
        "x + bin <= 2; x whole; bin whole",
    ),
    "inf": (lp("x - inf <= 1\nBounds\n 2 <= inf\n -inf <= x <= +inf"), "x <= inf + 1; inf >= 2; x free"),
    "Gurobi": (
        GUROBI + "Maximize\n  a-b + 4 Constant\nSubject To\n r[0,-1]: a-b + 2 c/d + Rgr[0,-1] = 7\n none: <= 1\n"
        " loose: a-b <= 1e+100\nBounds\n Rgr[0,-1] <= 5\n Constant = 1\nEnd\n",
        "a-b + 2*c/d >= 2; a-b + 2*c/d <= 7",
    ),
    "SCIP": (
        "\\ SCIP STATISTICS\nMinimize\n Obj: +3\nSubject to\n r: +1 1st -2 b = +3\n"
        "Bounds\n 1 <= b <= 1\nBinaries\n b\nEnd",
        "1st = 2*b + 3; b >= 1; b <= 1; b whole",
    ),
    "PuLP": (
        "\\* m *\\\nMinimize\nOBJ: __dummy\nSubject To\n_C1: end + 2 q_(1,_'a') <= 3\n_dummy: __dummy = 0\nBounds\n"
        " __dummy = 0\n 0 <= end\nGenerals\nend\nEnd\n",
        "end + 2*q_(1,_'a') <= 3; end whole",
    ),
    "Pyomo": (
        "min \no:\n+1 ONE_VAR_CONSTANT\n\ns.t.\n\nc_u_c_:\n+2 x(_1)\n+1 ONE_VAR_CONSTANT\n<= 4\n\nbounds\n"
        "   1 <= ONE_VAR_CONSTANT <= 1\n   -inf <= x(_1) <= +inf\nend\n",
        "2*x(_1) <= 3; x(_1) free",
    ),
    "JuMP": (
        "minimize\nobj: 0\nsubject to\nc: -1 <= -2 a/b + 1 on_1_ <= 4\nd: 0 <= 1\nBounds\na/b free\non_2_ >= 0\n"
        "-infinity <= on_1_ <= 1\nBinary\non_1_\nEnd\n",
        "2*a/b <= on_1_ + 1; on_1_ <= 2*a/b + 4; on_1_ <= 1; a/b free; on_1_ whole",
    ),
    "GLPK": (
        "\\* Problem: m *\\\n\nMinimize\n o: + s(~1)\n\nSubject To\n r: + s(~1) - ~r_1 = 1.5\n\nBounds\n"
        " 0 <= ~r_1 <= 2\n\nEnd\n",
        "s(~1) >= 3/2; s(~1) <= 7/2",
    ),
    "columns called as sections": (
        mps(columns="NAME c 1\n objsense c 2\n RHS c 3\n BOUNDS c 4\n SOS c 5\n"),
        "x + NAME + 2*objsense + 3*RHS + 4*BOUNDS + 5*SOS <= 3/10; x <= 3; x whole",
    ),
    "a dollar": (mps(columns=" y c 0 $ empty column\n $z c 1D1\n"), "x + 10*$z <= 3/10; x <= 3; x whole"),
    "infinite integer bounds": (mps(bounds=" LI B x -10E20\n UI B x 10E20\n"), "x + y <= 3/10; x free; x whole"),
    "a fixed binary": (mps(bounds=" FX B x 1\n BV B x\n"), "x + y <= 3/10; x >= 1; x <= 1; x whole"),
    "bounds without a set": (
        mps(bounds=" BV x 1\n MI y\n UP y -1\n"),
        "x + y <= 3/10; x <= 1; y <= -1; y free; x whole",
    ),
    "a range": (mps("RANGES\n R c 0.1\n"), "x + y >= 1/5; x + y <= 3/10; x <= 3; x whole"),
    "ranges on equations": (
        mps(
            "RANGES\n up 2 down -2\n",
            columns=" y up 1 spare 9\n z down -1\n",
            rows=" E up\n N spare\nLAZYCONS\n E down\n",
        ),
        "x <= 3/10; y <= 2; z <= 2; x <= 3; x whole",
    ),
    "fixed columns": (
        "NAME\nROWS\n L  my row\nCOLUMNS\n    my x      my row    2\nRHS\n              my row    1\nSOS\nENDATA",
        "2*my x <= 1",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_the_model_is_the_one_meant(name):
    text, meant = READ[name]
    assert summary(read(text)) == meant


@pytest.mark.parametrize("head", ["*SENSE:Maximize\n", "OBJSENSE\n MAX\n", "OBJSENSE MAXIMIZE\n"])
def test_an_mps_file_may_maximise(head):
    model = read(head + mps(" R cost -4\n"))
    assert (model.objective, model.offset, model.minimize) == ({"x": 2}, 4, False)


REFUSED = [
    (lp("c: x + 3 <= 5"), "line 4: a constant"),
    (lp("c: x <= 4 y"), "line 4: 'y' follows the right-hand side"),
    (lp("c: x <= y"), "line 4: .* all variables stand on the left"),
    (lp("c: x + my stock <= 4"), "line 4: .*no blanks"),
    (lp("c: 1 <= x >= 0"), "two sides"),
    (lp("c: x + y\n d: x <= 1"), "expected .*<="),
    (lp("c: x/0.9 - y <= 0"), "line 4: .*no division"),
    (lp("c: 1/2 x <= 1"), "no division"),
    (lp("c: x <= 1/2"), "no division"),
    (lp("c: 3 (x - y) <= 0"), "line 4: .*no brackets"),
    (lp("c: 3(x+y) <= 0"), "no brackets"),
    (lp("c: 3*x <= 1"), "no products"),
    (lp("c: x + trade_DK-west <= 4"), "line 4: trade_DK-west may be one name or an expression"),
    (GUROBI + lp("c: x + y <= 4\n d: x-y <= 1"), "line 6: x-y may be one name"),
    (lp("c: x + y <= 4\nBounds\n x-y <= 1"), "x-y may be one name"),
    ("min\nx\nst\nx + bin <= 2\ngeneral\nx\nbin\nend", "line 7: bin may be a variable or a heading"),
    (lp("c: x <= 1\nBounds\n x <= -1"), "variable x: .*negative upper bound"),
    (lp("c: x <= 9\nBounds\n x <= 5\nBinary\n x"), "variable x: it is binary, but"),
    (lp("c: x <= 9\nBounds\n x >= 1\n x free"), "line 7: the bound -inf follows the tighter 1"),
    (lp("c: x <= -inf"), "infinite on the wrong side"),
    (lp("c: x - setup <= 0\nBinary\n setpu"), "did you mean setup"),
    (lp("c: x + y <= 4\nBinary\n X"), "did you mean x"),
    (lp("c: x + y <= 4\nBinary\n x, y"), "not commas"),
    (lp("c: x + y <= 4\nGeneral\n x\nBinarys\n y"), "did you mean Binaries"),
    (lp("c: x + y−z <= 4"), "typeset"),
    (lp("c: x <= 1\nBounds\n x <= 4\nSemi-continuous\n x"), "semi-continuous"),
    (lp("c: x <= 1\nSOS\n s: S1:: x:1 y:2"), "SOS"),
    (lp("s: S1:: x:1 y:2"), "SOS"),
    (lp("c: b = 1 -> x <= 1\nBinary\n b"), "indicator"),
    (lp("c: x <= 1\nGeneral Constraints\n g: x = MAX ( y , 1 )"), "general constraints"),
    (lp("c: x <= 1", "x + [ x^2 ] / 2"), "quadratic"),
    (lp("c: [ x * y ] <= 1"), "quadratic"),
    (lp("c: x <= 1e99999"), "line 4: .*exponent"),
    (lp("c: x <= 1").removesuffix("End\n"), "cut short"),
    (lp("c: x <= 1") + " d: x <= 0\n", "line 6: text after `End`"),
    ("max: 3x;\nc1: x <= 2;\n", "line 1: expected Minimize or Maximize"),
    (mps(bounds=""), "x has no bounds, so some solvers take it as binary"),
    (mps(bounds=" UP B x 3\n UP B q 1\n"), "line 14: q has a bound"),
    (mps(bounds=" UP B x 3\n FR B x\n"), "follows the tighter 3"),
    (mps(bounds=" SC B x 3\n"), "semi-continuous"),
    (mps(bounds=" UP B x nan\n"), "expected a number"),
    (mps(" R d 1\n"), "unknown row 'd'"),
    (mps(" R c 1\n"), "two values for c"),
    (mps(" S cost 1\n"), "RHS has the sets R and S"),
    (mps(columns=" y c 1\n x c 1\n"), "x comes again"),
    (mps(rows=" G c\n"), "two rows are called c"),
    (mps("QCMATRIX c\n x x 1\n"), "quadratic"),
    (mps("INDICATORS\n IF c x 1\n"), "indicator"),
    (mps("RANGE\n R c 1\n"), "did you mean 'RANGES'"),
    (mps().removesuffix("ENDATA\n"), "cut short"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(pw.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("word", "meant", "note"),
    [
        ("0.10000000000000001", "1/10", ""),
        ("0.92195", "0.92195", ""),
        ("1234.5678", "1234.5678", ""),
        ("333333333333", "333333333333", ""),
        ("0.8333333333", "5/6", "as 5/6"),
        ("1.05263157895", "20/19", "as 20/19"),
        ("1.428571428571e-05", "1/70000", "as 1/70000"),
        ("0.33333333333333331", "1/3", "as 1/3"),
        (repr(1 / 0.92195), "20000/18439", "as 20000/18439"),
        (repr(0.1 + 0.2), "3/10", "as 0.3"),
        (repr(1000.3 - 1000.1), "1/5", "as 0.2"),
        ("0.66667", "0.66667", "2/3 may be meant"),
        (repr(0.85**0.5), repr(0.85**0.5), "digit for digit"),
    ],
)
def test_rounded_numbers(word, meant, note):
    model = read(lp(f"c: -{word} x <= {word}"), notes := [])
    assert model.rows["c"] == pw.Inequality({"x": -Fraction(meant)}, Fraction(meant))
    assert [note in each for each in notes] == [True] * bool(note)


def test_a_rounded_fraction_costs_no_integer_point_and_the_user_is_told(polywh, folder):
    (folder / "m.lp").write_text(lp("c: 0.166666666667 x + 0.166666666667 y <= 1\nGeneral\n x y"))
    run = polywh("facets", "m.lp", "--all")
    assert "x + y <= 6" in run.out and "0.166666666667 as 1/6" in run.err
    with pytest.warns(UserWarning, match="as 1/6"):
        pw.read_model("m.lp")


def test_names_are_printed_as_the_file_has_them(polywh, folder):
    (folder / "m.lp").write_text(lp("c: x + pump[3].in + P&L + n%_up <= 4"))
    assert "x + pump[3].in + P&L + n%_up <= 4" in polywh("facets", "m.lp", "--all").out
    assert polywh("inequality", "m.lp", "pump[3].in + P&L <= 4").status == 0


@pytest.mark.parametrize(("name", "text"), [("m.lp", lp("c: x <= 3")), ("m.mps", mps())])
@pytest.mark.parametrize(("ending", "packer"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_packed_files(polywh, folder, monkeypatch, name, text, ending, packer):
    (folder / name).write_text(text)
    (packed := folder / (name + ending)).write_bytes(packer.compress(text.encode()))
    assert pw.read_model(packed) == pw.read_model(name)
    assert polywh("vertices", packed, "--json").json == polywh("vertices", name, "--json").json
    packed.write_bytes(packed.read_bytes()[:-12])
    assert "cannot unpack" in polywh("facets", packed).err
    monkeypatch.setattr(files, "MAX_BYTES", 5000)
    packed.write_bytes(packer.compress(b" " * 10_000))
    assert (run := polywh("facets", packed)).status == 3 and "unpacks to at least 10,000 bytes" in run.err


def random_model(seed):
    """In HiGHS, and its inequalities and integer variables."""
    rng, solver, rows, whole = random.Random(seed), highspy.Highs(), set(), set()
    solver.silent()
    numbers = [1, -1, 2, 1500, *map(Fraction, ("1/10", "-5/4", "2/3", "-1/7", "20/19", "1/100000"))]
    names = [f"v{j}" for j in range(rng.randint(2, 5))]

    def state(terms, lower, upper):
        rows.update([pw.Inequality({name: -value for name, value in terms.items()}, -lower)] if lower > -inf else [])
        rows.update([pw.Inequality(terms, upper)] if upper < inf else [])

    for j, name in enumerate(names):
        ends = rng.choice([(0, inf), (-inf, inf), (0, 1), (-2, 3), (-inf, -1), (1, inf), (-5, -1)])
        solver.addCol(1, *ends, 0, [], [])
        solver.passColName(j, name)
        state({name: 1}, *ends)
        if rng.random() < 0.5:
            solver.changeColIntegrality(j, highspy.HighsVarType.kInteger)
            whole.add(name)
    for _ in range(3):
        weights, side = rng.choices(numbers, k=len(names)), rng.choice(numbers[:7])
        ends = rng.choice([(side, side), (-inf, side), (side, inf), (side, side + 2)])
        solver.addRow(*map(float, ends), len(names), range(len(names)), list(map(float, weights)))
        state(dict(zip(names, weights)), *ends)
    return solver, rows, whole


def assert_read_as(path, rows, whole):
    model = parse_model(files.read_text(path), path.suffix, [])
    assert {half for row in model.rows.values() for half in row.halves()} == rows
    assert {*model.binaries, *model.integers} == whole


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_what_highs_writes(tmp_path, ending):
    for solver, rows, whole in map(random_model, range(40)):
        solver.writeModel(str(path := tmp_path / f"m.{ending}"))
        assert_read_as(path, rows, whole)


@needs("glpsol")
@pytest.mark.parametrize(("option", "ending"), [("--wlp", "lp"), ("--wfreemps", "mps"), ("--wmps", "mps")])
def test_what_glpk_writes(tmp_path, option, ending):
    for solver, rows, whole in map(random_model, range(20)):
        solver.writeModel(str(given := tmp_path / "given.mps"))
        command = ["glpsol", "--freemps", given, "--check", option, path := tmp_path / f"m.{ending}"]
        subprocess.run(command, capture_output=True, check=True, timeout=60)
        assert_read_as(path, rows, whole)


def test_a_damaged_file_gives_no_traceback():
    rng, outcomes = random.Random(0), set()
    for text, _ in list(READ.values()) * 60:
        start = rng.randrange(len(text))
        damaged = text[:start] + rng.choice(["", "\n", " ", *"-:<[(*$1e", " inf "]) + text[start + rng.randrange(4) :]
        try:
            outcomes.add(type(read(damaged)))
        except pw.InputError:
            outcomes.add(pw.InputError)
    assert outcomes == {pw.Formulation, pw.InputError}


def test_names_stay_text_in_latex(polywh, folder):
    (folder / "m.lp").write_text(lp("c: x + P&L + n%_up + f[Süd-1] <= 4"))
    latex = polywh("facets", "m.lp", "--all", "--latex").out
    assert all(name in latex for name in (r"{P\&L}", r"{n\%\_up}", r"{f[S\textit{\"{u}}d\text{-}1]}"))
