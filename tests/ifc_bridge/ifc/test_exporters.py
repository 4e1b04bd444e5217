"""What exporters really write, each beside the plain file that means the same."""

from dataclasses import replace

import ifcopenshell.geom
import numpy as np
import pytest
from ifcopenshell.util.element import get_pset

import ifc_bridge
from ifc_bridge.ifc.shapes import Meshing
from sample_models.builder import build
from sample_models.description import BRICK, WALL, Layer, Spelling
from sample_models.samples import HOUSE
from tests.runs import BOX, RESULTS, ROOM, analysed, areas, codes, heat, lengths, named, rows, run, write
from tests.shells import cuboid, meshed

U = "IfcThermalTransmittanceMeasure"


def assert_plain(result, building=ROOM):
    plain = analysed(building)
    assert heat(result) == pytest.approx(heat(plain), rel=0.001)
    assert areas(result) == pytest.approx(areas(plain), rel=0.001)
    assert lengths(result) == pytest.approx(lengths(plain), rel=0.001)
    return result


def conductivities(draft):
    return [
        entry for entry in draft.file.by_type("IfcPropertySingleValue") if entry.Name == "ThermalConductivity"
    ]


def wall_layers(result):
    return {layer["material"]: layer for layer in rows(result.surfaces, "wall").layers.iloc[0]}


def reshape(draft, product, solid):
    stand_in = draft.product("IfcBuildingElementProxy", "stand-in", solid)
    product.Representation, product.ObjectPlacement = stand_in.Representation, stand_in.ObjectPlacement
    draft.file.remove(stand_in)


def world_mesh(product):
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    shape = ifcopenshell.geom.create_shape(settings, product)
    return np.reshape(shape.geometry.verts, (-1, 3)), np.reshape(shape.geometry.faces, (-1, 3))


def remove_all(draft, *kinds):
    for kind in kinds:
        for entity in draft.file.by_type(kind):
            draft.file.remove(entity)


def test_a_bare_real_in_a_millimetre_project_stays_si():
    draft = build(ROOM, Spelling(unit="mm"))
    for entry in conductivities(draft):
        entry.NominalValue = draft.file.create_entity("IfcReal", entry.NominalValue.wrappedValue)
    assert_plain(run(draft))


@pytest.mark.parametrize("value", [0.0, 810.0, -1.0])
def test_a_conductivity_of_zero_or_out_of_range_is_missing(value):
    result = run(build(replace(BOX, wall=(replace(BRICK, conductivity=value),), bearing=0.2)))
    assert wall_layers(result)["Solid brick"]["source"] == "library"
    assert wall_layers(result)["Solid brick"]["conductivity"] == pytest.approx(0.81)


def test_revits_unit_of_u_changes_nothing():
    draft = build(ROOM, Spelling(unit="mm"))
    new = draft.file.create_entity
    parts = [
        ("MASSUNIT", "KILO", "GRAM", 1),
        ("THERMODYNAMICTEMPERATUREUNIT", None, "KELVIN", -1),
        ("TIMEUNIT", None, "SECOND", -3),
    ]
    elements = [new("IfcDerivedUnitElement", new("IfcSIUnit", None, *unit), power) for *unit, power in parts]
    (units,) = draft.file.by_type("IfcUnitAssignment")
    units.Units = [*units.Units, new("IfcDerivedUnit", elements, "THERMALTRANSMITTANCEUNIT")]
    assert_plain(run(draft))


def test_layers_come_before_a_stated_u():
    draft = build(ROOM, Spelling(is_external=None))
    draft.give_properties(named(draft, "Wall 1.0"), "Pset_WallCommon", ThermalTransmittance=(U, 26.0))
    warning = assert_plain(run(draft)).warnings.set_index("code").loc["stated_u_differs"]
    assert warning.elements == [named(draft, "Wall 1.0").GlobalId]


@pytest.mark.parametrize(
    ("name", "stated"),
    [
        ("Pset_WindowCommon", {"ThermalTransmittance": ("IfcText", "1,1 W/(m²·K)")}),
        ("Analytische Eigenschaften", {"Wärmedurchgangskoeffizient (U)": ("IfcReal", 1.1)}),
        ("Propriétés analytiques", {"Résistance thermique (R)": ("IfcReal", 1 / 1.1)}),
    ],
)
def test_a_u_as_text_or_under_a_local_name(name, stated):
    draft = build(replace(ROOM, window_u=None))
    draft.give_properties(named(draft, "Window 0"), name, **stated)
    assert_plain(run(draft))


