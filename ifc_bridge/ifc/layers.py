"""An element's layers, and the way in which they are listed."""

from functools import cache
from typing import Any

import ifcopenshell.util.element
import ifcopenshell.util.placement
import ifcopenshell.util.unit
import numpy as np

from ifc_bridge.ifc.properties import conductivity, property_sets
from ifc_bridge.ifc.source import readable_name
from ifc_bridge.model import Floats, StatedLayer

DOWN = np.array([0.0, 0.0, -1.0])


class LayerReader:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._scale = ifcopenshell.util.unit.calculate_unit_scale(file)
        # Many elements share a material, a set of layers or a storey.
        self._listed, self._conductivity = cache(self._layers_of), cache(conductivity)
        self._axes = cache(self._axes_of)
        self._revit = any(
            "revit" in (a.ApplicationFullName or "").lower() for a in file.by_type("IfcApplication")
        )

    def layers(self, product: Any) -> tuple[StatedLayer, ...]:
        """From the occurrence, its type or the element that it is part of: the first with thicknesses."""
        get_material = ifcopenshell.util.element.get_material
        owners = [product, ifcopenshell.util.element.get_type(product)]
        if not product.is_a("IfcBuildingElementPart"):
            owners.append(ifcopenshell.util.element.get_aggregate(product))
        stated = [get_material(owner, should_inherit=False) for owner in owners if owner]
        readings = [layers for material in stated if material and (layers := self._read(material, product))]
        if readings and len(readings[0]) == 1:
            # Revit gives a wall that it cannot extrude one of its materials, and the layers on its type.
            names = {readings[0][0].material}
            readings = [
                r for r in readings[1:] if len(r) > 1 and names <= {x.material for x in r}
            ] or readings
        for layers in readings:
            if len(layers) == 1 or any(layer.thickness for layer in layers):
                return layers
        if readings:
            return (
                StatedLayer("unknown layers of " + " + ".join(layer.material for layer in readings[0]), 0),
            )
        label = getattr(owners[1], "Name", None) or product.ObjectType or product.is_a()
        return (StatedLayer(f"no material: {readable_name(label)}", 0),)

    def direction(self, product: Any) -> Floats | None:
        usage = ifcopenshell.util.element.get_material(product, should_inherit=False)
        if not usage or not usage.is_a("IfcMaterialLayerSetUsage") or not product.ObjectPlacement:
            return None
        axes = self._axes(product.ObjectPlacement)
        sense = -1 if usage.DirectionSense == "NEGATIVE" else 1
        if usage.LayerSetDirection != "AXIS3":
            return sense * axes[:, 0 if usage.LayerSetDirection == "AXIS1" else 1]
        extrusion = _extrusion(product)
        if self._revit and (extrusion is None or not product.is_a("IfcSlab")):
            return DOWN  # Revit lists these from the top, whatever sense it states.
        if extrusion is not None and extrusion.Position:
            axes = axes @ ifcopenshell.util.placement.get_axis2placement(extrusion.Position)[:3, :3]
        return sense * axes[:, 2]

    def _axes_of(self, placement: Any) -> Floats:
        own = ifcopenshell.util.placement.get_axis2placement(placement.RelativePlacement)[:3, :3]
        return own if placement.PlacementRelTo is None else self._axes(placement.PlacementRelTo) @ own

    def _layers_of(self, stated: Any) -> tuple[StatedLayer, ...]:
        layers = getattr(stated, "MaterialLayers", [stated]) or ()
        return tuple(self._layer(x.Material, x.LayerThickness or 0, x.IsVentilated is True) for x in layers)

    def _read(self, stated: Any, product: Any) -> tuple[StatedLayer, ...]:
        if stated.is_a("IfcMaterialLayerSetUsage"):
            stated = stated.ForLayerSet
        if stated.is_a("IfcMaterial"):
            return (self._layer(stated, 0, part=product),)
        if stated.is_a("IfcMaterialLayerSet") or stated.is_a("IfcMaterialLayer"):
            return self._listed(stated)
        if stated.is_a("IfcMaterialConstituentSet") and (layers := self._constituents(stated, product)):
            return layers
        materials = ifcopenshell.util.element.get_materials(product)
        for layer_set in self._file.by_type("IfcMaterialLayerSet") if len(materials) > 1 else ():
            if [layer.Material for layer in layer_set.MaterialLayers] == materials:
                return self._read(layer_set, product)
        return tuple(self._layer(material, 0) for material in dict.fromkeys(materials))

    def _constituents(self, stated: Any, product: Any) -> tuple[StatedLayer, ...]:
        """Reference View keeps each layer's width in a complex quantity of the same name."""
        widths: dict[str, list[float]] = {}
        for quantities in property_sets(product):
            for entry in getattr(quantities, "Quantities", None) or ():
                for inner in getattr(entry, "HasQuantities", None) or ():
                    if inner.is_a("IfcQuantityLength") and inner.Name == "Width":
                        widths.setdefault(entry.Name, []).append(inner.LengthValue)
        parts = stated.MaterialConstituents or ()
        found = [(widths.get(part.Name) or widths.get(part.Material.Name) or [0]) for part in parts]
        sizes = [queue.pop(0) if len(queue) > 1 else queue[0] for queue in found]
        if not any(sizes):
            # Shares of a metre: the layers are scaled to the body later.
            sizes = [(part.Fraction or 0) / self._scale for part in parts]
        if not any(sizes):
            return ()
        return tuple(self._layer(part.Material, size) for part, size in zip(parts, sizes, strict=True))

    def _layer(
        self, material: Any, thickness: float, ventilated: bool = False, part: Any = None
    ) -> StatedLayer:
        thickness = round(thickness * self._scale, 6)
        if material is None:
            # In IFC a layer without a material is an air gap.
            return StatedLayer("Air", thickness, None, ventilated)
        name = readable_name(material.Name) or "unnamed material"
        return StatedLayer(name, thickness, self._conductivity(material, part), ventilated)


def _extrusion(product: Any) -> Any:
    for representation in product.Representation.Representations:
        if representation.RepresentationIdentifier == "Body" and representation.Items:
            item = representation.Items[0]
            while item.is_a("IfcBooleanResult"):
                item = item.FirstOperand
            return item if item.is_a("IfcExtrudedAreaSolid") else None
    return None
