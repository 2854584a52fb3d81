"""What a release offers to programs, as plain data.

To pin a new release, run this file on it: `python surface.py FOLDER` writes surface.json and stored/ there.
"""

import argparse
import contextlib
import hashlib
import inspect
import io
import json
import shlex
import sys
import tempfile
from pathlib import Path

import polywh as pw
from polywh.cli import main
from polywh.cli.arguments import build_parser

FILES = {
    "my.toml": "s0 = 3\nUs = [7, 9]\nUx = [4, 3]\nUy = [2, 5]\nprice = [10, 12]\n",
    "store.toml": "Us = 2\n",
    "stuck.toml": "T = 1\ns0 = 9\nUs = 1\n",
    "prices.csv": "price\n1\n4\n",
    "inside.json": '{"x1": 0, "x2": 0, "y1": 1, "y2": 0, "s1": 2, "s2": 2}',
    "outside.json": '{"x1": 0, "x2": 0, "y1": 3, "y2": 0, "s1": 0, "s2": 0}',
    "strip.ine": "H-representation\nbegin\n2 3 integer\n0 1 0\n1 -1 0\nend\n",
    "setup.toml": "T = 1\ns0 = 1\nUs = 3\nsell_price = 5\nsell_fixed_cost = 3\n",
    "lot.lp": "min\n make\nst\n make + spare >= 3\n make - 10 setup <= 0\nbinary\n setup\nend\n",
    "families.py": """import polywh as pw

class FirstSale(pw.Family):
    name = "first-sale"

    def members(self):
        yield "y1 <= s0*z1"
""",
    "claims.py": """import polywh as pw

@pw.statement(model="P1")
def never_before_a_purchase(t):
    "Until the first purchase, the stock is at most s0."
    idle = t.keep("idle", t.recall("idle", True, "nothing is bought yet") & (t.w == 0))
    return idle.implies(t.s <= t.s0)

@pw.claim("needs-a-purchase", proof=never_before_a_purchase)
def needs_a_purchase(instance):
    "Without a purchase, the first stock is at most s0."
    return all(p["w1"] or p["s1"] <= instance.s0 for p in pw.reference_vertices(instance, "P1"))
""",
}
COMMANDS = [
    "verify my.toml --claim theorem-1",
    "verify --claim equal-stock-bounds-fix-stock --certificate refuted.json",
    "verify --list",
    "falsify p4-extends-p0",
    "falsify theorem-2 --budget 2",
    "recheck refuted.json",
    "sweep --claim theorem-2 --statistic vertices --count 2 --workers 1 -o sweep.jsonl",
    "report store.toml --claim theorem-2 -o report.html",
    "report my.toml --claim theorem-2 -o report.tex",
    "vertices my.toml",
    "vertices my.toml --count",
    "vertices my.toml --random 2",
    "vertices strip.ine",
    "levels my.toml",
    "compare my.toml",
    "compare my.toml --against relaxation",
    "facets my.toml",
    "facets my.toml --family flow-cover --symbolic",
    "facets strip.ine",
    "inequality my.toml 'y1 <= 2*z1'",
    "inequality my.toml 'y1 <= z1'",
    "separate my.toml inside.json --model P0",
    "separate my.toml outside.json --model P0",
    "solve my.toml --model IP4",
    "solve my.toml --method window",
    "solve my.toml --method network",
    "solve store.toml --prices prices.csv",
    "solve stuck.toml",
    "vertices my.toml --max-size 1",
    "export my.toml -o my.lp",
    "convert my.toml my.json",
    "figure flow my.toml -o flow.tex",
    "figure value my.toml -o value.tex",
    "prove needs-a-purchase --claims claims.py --workers 1",
    "prove equal-stock-bounds-fix-stock --workers 1",
    "prove --row 'sum(y) <= s0 + before(x)' --smt row.smt2",
    "prove --row 'y2 <= Uy*z2' --bounds steady --given 's0 <= Us'",
    "prove --row 'y2 <= s0*z2' --when",
    "verify my.toml --claims claims.py --claim needs-a-purchase --workers 1",
    "cuts setup.toml -o strong.lp",
    "cuts setup.toml --families families.py --family first-sale --together",
    "facets my.toml --folded",
    "facets setup.toml --families families.py",
    "inequality my.toml 'y2 <= min(x1, 4*w1) + s0*z2'",
    "solve my.toml --model IP2 --gap 1%",
    "facets lot.lp",
    "vertices lot.lp",
    "vertices lot.lp --relaxation",
    "inequality lot.lp 'spare + 3 setup >= 3'",
    "inequality lot.lp 'spare <= 3'",
    "compare lot.lp --against relaxation",
    "convert lot.lp lot.ine --project make,setup",
    "export my.toml -o my.mps",
]
STORED = {
    "certificate-counterexample.json": "verify --claim equal-stock-bounds-fix-stock --certificate",
    "certificate-facet.json": "inequality my.toml 'y1 <= 2*z1' --certificate",
    "certificate-violated.json": "inequality my.toml 'y1 <= z1' --certificate",
    "certificate-inside.json": "separate my.toml inside.json --model P0 --certificate",
    "certificate-cut.json": "separate my.toml outside.json --model P0 --certificate",
    "certificate-projection.json": "compare setup.toml --certificate",
    "certificate-difference.json": "compare my.toml --against relaxation --certificate",
    "certificate-optimum.json": "solve my.toml --model IP2 --certificate",
    "certificate-gap.json": "solve my.toml --model IP2 --gap 1% --certificate",
    "certificate-infeasible.json": "solve stuck.toml --certificate",
    "certificate-proved-row.json": "prove --row 'sum(y) <= s0 + before(x)' --certificate",
    "certificate-given.json": "prove --row 'sum(x) <= U - s0 + sum(y)' --bounds equal --given 's0 <= U' --certificate",
    "certificate-one-horizon.json": "prove --row 'y2 <= x1 + s0*z2' --given 'Ux <= Us' --certificate",
    "certificate-condition.json": "prove --row 'y2 <= s0*z2' --when --certificate",
    "certificate-own-claim.json": "prove needs-a-purchase --claims claims.py --certificate",
    "certificate-refuted-claim.json": "prove equal-stock-bounds-fix-stock --certificate",
    "paper-proofs.json": "prove --workers 1 --certificate",
    "sweep.jsonl": "sweep --claim theorem-1 --statistic vertices --count 4 --workers 1 -o",
    "plan.csv": "solve setup.toml -o",
    **{f"instance{ending}": "convert full.toml" for ending in (".toml", ".json")},
    **{f"vertices{ending}": "vertices half.toml --model P1 -o" for ending in (".ext", ".poi", ".csv", ".json")},
    **{f"hull{ending}": "export half.toml --model P1 -o" for ending in (".ine", ".ieq")},
    **{f"model{ending}": "export half.toml --model IP2 -o" for ending in (".lp", ".mps")},
    "extended.lp": "export half.toml --model IP2 --extended -o",
    "cuts.lp": "cuts setup.toml -o",
}
"""The command that writes each stored file."""
STORED_FROM = {
    "half.toml": 'T = 1\ns0 = "1/2"\nUs = 3\n',
    "full.toml": 'name = "full"\ns0 = "1/3"\nUs = [7, 9]\nLs = 1\nUx = 4\nLx = 1\nUy = 2.5\nLy = 1\n'
    "buy_price = [3, 4]\nsell_price = 2\nholding_cost = 0.1\nbuy_fixed_cost = 1\nsell_fixed_cost = 2\n",
}
GENERATORS = (
    "general equal time-independent lattice degenerate wide lower-bounds time-independent-lower-bounds vendors convex "
    "mixed box box-lower-bounds mixed-convex fast sparse extreme roomy coincident no-ties sharp-equal "
    "sharp-time-independent sharp-lower-bounds sharp-time-independent-lower-bounds sharp-vendors"
)


