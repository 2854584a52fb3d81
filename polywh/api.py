"""The public API. Every name here is kept working in later releases; the modules behind them may move."""

from polywh.certificates.recheck import recheck
from polywh.certificates.writing import certificate, write_certificate
from polywh.claims.claim import Claim, Erratum, Scope, claim, installed_claims, load_claims
from polywh.claims.comparison import compare, compare_projection
from polywh.claims.evidence import (
    Outcome,
    Violation,
    among,
    at_most,
    describes,
    every,
    for_all,
    same_points,
    same_polyhedra,
    same_value,
    valid_for,
)
from polywh.claims.generators import generate
from polywh.claims.proving import prove
from polywh.claims.search import falsify
from polywh.claims.verification import verify
from polywh.cutting.loop import cuts
from polywh.cutting.separator import separator
from polywh.cutting.solvers import add_to_highs, add_to_scip
from polywh.discovery.discovering import discover
from polywh.discovery.symbolic.facets import symbolic_facets
from polywh.errors import EngineError, InputError, PolywhError, SizeLimitError, TimeLimitError, UndecidedError
from polywh.examining.examination import examine, examine_family
from polywh.examining.points import separate
from polywh.families.catalogue.family import Family
from polywh.families.finding import find_facets
from polywh.formats.exchange import export, read_model, read_polyhedron, write_polyhedron
from polywh.formats.families import read_families
from polywh.formats.instances import read_instance, write_instance
from polywh.formats.plans import write_plan
from polywh.formats.prices.reader import read_prices
from polywh.formats.results import write_vertices
from polywh.formats.strengthened import write_cuts
from polywh.hulls.hull import hull
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import variable_names
from polywh.model.period_model import PeriodModel
from polywh.plots.figures import draw, save_figure
from polywh.polyhedra.points import Point, PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.proofs.evaluating import conclusion_at
from polywh.proofs.inequalities import prove_row
from polywh.proofs.periods import Period
from polywh.proofs.reading import statement
from polywh.proofs.statements import Statement
from polywh.proofs.terms import Formula, Term, all_of, any_of, cases, maximum, minimum
from polywh.reference.hulls import best_value
from polywh.reference.integer_hulls import feasible_set_vertices, integer_hull
from polywh.reference.values import maximize, value_functions
from polywh.reports.models import write_model_report
from polywh.reports.page import write_report
from polywh.rows.linear import Equation, Inequality, variable
from polywh.runtime.limits import limited, require_size
from polywh.solving.solver import solve
from polywh.solving.vertices import (
    reference_hull,
    reference_optimum,
    reference_vertices,
    vertices,
)
from polywh.sweeps.sweep import sweep
from polywh.theory.automaton import count_vertices
from polywh.theory.critical import criticality, split_periods
from polywh.theory.enumeration import critical_points, iter_vertices, random_vertices, vertex_array
from polywh.theory.extended import extended_formulation, formulation_on
from polywh.theory.levels import stock_levels
from polywh.theory.networks import covering_paths, find_path, longest_path, network, sell_buy_cycles

__all__ = [
    "Claim",
    "EngineError",
    "Equation",
    "Erratum",
    "Family",
    "Formula",
    "Formulation",
    "Inequality",
    "InputError",
    "Instance",
    "Outcome",
    "Period",
    "PeriodModel",
    "Point",
    "PointSet",
    "Polyhedron",
    "PolywhError",
    "Scope",
    "SizeLimitError",
    "Statement",
    "Term",
    "TimeLimitError",
    "UndecidedError",
    "Violation",
    "add_to_highs",
    "add_to_scip",
    "all_of",
    "among",
    "any_of",
    "at_most",
    "best_value",
    "cases",
    "certificate",
    "claim",
    "compare",
    "compare_projection",
    "conclusion_at",
    "count_vertices",
    "covering_paths",
    "critical_points",
    "criticality",
    "cuts",
    "describes",
    "discover",
    "draw",
    "every",
    "examine",
    "examine_family",
    "export",
    "extended_formulation",
    "falsify",
    "feasible_set_vertices",
    "find_facets",
    "find_path",
    "for_all",
    "formulation",
    "formulation_on",
    "generate",
    "hull",
    "installed_claims",
    "integer_hull",
    "iter_vertices",
    "limited",
    "load_claims",
    "longest_path",
    "maximize",
    "maximum",
    "minimum",
    "network",
    "prove",
    "prove_row",
    "random_vertices",
    "read_families",
    "read_instance",
    "read_model",
    "read_polyhedron",
    "read_prices",
    "recheck",
    "reference_hull",
    "reference_optimum",
    "reference_vertices",
    "require_size",
    "same_points",
    "same_polyhedra",
    "same_value",
    "save_figure",
    "sell_buy_cycles",
    "separate",
    "separator",
    "solve",
    "split_periods",
    "statement",
    "stock_levels",
    "sweep",
    "symbolic_facets",
    "valid_for",
    "value_functions",
    "variable",
    "variable_names",
    "verify",
    "vertex_array",
    "vertices",
    "write_certificate",
    "write_cuts",
    "write_instance",
    "write_model_report",
    "write_plan",
    "write_polyhedron",
    "write_report",
    "write_vertices",
]