@pytest.mark.parametrize(("stated", "expected"), [(0.3, 0.3), (26.0, 1 / (0.17 + 0.4 / 2))])
def test_a_stated_u_stands_in_for_unknown_layers_if_it_can_be_believed(stated, expected):
    draft = build(replace(BOX, wall=(Layer("Xyzzy", 0.4, None),)), Spelling(is_external=None))
    for wall in draft.file.by_type("IfcWall"):
        draft.give_properties(wall, "Pset_WallCommon", ThermalTransmittance=(U, stated))
    walls = rows(run(draft).surfaces, "wall")
    assert list(walls.u_value) == pytest.approx([expected] * 4)
    assert set(walls.u_source) == {"assumed"}


def test_a_conductivity_nested_on_a_part():
    draft = build(
        replace(ROOM, wall=tuple(replace(x, conductivity=0.0) for x in WALL)), Spelling(layers="parts")
    )
    new = draft.file.create_entity
    for part in draft.file.by_type("IfcBuildingElementPart"):
        value = next(layer.conductivity for layer in WALL if part.Name.endswith(layer.material))
        draft.give_properties(part, "Component Properties", ThermalConductivity=("IfcReal", value))
        holder = part.IsDefinedBy[0].RelatingPropertyDefinition
        holder.HasProperties = [new("IfcComplexProperty", "Material", None, "Material", holder.HasProperties)]
    assert {layer["source"] for layer in wall_layers(assert_plain(run(draft))).values()} == {"model"}


@pytest.mark.parametrize(("schema", "has_u"), [("IFC2X3", False), ("IFC4", True)])
def test_a_roof_gets_a_u_only_where_the_schema_has_one(schema, has_u):
    draft = build(BOX, Spelling(schema))
    slab, roof = named(draft, "Roof 0"), draft.element("IfcRoof", "Roof", None)
    roof.ObjectPlacement, roof.Representation, slab.Representation = (
        slab.ObjectPlacement,
        slab.Representation,
        None,
    )
    slab.HasAssociations[0].RelatedObjects = [roof]
    result, file = write(draft.file, dimensions="overall-internal")
    assert_plain(result, BOX)
    assert (get_pset(file.by_id(roof.id()), "Pset_RoofCommon", "ThermalTransmittance") is not None) == has_u


def test_a_roof_of_slabs_is_measured_and_counted_once():
    draft = build(HOUSE)
    slabs = [named(draft, "Roof 0"), named(draft, "Roof 1")]
    draft.aggregate(draft.element("IfcRoof", "Roof", meshed(draft, cuboid((0, 0, 2), (10, 8, 6)))), slabs)
    for slab in slabs:
        draft.give_properties(slab, "Dimensions", Area=("IfcAreaMeasure", 130.0))
    assert_plain(run(draft), HOUSE)


def test_a_wall_of_parts_gets_its_results_on_the_parent():
    draft = build(ROOM, Spelling(layers="parts"))
    result, file = write(draft.file, dimensions="overall-internal")
    assert list(wall_layers(assert_plain(result))) == [layer.material for layer in WALL]
    assert all(get_pset(wall, RESULTS) for wall in file.by_type("IfcWall"))
    assert not any(get_pset(part, RESULTS) for part in file.by_type("IfcBuildingElementPart"))


@pytest.mark.parametrize("keeps_openings", [True, False])
def test_reference_view(keeps_openings):
    draft = build(ROOM, Spelling(unit="mm"))
    new = draft.file.create_entity
    for relation in draft.file.by_type("IfcRelAssociatesMaterial"):
        (element,), layers = relation.RelatedObjects, relation.RelatingMaterial.ForLayerSet.MaterialLayers
        reshape(draft, element, draft.mesh(*world_mesh(element)))
        parts = [new("IfcMaterialConstituent", x.Material.Name, None, x.Material) for x in layers]
        relation.RelatingMaterial = new("IfcMaterialConstituentSet", "Layers", None, parts)
        widths = [
            new(
                "IfcPhysicalComplexQuantity",
                x.Material.Name,
                None,
                [new("IfcQuantityLength", "Width", LengthValue=x.LayerThickness)],
                "Layer",
            )
            for x in layers
        ]
        quantities = draft.rooted("IfcElementQuantity", "BaseQuantities", Quantities=widths)
        draft.rooted(
            "IfcRelDefinesByProperties",
            "widths",
            RelatedObjects=[element],
            RelatingPropertyDefinition=quantities,
        )
    if not keeps_openings:
        remove_all(draft, "IfcRelFillsElement", "IfcRelVoidsElement", "IfcOpeningElement")
    assert_plain(run(draft))


