"""report, on a model file."""

import os
import shlex
from argparse import Namespace

from polywh.cli.output import Answer
from polywh.discovery.discovering import discover
from polywh.errors import InputError, located
from polywh.formats.models import read_period_model
from polywh.reports.models import write_model_report

_FOR_CLAIMS = ("claim", "claims", "count", "workers", "no_proofs", "seed")


def report(arguments: Namespace) -> Answer:
    path, *others = arguments.instances
    if others:
        raise InputError("a report on a model file takes that one file, and no other")
    for name in (name for name in _FOR_CLAIMS if getattr(arguments, name)):
        raise InputError(f"--{name.replace('_', '-')} goes with claims on instances, and {path} is a model file")
    model = read_period_model(path)
    with located(path):
        found = discover(model, max_T=arguments.max_T)
    limits = {"max-T": arguments.max_T, "max-size": arguments.max_size, "time-limit": arguments.time_limit}
    options = [f"--{flag}={value}" for flag, value in limits.items() if value]
    command = shlex.join(["polywh", "report", path, *options, "-o", os.path.basename(arguments.output)])
    write_model_report(arguments.output, model, found, command)
    summary = f"Wrote {arguments.output}. {repr(found).splitlines()[0]}"
    return Answer(lambda: found.to_json() | {"output": arguments.output}, lambda: summary, 3 if found.stopped else 0)
