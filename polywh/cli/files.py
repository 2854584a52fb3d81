"""export and convert."""

from argparse import Namespace

from polywh.cli import own_models
from polywh.cli.families import families_in, running
from polywh.cli.inputs import instance_of, model_of, names_in, protect_inputs, subject_of
from polywh.cli.output import Answer, note, wrote
from polywh.errors import InputError, located
from polywh.families.confirming import InvalidFamilyError
from polywh.formats import exchange
from polywh.formats.exchange import POLYHEDRON_ENDINGS, is_own_file, write_polyhedron
from polywh.formats.files import ending
from polywh.formats.instances import write_instance


def export(arguments: Namespace) -> Answer:
    protect_inputs(arguments.output, arguments.instance, arguments.prices, *arguments.families)
    instance, model = subject_of(arguments), model_of(arguments)
    options = arguments.extended, arguments.relaxation, families_in(arguments.families)
    try:
        with running(arguments.families):
            cautions = exchange.export(instance, model, arguments.output, *options)
    except InvalidFamilyError as error:
        note(f"polywh: {error}")
        failure = {"error": str(error)}
        return Answer(lambda: failure, str, 1)
    for caution in cautions:
        note(f"{arguments.output}: {caution}")
    answer = wrote(arguments.output)
    return answer._replace(data=lambda: answer.data() | {"notes": cautions})


def convert(arguments: Namespace) -> Answer:
    protect_inputs(arguments.output, arguments.instance)
    if own_models.is_own(arguments.instance):
        ending(arguments.output, POLYHEDRON_ENDINGS)
        polyhedron = own_models.polyhedron(arguments)
        with located("--project"):
            polyhedron = polyhedron.project(names_in(arguments.project)) if arguments.project else polyhedron
        write_polyhedron(polyhedron, arguments.output)
    elif is_own_file(arguments.output) or arguments.project:
        raise InputError(f"{arguments.instance} is no polyhedron file; for a model's polytope use `polywh export`")
    else:
        write_instance(instance_of(arguments), arguments.output)
    return wrote(arguments.output)
