"""A model with its cuts, for other solvers."""

from polywh.cutting.results import Cuts
from polywh.formats import mip
from polywh.formats.exchange import write_model
from polywh.formats.files import FilePath
from polywh.model.instance import Instance

ENDINGS = mip.ENDINGS


def write_cuts(cuts: Cuts, path: FilePath) -> list[str]:
    """Write the model with the cuts as the rows cut_1, cut_2, … The file and the result are those of `export`."""
    problem, instance = cuts.formulation, cuts.instance
    return write_model(mip.linearised(problem, instance) if isinstance(instance, Instance) else problem, path)
