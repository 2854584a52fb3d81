"""The paper's problems as settings, and the names of their variables."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from polywh.errors import unknown
from polywh.model.instance import Instance
from polywh.model.variables import Meanings, Role, Variable, by_name

ROLES: dict[str, Role] = {
    "x": "purchase",
    "y": "sale",
    "s": "stock",
    "w": "indicator",
    "z": "indicator",
    "v": "indicator",
}
_PARTNERS = dict(zip("xyswzv", "wzvxys"))


@dataclass(frozen=True)
class Model:
    """Which indicators exist, and whether a period may both sell and buy. Bounds and vendors come from the instance."""

    problem: str = field(compare=False)
    polytope: str = field(compare=False)
    flow_indicators: bool = False
    stock_indicators: bool = False
    complementary: bool = False

    def __str__(self) -> str:
        """The name that `as_model` reads back."""
        return self.problem + "+complementary" * (self.complementary and self.problem != "IP2")

    @property
    def title(self) -> str:
        return self.polytope + " with complementarity" * (self.complementary and self.problem != "IP2")


MODELS = (
    Model("LP0", "P0"),
    Model("IP1", "P1", flow_indicators=True),
    Model("IP2", "P2", flow_indicators=True, complementary=True),
    Model("IP3", "P3", flow_indicators=True, stock_indicators=True),
    Model("IP4", "P4", flow_indicators=True, stock_indicators=True),
    Model("LP5", "P5"),
    Model("IP5", "conv(Q5)", flow_indicators=True),
)
_BY_NAME = {name: model for model in MODELS for name in (model.problem, model.polytope) if "(" not in name}


def as_model(name: str | Model, complementary: bool = False) -> Model:
    """The model of a problem's or a polytope's name, such as "IP1", "P1" or "IP4+complementary"."""
    if not isinstance(name, Model):
        base = str(name).removesuffix("+complementary")
        key = base.upper().rstrip("'′")
        if key not in _BY_NAME:
            raise unknown("model", name, _BY_NAME)
        name, complementary = _BY_NAME[key], complementary or base != name
    return replace(name, complementary=True) if complementary else name


def suffixes(instance: Instance) -> list[str]:
    """What follows the period in each vendor's variables: nothing for a single vendor."""
    count = len(instance.vendors)
    return [""] if count == 1 else [f"_{number}" for number in range(1, count + 1)]


def families(instance: Instance, model: Model) -> list[tuple[str, str]]:
    """(letter, suffix) of each run of T variables, in order."""
    letters = "xys" + "wz" * model.flow_indicators + "v" * model.stock_indicators
    return [(letter, suffix) for letter in letters for suffix in ([""] if letter in "sv" else suffixes(instance))]


def variable_names(instance: Instance, model: str | Model = "LP0") -> tuple[str, ...]:
    """x1..xT, y1..yT, s1..sT, then w, z and v where the model has them. Vendor 2's purchase in period 3 is x3_2."""
    periods = range(1, instance.T + 1)
    return tuple(f"{letter}{t}{suffix}" for letter, suffix in families(instance, as_model(model)) for t in periods)


def meanings(instance: Instance, model: str | Model = "LP0") -> Meanings:
    """The same variables, each with its period and role."""
    return _meanings(instance.T, tuple(families(instance, as_model(model))))


@lru_cache(16)
def _meanings(T: int, runs: tuple[tuple[str, str], ...]) -> Meanings:
    return by_name(Variable(letter, t, ROLES[letter], tail) for letter, tail in runs for t in range(1, T + 1))


def partner(variable: Variable) -> Variable:
    """An amount's indicator, or an indicator's amount: w3 for x3, and x3 for w3."""
    letter = _PARTNERS[variable.stem]
    return Variable(letter, variable.period, ROLES[letter], variable.tail)