def parameters(function):
    """Each with its kind, and whether it must be given."""
    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, each.default is each.empty] for each in found]


def results():
    """An object of each kind that the API hands out."""
    instance = pw.read_instance("my.toml")
    facets, refuted = pw.find_facets(instance), pw.verify("equal-stock-bounds-fix-stock")
    point, difference = pw.vertices(instance)[0], pw.compare(instance, against="relaxation")
    cuts, proofs = pw.cuts(pw.read_instance("setup.toml")), pw.prove(pw.load_claims("claims.py"), workers=1)
    proof, refutation = pw.prove_row("sum(y) <= s0 + before(x)"), pw.prove_row("y2 <= s0*z2", when=True)
    folding, functions, seen = facets.folded(), pw.value_functions(instance), {}

    @pw.statement(model="P1")
    def stated(t):
        """Stock is not negative."""
        seen.update({"period": t, "term": t.s, "condition": t.s >= 0})
        return t.s >= 0

    assert stated.system  # which runs it
    return {
        "instance": instance,
        "vendor": instance.vendors[0],
        "formulation": pw.formulation(instance),
        "expression": pw.variable("x"),
        "row": pw.variable("x") <= 1,
        "point": point,
        "points": pw.vertices(instance),
        "polyhedron": pw.reference_hull(instance),
        "criticality": pw.criticality(instance, point),
        "plan": pw.solve(instance),
        "prices": pw.read_prices("prices.csv"),
        "facets": facets,
        "facet": facets[0],
        "formula": pw.symbolic_facets(facets.where(["flow-cover"]))[0],
        "examination": pw.examine(instance, "y1 <= 2*z1"),
        "family report": pw.examine_family(instance, lambda _: ["y1 <= 2*z1"]),
        "membership": pw.separate(instance, point, "P0"),
        "comparison": difference,
        "witness": difference.witness,
        "results": refuted,
        "result": refuted[0],
        "claim": refuted[0].claim,
        "scope": refuted[0].claim.scope,
        "counterexample": refuted[0].counterexample,
        "violation": refuted[0].counterexample.violation,
        "recheck": pw.recheck(pw.certificate(refuted[0])),
        "sweep": pw.sweep("few.jsonl", statistics=["levels"], count=1, workers=1),
        "cuts": cuts,
        "cut": cuts.cuts[0],
        "share": cuts.families[0],
        "family": type("Empty", (pw.Family,), {"name": "empty", "members": lambda self: []})(instance, "P1"),
        "folding": folding,
        "fold": folding[0],
        "folded examination": pw.examine(instance, "y2 <= min(x1, 4*w1) + s0*z2"),
        "value functions": functions,
        "own model": pw.read_model("lot.lp"),
        "claim proofs": proofs,
        "claim proof": proofs[0],
        "row proof": proof,
        "invariant": proof.invariant,
        "run": refutation.counterexample,
        "row condition": refutation.condition,
        "erratum": refuted[0].claim.erratum,
        "statement": stated,
        **seen,
    }


