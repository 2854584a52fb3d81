"""Each stated limit on input refuses before the work starts, and each slip in an instance gets its hint."""

import pytest

import polywh as pw

BINARIES = " ".join(f"b{j}" for j in range(40))
TOO_LARGE = {
    "digits.toml": ("vertices {}", f"T = 1\nUs = {'7' * 20_000}\n", "line 2 has a number of 20,000 digits"),
    "periods.toml": ("levels {}", "T = 1e12\nUs = 1\n", "1,000,000,000,000 periods"),
    "vendors.toml": ("levels {}", "T = 1e6\nUs = 1\n" + "[[vendors]]\n" * 50, "50,000,000 periods"),
    "export.toml": ("export {} -o a.lp", "T = 1e6\nUs = 1\n", "1,000,000 periods"),
    "wide.ine": ("facets {}", "begin\n0 50000 integer\nend\n", "49,999 variables"),
    "wide.ieq": ("vertices {}", "DIM = 5000\nINEQUALITIES_SECTION\nEND\n", "5,000 variables"),
    "wide.lp": ("facets {}", f"Min\n {' + '.join(f'x{j}' for j in range(3000))}\nEnd\n", "at least 2,001 variables"),
    "wide.csv": ("solve equal.toml --prices {}", "price;" * 5_000 + "\n" + "1;" * 5_000, "5,001 columns"),
    "long.csv": ("solve equal.toml --prices {}", "1\n" * 3_000_000, "3,000,000 lines"),
    "many.lp": (
        "facets {}",
        f"Min\n s + {BINARIES.replace(' ', ' + ')}\nBinary\n {BINARIES}\nEnd\n",
        "20,001 settings",
    ),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_refusal_names_the_size(polywh, folder, name):
    command, text, size = TOO_LARGE[name]
    (folder / name).write_text(text)
    run = polywh(*command.format(name).split())
    assert run.status == 3 and size in run.err and "--max-size" in run.err


def test_a_large_file_is_refused_unread(polywh, folder):
    with (folder / "{large}.csv").open("wb") as file:
        file.truncate(10**9)
    run = polywh("solve", "equal.toml", "--prices", "{large}.csv", "--periods", 2)
    assert run.status == 3 and "{large}.csv has at least 1,000,000,000 bytes" in run.err


def test_a_small_max_size_does_not_lower_the_limits_on_input(polywh):
    assert polywh("convert", "equal.toml", "equal.json", "--max-size", 3).status == 0


@pytest.mark.parametrize("text", ["T = 1\nUs = 2e{}\n", '{{"T": 1, "Us": 2e{}}}'])
@pytest.mark.parametrize("exponent", ["9" * 30, "-" + "9" * 30, "99999"])
def test_a_huge_exponent_is_bad_input(polywh, folder, text, exponent):
    (folder / "huge.toml").write_text(text.format(exponent))
    run = polywh("solve", "huge.toml")
    assert run.status == 2 and "huge.toml: Us: " in run.err and "4 digits for an exponent" in run.err


@pytest.mark.parametrize(
    ("key", "hint"),
    [("terminal_stock", "end the lists `Ls` and `Us`"), ("leakage", "model file"), ("efficiency", "charge_eff")],
)
def test_keys_that_users_expect(key, hint):
    with pytest.raises(pw.InputError, match=hint):
        pw.Instance(T=1, Us=1, **{key: 1})


def test_the_hint_for_a_final_stock_works():
    assert pw.solve(pw.Instance(s0=5, Ls=[0, 2], Us=[9, 2], price=[1, 3]), "IP2")["s"][-1] == 2
