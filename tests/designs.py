"""Small subjects for the questions of design, with figures that can be worked by hand."""

from dataclasses import replace
from functools import cache

from sample_models.builder import build
from sample_models.description import Spelling

#: Nothing is left to be guessed, so that every verdict is decided.
SETTLED = {"site": {"ground_level": -0.2}, "fasteners": {"per_m2": 6, "chi": 0.004}}
GAS = {"price": 8.0, "kwh_per_unit": 9.5, "efficiency": 0.9}

#: 100 m² of R = 0.17 + 0.5 + 2.5, with 4 W/K of linear bridges and 2.4 W/K of dowels.
FACADE = {
    "kind": "wall",
    "surface_resistance": {"inside": 0.13, "outside": 0.04},
    "planar": [
        {
            "name": "Brick",
            "area": 100,
            "layers": [
                {"material": "Solid brick", "thickness": 0.4, "conductivity": 0.8},
                {"material": "Mineral wool", "thickness": 0.1, "conductivity": 0.04},
            ],
        }
    ],
    "linear": [{"name": "Balconies", "length": 5, "psi": 0.6}, {"name": "Jambs", "length": 10, "psi": 0.1}],
    "point": [{"name": "Dowels", "kind": "dowel", "count": 600, "chi": 0.004}],
}


def facade_heat(thickness=0.1, conductivity=0.04, linear=4.0, point=2.4):
    return 100 / (0.67 + thickness / conductivity) + linear + point


@cache
def model(building, spelling=None):
    return build(building, spelling or Spelling()).file


def relaid(building, part, index, **changes):
    """With one layer of its wall, roof or ground_floor changed."""
    layers = list(getattr(building, part))
    layers[index] = replace(layers[index], **changes)
    return replace(building, **{part: tuple(layers)})


def by_variant(study):
    return {row["variant"]: row for row in study.to_dict()["rows"]}


def group_of(row, name):
    (found,) = [group for group in row["groups"] if group["group"] == name]
    return found