@pytest.mark.parametrize("on_type", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_a_layer_set_with_no_usage(on_type, order):
    draft = build(replace(ROOM, wall=WALL[::order]))
    for wall in draft.file.by_type("IfcWall"):
        (relation,) = wall.HasAssociations
        relation.RelatingMaterial = relation.RelatingMaterial.ForLayerSet
        if on_type:
            relation.RelatedObjects = [draft.rooted("IfcWallType", "Outer", PredefinedType="STANDARD")]
            draft.rooted(
                "IfcRelDefinesByType", "type", RelatedObjects=[wall], RelatingType=relation.RelatedObjects[0]
            )
    assert "layer_order_inferred" in codes(assert_plain(run(draft)))


def test_a_wall_for_each_layer_has_one_build_up_and_one_window():
    result = assert_plain(run(build(ROOM, Spelling(layers="walls"))))
    assert (len(rows(result.surfaces, "wall")), len(rows(result.surfaces, "window"))) == (4, 1)


def test_an_opening_that_misses_its_host():
    draft = build(ROOM)
    draft.file.by_type("IfcRelVoidsElement")[0].RelatingBuildingElement = named(draft, "Wall 2.0")
    assert_plain(run(draft))


@pytest.mark.parametrize(
    "gone", [["IfcRelFillsElement"], ["IfcRelFillsElement", "IfcRelVoidsElement", "IfcOpeningElement"]]
)
def test_a_window_linked_to_no_opening(gone):
    draft = build(ROOM)
    remove_all(draft, *gone)
    assert_plain(run(draft))


def test_the_hole_counts_and_not_the_stated_size():
    draft = build(ROOM)
    named(draft, "Window 0").OverallWidth = 2.4
    assert areas(run(draft))["window"] == pytest.approx(1.8)


@pytest.mark.parametrize(("ventilated", "beyond"), [("UNKNOWN", 0.18 + 0.1 / 0.81 + 0.04), (True, 0.13)])
def test_a_layer_of_no_thickness_and_an_air_layer(ventilated, beyond):
    layers = (BRICK, Layer("Foil", 0, 0.001), Layer("Air", 0.05, 0.025), replace(BRICK, thickness=0.1))
    draft = build(replace(BOX, wall=layers, bearing=0.25))
    next(
        x for x in draft.file.by_type("IfcMaterialLayer") if x.Material.Name == "Air"
    ).IsVentilated = ventilated
    assert list(rows(run(draft).surfaces, "wall").u_value) == pytest.approx(
        [1 / (0.13 + 0.25 / 0.81 + beyond)] * 4
    )


@pytest.mark.parametrize("unit", ["m", "mm", "ft"])
def test_windows_of_one_type_stand_where_the_kernel_puts_each(unit):
    draft = build(BOX, Spelling(unit=unit, turn=33, origin=(500, -200, 7)))
    new = draft.file.create_entity
    shape = draft.product("IfcWindow", "Type", draft.extrusion([(0, 0), (1, 0), (0.2, 0.3)], 1.4))
    source = new("IfcRepresentationMap", draft.axes((0.1, 0, 0)), shape.Representation.Representations[0])
    windows = []
    for number, (shift, scale) in enumerate([(1, 1), (1, 1), (2, 1), (1, 1.5), (2, 1), (1, 1.5)]):
        origin = new("IfcCartesianPoint", (draft.length(shift), 0.0, 0.0))
        target = new("IfcCartesianTransformationOperator3D", None, None, origin, float(scale))
        axes = draft.axes((number, 2 * number, 3), (np.cos(number), np.sin(number), 0))
        windows.append(draft.product("IfcWindow", "Window", new("IfcMappedItem", source, target), axes))
    shells = Meshing(draft.file, windows).shells()
    for window in windows:
        (shell,), (expected, _) = shells[window.id()], world_mesh(window)
        apart = np.linalg.norm(shell.vertices[:, None] - expected, axis=2)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-7


def test_a_mirrored_mapped_item():
    draft = build(ROOM)
    new, wall = draft.file.create_entity, named(draft, "Wall 1.0")
    source = new("IfcRepresentationMap", draft.axes(), wall.Representation.Representations[0])
    axes = [new("IfcDirection", way) for way in ((-1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))]
    mirror = new(
        "IfcCartesianTransformationOperator3D",
        *axes[:2],
        new("IfcCartesianPoint", (4.0, 0.0, 0.0)),
        1.0,
        axes[2],
    )
    place = wall.ObjectPlacement
    reshape(draft, wall, new("IfcMappedItem", source, mirror))
    wall.ObjectPlacement = place
    assert_plain(run(draft))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda faces: faces[1:],
        lambda faces: faces[:, ::-1],
        lambda faces: np.vstack([faces[:5, ::-1], faces[5:], faces[:2]]),
    ],
    ids=["open", "inside out", "mixed and doubled"],
)
def test_a_faulty_mesh(spoil):
    draft = build(ROOM)
    roof = named(draft, "Roof 0")
    vertices, faces = world_mesh(roof)
    reshape(draft, roof, draft.mesh(vertices, spoil(faces)))
    assert_plain(run(draft))


