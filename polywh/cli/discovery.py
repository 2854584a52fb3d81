"""discover."""

from argparse import Namespace

from polywh.cli.arguments.common import Default
from polywh.cli.inputs import model_of, protect_inputs, subject_of
from polywh.cli.output import Answer
from polywh.discovery import discovering
from polywh.errors import located
from polywh.families.written import FamilyText
from polywh.formats.families import write_families
from polywh.formats.files import ending
from polywh.formats.models import is_model_file, read_period_model


def discover(arguments: Namespace) -> Answer:
    protect_inputs(arguments.output, arguments.instance)
    if arguments.output:
        ending(arguments.output, (".toml",))
    model, is_typed = model_of(arguments), arguments.complementary or not isinstance(arguments.model, Default)
    is_own = is_model_file(arguments.instance) and not is_typed  # read so, it may lack data
    subject = read_period_model(arguments.instance) if is_own else subject_of(arguments)
    with located(arguments.instance):
        result = discovering.discover(subject, model, arguments.max_T)
    if arguments.output:
        steady = [f"{name}[t] = {name}[t-1] for t in 2..T" for name in result.steady]
        texts = [FamilyText(each.text, given=(*steady, *each.given), verdict=each.verdict) for each in result.families]
        write_families(texts, arguments.output)
    wrote = {"output": arguments.output} if arguments.output else {}

    def text() -> str:
        return result.latex() if arguments.latex else "\n".join([repr(result), *(f"Wrote {p}" for p in wrote.values())])

    return Answer(lambda: result.to_json() | wrote, text, 3 if result.stopped else 0)
