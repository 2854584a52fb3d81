"""Programs written against a release keep working, and what it stored still opens. Never edit a release's folder."""

import contextlib
import copy
import json
import shutil
from pathlib import Path

import pytest
from release.surface import FILES, surface, write_files

import polywh as pw

HERE = Path(__file__).parent
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/surface.json"))}
HALF = pw.Instance(T=1, s0="1/2", Us=3)
SETUP = pw.Instance(T=1, s0=1, Us=3, sell_price=5, sell_fixed_cost=3)


def stored(*patterns):
    """Run a test on these files of each release."""
    paths = sorted(path for pattern in patterns for path in HERE.glob(f"*/stored/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parts[-3]}/{path.name}")


def calls_still_work(old, new):
    """Positions and names stay, and whatever is new or was optional may be left out."""
    if old is None or new is None:
        return old is None
    positional = [[name for name, kind, _ in each if kind.startswith("POSITIONAL")] for each in (old, new)]
    required = [{name for name, kind, needed in each if needed and not kind.startswith("VAR")} for each in (old, new)]
    kinds = {name: kind for name, kind, _ in new}
    widened = {"KEYWORD_ONLY": "POSITIONAL_OR_KEYWORD", "POSITIONAL_ONLY": "POSITIONAL_OR_KEYWORD"}
    return (
        positional[1][: len(positional[0])] == positional[0]
        and required[1] <= required[0]
        and all(kinds.get(name) in (kind, widened.get(kind, kind)) for name, kind, _ in old)
    )


def flag_still_works(old, new):
    choices_stay = new["choices"] is None or set(old["choices"] or [None]) <= set(new["choices"])
    return choices_stay and old["takes a value"] == new["takes a value"] and new["required"] <= old["required"]


def each_entry(works):
    return lambda old, new: all(name in new and works(old[name], new[name]) for name in old)


def flags_still_work(old, new):
    return each_entry(flag_still_works)(old, new) and not any(new[flag]["required"] for flag in new.keys() - old)


STILL_WORKS = {
    "names": calls_still_work,
    "errors": lambda old, new: set(old) <= set(new),
    "members": each_entry(calls_still_work),
    "flags": flags_still_work,
    "answers": lambda old, new: old["status"] == new["status"] and set(old["fields"]) <= set(new["fields"]),
    "claims": str.__eq__,
    "streams": str.__eq__,
}


def breaks(released, now):
    return [
        f"{part}: {name}"
        for part, works in STILL_WORKS.items()
        for name, old in released[part].items()
        if name not in now[part] or not works(old, now[part][name])
    ]


def test_all_that_each_release_offers_is_still_offered(tmp_path):
    with contextlib.chdir(tmp_path):
        now = surface()
    assert {name: breaks(released, now) for name, released in RELEASES.items()} == {name: [] for name in RELEASES}


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["names"].pop("solve"),
        lambda now: now["names"]["solve"].reverse(),
        lambda now: now["names"]["solve"].append(["gap", "KEYWORD_ONLY", True]),
        lambda now: now["names"]["sweep"].pop(),
        lambda now: now["errors"]["InputError"].remove("ValueError"),
        lambda now: now["members"]["plan"].pop("objective"),
        lambda now: now["flags"]["solve"].pop("--prices"),
        lambda now: now["flags"]["solve"]["--method"]["choices"].pop(),
        lambda now: now["answers"]["levels my.toml"]["fields"].pop(),
        lambda now: now["streams"].update(wide="0"),
    ],
)
def test_a_break_is_noticed(change):
    now = copy.deepcopy(released := RELEASES["cbd2a2f"])
    change(now)
    assert len(breaks(released, now)) == 1


@stored("certificate-*.json")
def test_stored_certificates_stay_valid(folder, path):
    write_files(FILES)
    found = pw.recheck(path, pw.load_claims("claims.py"))
    assert found.valid, found


@pytest.mark.slow
@stored("paper-proofs.json")
def test_the_stored_proofs_of_the_paper_stay_valid(path):
    found = pw.recheck(path)
    assert found.valid, found


@stored("instance.*")
def test_stored_instances_open_whole(path):
    instance, written = pw.read_instance(path), json.loads(path.with_suffix(".json").read_text())
    assert {"format_version": 1, "name": instance.name, **instance.to_json()} == written


@stored("vertices.ext", "vertices.poi", "hull.*", "model.*")
def test_stored_polyhedra_and_models_open_whole(path):
    assert pw.read_polyhedron(path).vertices == pw.vertices(HALF, "P2" if path.stem == "model" else "P1")


@stored("extended.lp")
def test_a_stored_extended_formulation_opens_whole(path):
    assert pw.read_polyhedron(path).project(pw.variable_names(HALF, "P2")) == pw.hull(HALF, "P2")


@stored("cuts.lp")
def test_a_stored_model_with_cuts_opens_whole(path):
    model = pw.read_model(path)
    assert pw.integer_hull(model) == pw.hull(SETUP, "P1")
    assert pw.integer_hull(model, relaxation=True).violator(pw.variable("y1") <= pw.variable("z1")) is None


@stored("vertices.json", "vertices.csv", "plan.csv")
def test_files_for_other_programs_are_written_as_before(folder, path):
    if path.stem == "plan":
        pw.write_plan(pw.solve(SETUP, "IP1"), path.name)
    else:
        pw.write_vertices(HALF, "P1", path.name)
    assert (folder / path.name).read_text() == path.read_text()


@stored("sweep.jsonl")
def test_a_stored_sweep_resumes_and_its_instances_stay_the_same(folder, path):
    shutil.copy(path, "resumed.jsonl")
    resumed, fresh = (
        pw.sweep(f"{name}.jsonl", ["theorem-1"], ["vertices"], count=6, workers=1) for name in ("resumed", "fresh")
    )
    assert (resumed.resumed, fresh.resumed) == (4, 0)
    assert len({frozenset(path.read_text().splitlines()) for path in folder.glob("*.jsonl")}) == 1