def members(value):
    """Public attributes, and the parameters of polywh's own methods."""
    found = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
    own = {name for name, each in found.items() if inspect.ismethod(each) and each.__module__.startswith("polywh")}
    return {name: parameters(found[name]) if name in own else None for name in found}


def flags():
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    return {
        name: {
            flag: {"takes a value": action.nargs != 0, "required": action.required, "choices": action.choices}
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
        }
        for name, parser in commands.choices.items()
    }


def fields(value, path=""):
    """The path and type of everything in a JSON value. Keys that are variables or families count as one."""
    if isinstance(value, dict):
        named = not path.endswith((".coefficients", ".point", ".vertex", ".families", "vertices[]", ".choices"))
        named = named and not (path == ".witness" and "x1" in value)
        return {field for key, each in value.items() for field in fields(each, f"{path}.{key if named else '*'}")}
    if isinstance(value, list):
        return {path}.union(*(fields(each, f"{path}[]") for each in value))
    return {path} if value is None else {path, f"{path}: {type(value).__name__}"}


def answer(command):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        status = main([*shlex.split(command), "--json"])
    return {"status": status, "fields": sorted(fields(json.loads(output.getvalue())))}


def write_files(files):
    for name, text in files.items():
        Path(name).write_text(text)


def stream(generator):
    instances = [pw.generate(generator, index, seed=1).to_json() for index in range(40)]
    return hashlib.sha256(json.dumps(instances).encode()).hexdigest()[:16]


def surface():
    write_files(FILES)
    public = {name: getattr(pw, name) for name in pw.__all__}
    errors = {name: each for name, each in public.items() if inspect.isclass(each) and issubclass(each, Exception)}
    return {
        "names": {name: parameters(v) if callable(v) and name not in errors else None for name, v in public.items()},
        "errors": {name: [base.__name__ for base in error.__mro__] for name, error in errors.items()},
        "members": {kind: members(value) for kind, value in results().items()},
        "flags": flags(),
        "answers": {command: answer(command) for command in COMMANDS},
        "claims": {claim.id: claim.expected for claim in pw.installed_claims()},
        "streams": {generator: stream(generator) for generator in GENERATORS.split()},
    }


def lines(value, depth):
    """JSON with one line for each entry at the given depth."""
    if not depth or not isinstance(value, dict):
        return json.dumps(value)
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {lines(each, depth - 1)}" for key, each in value.items()) + "\n}"


def pin(folder):
    (folder / "stored").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        (folder / "surface.json").write_text(lines(surface(), 2) + "\n")
        write_files(STORED_FROM)
        for name, command in STORED.items():
            main([*shlex.split(command), str(folder / "stored" / name)])


if __name__ == "__main__":
    pin(Path(sys.argv[1]).resolve())
