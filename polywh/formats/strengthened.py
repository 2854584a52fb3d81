"""A model with its cuts, for other solvers."""

from polywh.cutting.loop import Cuts
from polywh.formats import mip
from polywh.formats.exchange import write_model
from polywh.formats.files import FilePath

ENDINGS = mip.ENDINGS


def write_cuts(cuts: Cuts, path: FilePath) -> list[str]:
    """Write the model with the cuts as the rows cut_1, cut_2, … The file and the result are those of `export`."""
    return write_model(mip.linearised(cuts.formulation, cuts.instance), path)
