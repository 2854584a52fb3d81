import pytest


def test_a_model_file_gets_its_discovery(polywh, folder):
    run = polywh("report", "lot-sizing", "--max-T", 4, "-o", "lots.html", "--json")
    page = (folder / "lots.html").read_text()
    assert run.status == 0 and run.json["output"] == "lots.html" and run.json["tested_at"] == 4
    assert "polywh report lot-sizing --max-T=4 -o lots.html" in page and "proved for every T" in page


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("equal.toml lot-sizing", "that one file"),
        ("lot-sizing --claim theorem-1", "--claim goes with claims on instances"),
        ("equal.toml --max-T 3", "--max-T goes with a model file"),
    ],
)
def test_options_of_the_other_report_are_refused(polywh, folder, line, message):
    run = polywh("report", *line.split(), "-o", "out.html")
    assert run.status == 2 and message in run.err and not (folder / "out.html").exists()
