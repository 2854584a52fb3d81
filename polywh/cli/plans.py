"""solve."""

import os
from argparse import Namespace

from polywh.cli.inputs import model_of, protect_inputs, subject_of
from polywh.cli.output import Answer, columns, note
from polywh.errors import InputError, located
from polywh.formats.plans import write_plan
from polywh.model.formulations import objective_columns
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.model.period_model import PeriodModel
from polywh.model.plans import Plan, readable
from polywh.solving import solver

SHOWN_PERIODS = 48
SHOWN_DIGITS = 6


def _table(plan: Plan) -> str:
    cells = ([readable(value, SHOWN_DIGITS) for value in plan[name][:SHOWN_PERIODS]] for name in plan.names)
    table, hidden = (
        columns([["t", *plan.names], *zip(range(1, SHOWN_PERIODS + 1), *cells)]),
        plan.instance.T - SHOWN_PERIODS,
    )
    return table + f"\n... and {hidden:,} more periods; -o FILE writes them all" * (hidden > 0)


def _plan(arguments: Namespace, instance: Instance | PeriodModel) -> Plan:
    if isinstance(instance, PeriodModel):
        with located(arguments.instance):
            if arguments.certificate:
                raise InputError("a certificate of an optimum needs a warehouse instance, and this is a model file")
            if instance.objective is None:
                note(f"{arguments.instance} has neither `minimize` nor `maximize`, so every plan is optimal")
            return solver.solve(instance, method=arguments.method, gap=arguments.gap)
    model = model_of(arguments, instance)
    used, every = (objective_columns(instance, each) for each in (model, as_model("IP4")))
    if unused := sorted({key[0] for key, column in every.items() if key not in used and not column.is_zero}):
        note(f"{model} has no {' or '.join(unused)}, so those fixed costs are left out")
    return solver.solve(instance, model, arguments.method, gap=arguments.gap)


def solve(arguments: Namespace) -> Answer:
    outputs = [path for path in (arguments.output, arguments.certificate) if path]
    for path in outputs:
        protect_inputs(path, arguments.instance, arguments.prices)
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError(f"{arguments.output}: the plan and the certificate need a file each")
    plan = _plan(arguments, subject_of(arguments))
    if arguments.certificate:
        from polywh.certificates.writing import write_certificate

        write_certificate(plan, arguments.certificate)
    if plan.objective is None:
        return Answer(plan.to_json, plan.__repr__, 1)
    if arguments.output:
        write_plan(plan, arguments.output)
        return Answer(plan.to_json, lambda: f"{plan}; the plan is in {arguments.output}")
    return Answer(plan.to_json, lambda: f"{plan}\n{_table(plan)}")
