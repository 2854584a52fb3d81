import matplotlib
import pytest
from helpers import HOSTILE, ROOT, compiles, needs
from matplotlib.figure import Figure
from plots.cases import GAPPED, ODD, gallery, growth, options_for, texts

import polywh as pw
from experiments.samples import battery, hourly_prices, sample
from figures import make_figures
from polywh.cli.arguments.figures import FIGURE_KINDS
from polywh.plots.figures import KINDS, drawing_of, rendered


def test_the_command_offers_every_kind():
    assert tuple(KINDS) == FIGURE_KINDS


@pytest.mark.parametrize("kind", FIGURE_KINDS)
def test_each_kind_draws_on_a_given_axes(kind):
    ax = Figure().add_subplot()
    assert pw.draw(kind, GAPPED, "P2", ax=ax, **options_for(kind)) is ax
    assert ax.lines or ax.patches or ax.child_axes
    ax.figure.draw_without_rendering()


def test_a_given_axes_keeps_the_coordinates_of_the_data():
    ax = pw.draw("projection", sample("equal", 1), ax=Figure().add_subplot(), variables=["y1", "z1"])
    assert [[1, 1 / 3]] in [line.get_xydata().tolist() for line in ax.lines]
    turnable = Figure().add_subplot(projection="3d")
    assert len(pw.draw("projection", sample("equal", 1), ax=turnable, variables=["x1", "y1", "w1"]).collections) == 2
    turnable.figure.draw_without_rendering()
    with pytest.raises(pw.InputError, match="3D Axes"):
        pw.draw("levels", sample("equal", 1), ax=turnable)


@pytest.mark.parametrize("ending", ["pdf", "svg", "png", "tex"])
def test_the_same_input_gives_the_same_bytes(folder, ending):
    pw.save_figure("network", pw.read_instance("varying.toml"), f"first.{ending}")
    with matplotlib.rc_context({"font.size": 30, "lines.linewidth": 9}):
        pw.save_figure("network", pw.read_instance("varying.toml"), f"second.{ending}")
    data = (folder / f"first.{ending}").read_bytes()
    assert data == (folder / f"second.{ending}").read_bytes()
    assert ending != "pdf" or (b"FontFile2" in data and b"Type3" not in data and b"CreationDate" not in data)


@pytest.mark.slow
def test_the_figures_folder_is_up_to_date():
    """TikZ is compared in full; the other formats' bytes depend on matplotlib's version."""
    names = {f"{name}.{ending}" for name in make_figures.FIGURES for ending in ("svg", "pdf", "tex")}
    stored = {path.name for path in (ROOT / "figures").iterdir() if path.suffix in (".svg", ".pdf", ".tex")}
    assert stored - {"staircase.svg"} == names - {f"{name}.tex" for name in make_figures.WITHOUT_TIKZ}
    for name, drawing in gallery().items():
        assert rendered(drawing, "tex") == (ROOT / f"figures/{name}.tex").read_bytes(), name


@pytest.mark.slow
def test_the_figures_folder_can_be_made(tmp_path):
    make_figures.main(tmp_path)
    made = {path.name: path.read_text() for path in tmp_path.glob("*.tex")}
    assert made.pop("gap.tex")  # its shares depend on the LP solver's version
    assert made == {name: (ROOT / "figures" / name).read_text() for name in made}


@needs("pdflatex")
def test_tikz_and_latex_compile(polywh, folder):
    polywh("figure", "network", "equal.toml", "-o", "network.tex")
    parts = [r"\input{network}"]
    (folder / "hostile.py").write_text(HOSTILE)
    polywh("report", "equal.toml", "--claims", "hostile.py", "-o", "tables.tex")
    parts += [
        r"\input{tables}",
        polywh("facets", "equal.toml", "--latex", "--symbolic").out,
        polywh("facets", "equal.toml", "--latex").out,
    ]
    assert compiles(folder, "\n\n".join(parts))


def test_a_trajectory_shows_why_a_point_is_not_critical():
    assert {"sub-extreme", "stock-extreme", "also feasible"} <= set(gallery()["not_critical"].legend)
    assert "also feasible" not in gallery()["trajectory"].legend


def test_a_network_says_what_it_leaves_out():
    assert set(gallery()["g2"].legend) == {"(a) arc", "longest path"}
    assert "arcs are not drawn" in drawing_of("network", ODD["twelve periods"]).notes[0]
    with pytest.raises(pw.SizeLimitError, match="nodes to draw"), pw.limited(max_size=200):
        drawing_of("network", sample("equal", 90))


def test_symbolic_diagrams_have_the_papers_symbols_and_no_numbers_of_the_instance(polywh, folder):
    long, short = (texts(drawing_of("flow", sample("steady", T), symbolic=True)) for T in (40, 3))
    assert {r"$x_{T}\leq U^x_{T}$", "$s_{T-1}$", r"$\cdots$", "$s_0$"} <= set(long)
    assert r"$y_{3}\leq U^y_{3}$" in short and r"$\cdots$" not in short
    assert r"$L^x_{T}w_{T}\leq x_{T}\leq U^x_{T}w_{T}$" in texts(drawing_of("split", None, "IP4", symbolic=True))
    assert polywh("figure", "flow", "--symbolic", "-o", "bare.tex").status == 0
    assert polywh("figure", "flow", "--symbolic", "-o", "long.tex", "long.toml").status == 0
    assert (folder / "bare.tex").read_text() == (folder / "long.tex").read_text()


