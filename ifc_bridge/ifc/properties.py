"""Thermal properties, wherever exporters put them.

They are read as SI whatever the project's units: Revit declares U in kg/(K·s³) and ArchiCAD works in
millimetres, yet both write SI numbers.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import ifcopenshell.util.element

RESULT_SET = "ThermalBridges_Resistance"


def property_sets(product: Any) -> list[Any]:
    """The occurrence's sets, then its type's."""
    own = [
        definition
        for relation in getattr(product, "IsDefinedBy", None) or ()
        if relation.is_a("IfcRelDefinesByProperties")
        for definition in definitions(relation)
    ]
    kind = ifcopenshell.util.element.get_type(product)
    return own + list(getattr(kind, "HasPropertySets", None) or ())


def definitions(relation: Any) -> tuple[Any, ...]:
    """IFC4 lets one relation carry several sets."""
    found = relation.RelatingPropertyDefinition
    if found is None or isinstance(found, tuple):
        return found or ()
    return tuple(found.wrappedValue) if found.is_a("IfcPropertySetDefinitionSet") else (found,)


def values(properties: Iterable[Any] | None) -> Iterator[tuple[str, Any]]:
    """Names and values, from inside complex properties too."""
    for entry in properties or ():
        if entry.is_a("IfcComplexProperty"):
            yield from values(entry.HasProperties)
        elif entry.is_a("IfcPropertySingleValue"):
            value = entry.NominalValue
            yield entry.Name or "", value.wrappedValue if value else None


def number(value: Any) -> float | None:
    """Also from text such as '1,1 W/m²K'."""
    if isinstance(value, str):
        found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(\[?\(?(W|Вт).*)?", value)
        return float(found[1].replace(",", ".")) if found else None
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def contents(definition: Any) -> tuple[str, dict[str, Any]] | None:
    """A property set's name and values."""
    if not definition.is_a("IfcPropertySet"):
        return None
    return definition.Name or "", dict(values(definition.HasProperties))


def stated_u(product: Any, read: Callable[[Any], tuple[str, dict[str, Any]] | None]) -> float | None:
    """The author's U. On our own output that is the one which we set aside, not the one we wrote.

    `read` is `contents`, with a cache: a type's sets come up for each of its elements.
    """
    sets = list(filter(None, map(read, property_sets(product))))
    for name, entries in sets:
        if name == RESULT_SET:
            return number(entries.get("OriginalThermalTransmittance"))
    stated = [entries.get("ThermalTransmittance") for name, entries in sets if name.endswith("Common")]
    stated += [value for _, entries in sets for key, value in entries.items() if key.endswith("(U)")]
    resistances = (
        number(value) for _, entries in sets for key, value in entries.items() if key.endswith("(R)")
    )
    stated += [1 / resistance for resistance in resistances if resistance]
    return next((u for u in map(number, stated) if u), None)


def conductivity(material: Any, part: Any = None) -> float | None:
    """Of a material; ArchiCAD may state it on the part that is made of it."""
    stated = []
    if material.file.schema == "IFC2X3":
        sets = [s for s in material.file.get_inverse(material) if s.is_a("IfcMaterialProperties")]
    else:
        sets = list(material.HasProperties)
    for entry in sorted(sets, key=lambda s: s.id()):
        if entry.is_a("IfcThermalMaterialProperties"):
            stated.append(entry.ThermalConductivity)
        stated += _conductivities(
            getattr(entry, "Properties", None) or getattr(entry, "ExtendedProperties", None)
        )
    for entry in property_sets(part) if part else ():
        stated += _conductivities(getattr(entry, "HasProperties", None))
    return next((value for value in map(number, stated) if value), None)


def _conductivities(properties: Iterable[Any] | None) -> list[Any]:
    return [
        value for name, value in values(properties) if name.replace(" ", "").lower() == "thermalconductivity"
    ]
