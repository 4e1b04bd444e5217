"""What any IFC tool pays before it starts: `python -m benchmarks.yardstick MODEL CORES`."""

import sys

import ifcopenshell
import ifcopenshell.geom


def tessellate_all(path: str, cores: int) -> None:
    file = ifcopenshell.open(path)
    shapes = ifcopenshell.geom.iterator(
        ifcopenshell.geom.settings(), file, cores, include=file.by_type("IfcElement")
    )
    more = shapes.initialize()
    while more:
        shapes.get()
        more = shapes.next()


if __name__ == "__main__":
    tessellate_all(sys.argv[1], int(sys.argv[2]))