def test_the_levels_are_written_only_where_all_have_room():
    assert {"13", "87", "$|S_{1}| = 8$"} <= set(texts(gallery()["levels"]))
    assert not drawing_of("levels", pw.Instance(T=9, s0=1, Us=100, Ux=7, Uy=11)).scenes[0].labels


def test_growth_reaches_the_facets_of_four_periods():
    assert "3,079" in texts(growth()) and "facets beyond $T = 4$" in growth().notes[0]


@pytest.mark.slow
def test_a_plan_by_day_has_each_period_at_its_day_and_hour():
    instance = battery(hourly_prices(250))
    price, traded, stock = (scene.raster.values for scene in drawing_of("plan", instance, "IP2", per_day=24).scenes)
    plan = pw.solve(instance, "IP2")
    for t in range(250):
        day, hour = divmod(t, 24)
        expected = instance.p[t], plan["y"][t] - plan["x"][t], plan["s"][t]
        assert (price[hour, day], traded[hour, day], stock[hour, day]) == tuple(map(float, expected))


@pytest.mark.parametrize(("T", "rows"), [(240, 24), (8759, 24), (17568, 48), (355, None), (48, None)])
def test_days_are_assumed_only_of_whole_days_or_a_year(T, rows):
    drawing = drawing_of("plan", pw.Instance(T=T, Us=1), "LP0")
    raster = drawing.scenes[0].raster
    assert (raster and len(raster.values)) == rows
    assert any(f"taken to be {rows} periods" in note for note in drawing.notes) == bool(rows)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("levels equal.toml --symbolic", "--symbolic goes with the figure `flow` or `split`"),
        ("flow equal.toml --per-day 2", "--per-day goes with the figure `plan`"),
        ("flow equal.toml --point missing.json", "--point goes with the figure `trajectory`"),
        ("flow", "needs an instance, unless it is symbolic"),
        ("flow --symbolic --prices p.csv", "--prices goes with an INSTANCE"),
        ("flow equal.toml --width 1", "from 2.5 to 20 inches"),
        ("plan equal.toml --per-day 3", "from 1 to T = 2"),
        ("plan equal.toml --per-day 2", "no TikZ form"),
        ("projection equal.toml --view 30,20", "three variables"),
        ("projection equal.toml --variables x1,y1,w1 --view 30", "an azimuth and an elevation"),
        ("value equal.toml --seed 1", "--seed goes with the figure `trajectory`"),
        ("value equal.toml --family ramp", "--family goes with the figure `gap` or `blocks`"),
        ("value equal.toml --after 3", "each from 1 to T = 2"),
        ("value equal.toml --row y1=0", "one linear inequality"),
        ("value equal.toml --row y1<=min(x1,w1)", "one linear inequality"),
        ("value equal.toml --row 1e400*y1<=1", "too large to draw"),
        ("gap equal.toml", "no gap"),
        ("gap equal.toml --row y1<=1", "--row goes with the figure `region` or `value` or `blocks`"),
        ("region equal.toml --variables s0,Uy2", "needs a row"),
        ("region equal.toml --row y1<=1", "two parameters"),
        ("region equal.toml --row y1<=1 --variables s0,Uy3", "beyond the instance's horizon"),
        ("region equal.toml --row y1<=1 --variables U,Uy1", "set the same bound"),
        ("region equal.toml --row y1<=1 --variables s0,x1", "unknown parameter 'x1'"),
        ("region equal.toml --row y1<=1 --variables s0,U --up-to 0,3", "two positive numbers"),
        ("region equal.toml --row y1<=1/s0 --variables s0,U", "at s0 = 0, U = 0: 'y1<=1/s0', column 7"),
    ],
)
def test_bad_options_are_refused(polywh, folder, line, message):
    run = polywh("figure", *line.split(), "-o", "out.tex")
    assert run.status == 2 and message in run.err and not (folder / "out.tex").exists()


def test_python_refuses_options_too():
    with pytest.raises(pw.InputError, match="`seed` goes with the figure `trajectory`"):
        pw.draw("flow", sample("equal", 1), seed=1)
    with pytest.raises(pw.InputError, match="did you mean 'variables'"):
        pw.draw("projection", sample("equal", 1), variable=["x1", "w1"])


def test_jupyter_shows_mathematics():
    instance = sample("equal", 1)
    facets = pw.find_facets(instance)
    shown = [
        instance,
        pw.reference_hull(instance, "P1"),
        pw.vertices(instance),
        pw.vertices(instance)[0],
        facets,
        facets[0],
        pw.symbolic_facets(facets)[0],
    ]
    assert all(each._repr_latex_().startswith("$") for each in shown)
    results = pw.verify("p4-extends-p0")
    assert "x_{1}" in results[0]._repr_markdown_() and "<td>refuted</td>" in results._repr_html_()
    assert pw.examine(instance, "x1 <= 3")._repr_markdown_().startswith(r"$x_{1} \le 3$")


def test_three_variables_give_a_solid_that_can_be_turned():
    from matplotlib import pyplot

    solid, printed = (
        pw.draw("projection", pw.Instance(T=2, s0=2, Us=7, Ux=3), variables=["x1", "y2", "z2"], **more)
        for more in ({}, {"width": 4})
    )
    solid.view_init(20, 40)
    pyplot.close("all")
    assert (solid.name, printed.name) == ("3d", "rectilinear")
