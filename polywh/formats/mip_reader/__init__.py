"""Reading LP and MPS files exactly. Either the model is the one that its writer meant, or the refusal names the cause.

`lp` and `mps` fill a `draft`, which settles bounds and becomes a `Formulation`. `lp_words` splits an LP file into
sections and tokens, and `numbers` undoes what a writer's floats did to the digits.
"""

from polywh.errors import InputError
from polywh.formats.files import require_input_size
from polywh.formats.mip import ROUNDED_ROWS
from polywh.formats.mip_reader.lp import read_lp
from polywh.formats.mip_reader.mps import read_mps
from polywh.formats.names import is_ours, listed_names
from polywh.model.formulations import Formulation

MAX_CHARACTERS = 16_000_000


def parse_model(text: str, kind: str, notes: list[str]) -> Formulation:
    """The text of an .lp or .mps file, as `kind` says. `notes` gains what a user should know."""
    require_input_size(len(text), MAX_CHARACTERS, "the model has {} characters", "use a smaller one")
    if rounded := listed_names(text, ROUNDED_ROWS):
        raise InputError(f"a comment says that row {rounded[0]} is rounded; delete the comment to read the file")
    draft = (read_lp if kind == ".lp" else read_mps)(text, is_ours(text))
    problem = draft.formulation(listed_names(text, "auxiliary"))
    notes += draft.notes()
    return problem
