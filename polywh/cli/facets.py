"""facets, inequality and separate."""

from argparse import Namespace
from typing import Any

from polywh.certificates.writing import write_certificate
from polywh.cli import own_models
from polywh.cli.families import families_in, running
from polywh.cli.inputs import instance_of, model_of, names_in, protect_inputs, read_point, values_in
from polywh.cli.output import Answer
from polywh.discovery.symbolic.facets import symbolic_facets
from polywh.errors import InputError, located
from polywh.examining import points
from polywh.examining.examination import examine
from polywh.examining.results import FoldedExamination
from polywh.families.facets import Facets
from polywh.families.finding import find_facets
from polywh.families.own_models import Own
from polywh.model.instance import Instance
from polywh.reports.latex import Alignable, aligned


def _facets_of_instance(arguments: Namespace) -> Facets:
    instance, own = instance_of(arguments), families_in(arguments.families)
    with running(arguments.families):
        return find_facets(instance, model_of(arguments), own)


def facets(arguments: Namespace) -> Answer:
    periods = arguments.periods and values_in(arguments.periods)
    if periods and not all(map(str.isdecimal, periods)):
        raise InputError(f"--periods {arguments.periods}: expected periods such as 1..2 or 1,3")
    of_file = own_models.is_own(arguments.instance)
    if arguments.folded and arguments.symbolic:
        raise InputError("--folded and --symbolic cannot be combined")
    whole = own_models.facets(arguments) if of_file else _facets_of_instance(arguments)
    chosen = whole.where(arguments.family, names_in(arguments.variables), map(int, periods) if periods else None)
    formulas = symbolic_facets(chosen) if arguments.symbolic else []
    filtered = arguments.family or arguments.variables or periods
    rows: list[tuple[Alignable, str]] = [(f, f"{f.facet.family}; {f.remark}; {f.validity}") for f in formulas]
    rows = rows or [
        (facet.inequality, own_models.remark(arguments, facet) if of_file else facet.family) for facet in chosen
    ]
    folding = chosen.folded() if arguments.folded else None
    if folding is not None:
        rows = [(fold.row, "") for fold in folding]
    if not filtered:
        rows = [(equation, "equation") for equation in whole.equations] + rows

    def data() -> dict[str, Any]:
        fields = {**chosen.to_json(), "total": len(whole)}
        if folding is not None:
            fields["folded"] = [fold.to_json() for fold in folding]
        for entry, formula in zip(fields["facets"], formulas):
            entry["symbolic"] = formula.to_json()
        return fields | ({"tested_on": [each.to_json() for each in formulas[0].tested_on]} if formulas else {})

    def text() -> str:
        if arguments.latex:
            return aligned(rows)
        if not (filtered or formulas or arguments.all or arguments.folded or (of_file and not whole.source)):
            return repr(whole)
        lines = [whole.heading() + f"; {len(chosen):,} selected" * bool(filtered)]
        if folding is not None:
            return f"{lines[0]}\n{folding}"
        width = max((len(str(row)) for row, _ in rows), default=0)
        lines += [f"  {row!s:<{width}}  {remark}".rstrip() for row, remark in rows]
        where = (
            "Formulas were tested with all non-zero data moved slightly; --json lists those instances.\n"
            "Validity is proved by z3 and cvc5 at this T, for any values ≥ 0 of the symbols; zeros stay zero."
        ) + "\nThe symbols must meet `given`, and data that are no symbols keep their values." * bool(whole.source)
        return "\n".join(lines + [where] * bool(formulas))

    return Answer(data, text)


def _subject(arguments: Namespace) -> Instance | Own:
    if not own_models.is_own(arguments.instance):
        return instance_of(arguments)
    if arguments.certificate:
        raise InputError(f"a certificate needs an instance, and {arguments.instance} is none")
    return own_models.solid(arguments)


def inequality(arguments: Namespace) -> Answer:
    protect_inputs(arguments.certificate, arguments.instance)
    result = examine(_subject(arguments), arguments.inequality, model_of(arguments), title=arguments.instance)
    if arguments.certificate:
        write_certificate(
            result.refutation() if isinstance(result, FoldedExamination) else result, arguments.certificate
        )
    return Answer(result.to_json, result.__repr__, 0 if result.valid else 1)


def separate(arguments: Namespace) -> Answer:
    protect_inputs(arguments.certificate, arguments.instance, arguments.point)
    subject, model, point = _subject(arguments), model_of(arguments), read_point(arguments.point)
    with located(arguments.point):
        result = points.separate(subject, point, model)
    if arguments.certificate:
        write_certificate(result, arguments.certificate)
    return Answer(result.to_json, result.__repr__)
