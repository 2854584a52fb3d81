"""cuts."""

from argparse import Namespace

from polywh.cli.families import named_families
from polywh.cli.inputs import model_of, protect_inputs, subject_of
from polywh.cli.output import Answer, note
from polywh.cutting import loop
from polywh.families.confirming import InvalidFamilyError
from polywh.formats.files import ending
from polywh.formats.strengthened import ENDINGS, write_cuts
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.runtime.user_files import running


def cuts(arguments: Namespace) -> Answer:
    protect_inputs(arguments.output, arguments.instance, arguments.prices, *arguments.families)
    if arguments.output:
        ending(arguments.output, ENDINGS)
    instance = subject_of(arguments)
    model = model_of(arguments, instance) if isinstance(instance, Instance) else as_model("IP1")
    chosen = named_families(arguments.family, arguments.families, instance, model)
    try:
        with running(arguments.families):
            result = loop.cuts(instance, model, chosen, not arguments.together)
    except InvalidFamilyError as error:
        note(f"polywh: {error}")
        failure = {"error": str(error)}
        return Answer(lambda: failure, str, 1)
    if result.optimum is None:
        return Answer(result.to_json, result.__repr__, 1)
    if arguments.output:
        for caution in write_cuts(result, arguments.output):
            note(f"{arguments.output}: {caution}")

    def text() -> str:
        listed = [f"  {cut}" for cut in result.cuts if arguments.all or cut.family == "exact"]
        return "\n".join([repr(result), *listed, *[f"Wrote {arguments.output}"] * bool(arguments.output)])

    return Answer(lambda: result.to_json() | ({"output": arguments.output} if arguments.output else {}), text)