def test_an_element_drawn_twice_counts_once():
    draft = build(ROOM)
    roof, twin = named(draft, "Roof 0"), draft.element("IfcSlab", "Twin", None)
    twin.ObjectPlacement, twin.Representation = roof.ObjectPlacement, roof.Representation
    roof.HasAssociations[0].RelatedObjects = [roof, twin]
    assert "drawn_twice" in codes(assert_plain(run(draft)))


def test_two_elements_with_one_global_id():
    draft = build(ROOM)
    named(draft, "Wall 1.0").GlobalId = named(draft, "Wall 2.0").GlobalId
    result, file = write(draft.file, dimensions="overall-internal")
    assert "duplicate_id" in codes(assert_plain(result))
    shares = [
        get_pset(element, RESULTS, "HeatTransferCoefficient") or 0 for element in file.by_type("IfcElement")
    ]
    assert sum(shares) == pytest.approx(heat(result))


def test_stars_for_unset_attributes(tmp_path):
    text = build(ROOM).file.to_string()
    starred = "\n".join(
        line.replace("$", "*") if "PROFILEDEF" in line else line for line in text.splitlines()
    )
    starred = starred.replace("',$,$,#", "',*,*,#")
    assert starred.count("*") > 20
    (tmp_path / "m.ifc").write_text(starred)
    assert_plain(ifc_bridge.analyse(tmp_path / "m.ifc", dimensions="overall-internal"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Цегла повнотіла", "utf-8"),
        ("Цегла повнотіла", "utf-8-sig"),
        ("Цегла повнотіла", "utf-16"),
        ("Цегла повнотіла", "cp1251"),
        ("コンクリート壁", "cp932"),
        ("Wärmedämmziegel", "cp1252"),
    ],
)
def test_raw_letters_stay_intact(tmp_path, name, encoding):
    text = build(ROOM).file.to_string().replace("Solid brick", name).replace("\n", "\r\n")
    (tmp_path / "m.ifc").write_bytes(text.encode(encoding))
    assert name in wall_layers(
        assert_plain(ifc_bridge.analyse(tmp_path / "m.ifc", dimensions="overall-internal"))
    )


def test_every_element_is_accounted_for():
    draft = build(ROOM)
    draft.element("IfcFurniture", "Table", draft.box((1, 1, 0), (2, 2, 1)))
    ghost = draft.element("IfcWall", "Ghost", None)
    result = run(draft)
    inventory = result.inventory
    assert sorted(inventory.elements.sum()) == sorted(
        element.GlobalId for element in draft.file.by_type("IfcElement")
    )
    assert list(inventory[inventory.status == "failed"].elements) == [[ghost.GlobalId]]
    assert list(inventory[inventory.status == "ignored"].ifc_class) == ["IfcFurniture"]
    assert "Ghost" in result.warnings.set_index("code").message["shape_failed"]
