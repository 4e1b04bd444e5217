"""A variant against a fresh run on a model that is really built that way."""

from dataclasses import replace

import pytest
from pytest import approx

import ifc_bridge
from sample_models.builder import build
from sample_models.description import BRICK, PITCHED_ROOF, PLASTER, WALL, Balcony, Layer, Spelling
from tests.designs import SETTLED, by_variant, model, relaid
from tests.runs import BOX, ROOM, heat, named

BARE = replace(ROOM, wall=(PLASTER, BRICK), bearing=0.14)
COTTAGE = replace(ROOM, roof=PITCHED_ROOF, pitch=35)
#: The balcony is on the wall along x, whose masonry ends at y = -0.265.
FLATS = replace(BOX, storeys=2, balconies=(Balcony(0, 1, 1, 4),))
#: A detail is a few percent of H, so 1 % of H would let it be left out. Its saving is held to this too.
OF_SAVING = 0.05


def assert_predicts(building, variant, built, project=SETTLED, spelling=None, built_project=None):
    rows = by_variant(ifc_bridge.compare(model(building, spelling), {**project, "variants": {"v": variant}}))
    fresh = ifc_bridge.analyse(built, {**project, **(built_project or {})})
    saved = rows[None]["heat_transfer"] - heat(fresh)
    print(
        f"H {rows['v']['heat_transfer'] / heat(fresh) - 1:+.3%}, saving {rows['v']['saved'] / saved - 1:+.2%}"
    )
    assert rows["v"]["unbuilt"] == []
    assert rows["v"]["heat_transfer"] == approx(heat(fresh), rel=0.01)
    assert rows["v"]["saved"] == approx(saved, rel=OF_SAVING)
    return rows["v"], fresh


def with_blocks(draft, kind, conductivity, *boxes, host=None):
    """Each is an element of its own, and is cut out of the host."""
    for number, corners in enumerate(boxes):
        block = draft.element(kind, f"Block {number}", draft.box(*corners))
        draft.give_material(block, Layer("Insulating block", 0, conductivity))
        if host:
            draft.void(named(draft, host), f"Room for block {number}", draft.box(*corners))
    return draft.file


PIR = {"material": "PIR", "conductivity": 0.022}
LAYERS = {
    "thicker wall": (ROOM, {"wall": 0.25}, relaid(ROOM, "wall", 2, thickness=0.25)),
    "thinner wall": (FLATS, {"wall": 0.08}, relaid(FLATS, "wall", 2, thickness=0.08)),
    "another material": (ROOM, {"wall": PIR}, relaid(ROOM, "wall", 2, **PIR)),
    "floor": (ROOM, {"ground_floor": 0.2}, relaid(ROOM, "ground_floor", 1, thickness=0.2)),
    "pitched roof": (COTTAGE, {"roof": 0.35}, relaid(COTTAGE, "roof", 1, thickness=0.35)),
    "wall and roof": (
        ROOM,
        {"wall": 0.2, "roof": 0.3},
        relaid(relaid(ROOM, "wall", 2, thickness=0.2), "roof", 1, thickness=0.3),
    ),
    "bare wall": (
        BARE,
        {"wall": {"material": "Mineral wool", "conductivity": 0.04, "thickness": 0.15}},
        replace(BARE, wall=WALL[:3]),
    ),
}


@pytest.mark.parametrize("name", LAYERS)
def test_insulation(name):
    building, insulation, built = LAYERS[name]
    project = {**SETTLED, "standard": "sp"}
    row, fresh = assert_predicts(building, {"insulation": insulation}, model(built), project)
    resistances = {(group["kind"], group["boundary"]): group["reduced_resistance"] for group in row["groups"]}
    assert resistances == approx(
        dict(fresh.groups.set_index(["kind", "boundary"]).reduced_resistance), rel=0.01
    )
    assert row["f_rsi"] == approx(fresh.junctions.f_rsi.min(), abs=0.005)
    counts = fresh.checks.verdict.value_counts()
    assert (row["verdicts"]["fail"], row["verdicts"]["pass"]) == (
        counts.get("fail", 0),
        counts.get("pass", 0),
    )


@pytest.mark.parametrize(
    "spelling",
    [
        Spelling(layers="walls", joints="butt", turn=31),
        Spelling(layers="parts", unit="mm", schema="IFC2X3", origin=(500, -200, 0)),
    ],
)
def test_however_the_wall_is_spelt(spelling):
    built = model(relaid(ROOM, "wall", 2, thickness=0.25), spelling)
    assert_predicts(ROOM, {"insulation": {"wall": 0.25}}, built, spelling=spelling)


def test_a_material():
    built = model(relaid(FLATS, "wall", 1, conductivity=0.15))
    assert_predicts(FLATS, {"materials": {"solid BRICK": {"conductivity": 0.15}}}, built)


def test_the_window_in_the_insulation():
    assert_predicts(ROOM, {"window_position": "in_insulation"}, model(replace(ROOM, frame=(0.265, 0.335))))


def test_the_window_on_a_profile():
    """The profile is 90 by 80 mm, all round the opening."""
    sides = [(1.92, 0.72, 3.58, 0.8), (1.92, 2, 3.58, 2.08), (1.92, 0.8, 2, 2), (3.5, 0.8, 3.58, 2)]
    boxes = [((x0, -0.265, z0), (x1, -0.355, z1)) for x0, z0, x1, z1 in sides]
    built = with_blocks(build(replace(ROOM, frame=(0.285, 0.355))), "IfcBeam", 0.1, *boxes)
    variant = {"window_position": "pre_wall", "remedies": {"window_profile": {"conductivity": 0.1}}}
    assert_predicts(ROOM, variant, built)


def test_a_thermal_break():
    draft, low, high = build(FLATS), (1, -0.265, 2.8), (5, -0.385, 3)
    built = with_blocks(draft, "IfcSlab", 0.15, (low, high), host="Balcony 0")
    variant = {"remedies": {"thermal_break": {"thickness": 0.12, "conductivity": 0.15}}}
    assert_predicts(FLATS, variant, built)


def test_edge_insulation():
    """It hangs under the wall's insulation, down to 1 m below the ground."""
    a, b = 0.265, 0.365
    sides = [(-b, -b, 6 + b, -a), (-b, 4 + a, 6 + b, 4 + b), (-b, -a, -a, 4 + a), (6 + a, -a, 6 + b, 4 + a)]
    boxes = [((x0, y0, -1.2), (x1, y1, -0.36)) for x0, y0, x1, y1 in sides]
    built = with_blocks(build(BOX), "IfcCovering", 0.034, *boxes)
    assert_predicts(BOX, {"remedies": {"edge_insulation": {"width": 1}}}, built)


@pytest.mark.parametrize(
    ("variant", "dowels"),
    [
        ({"fasteners": {"per_m2": 10}}, {"per_m2": 10, "parameters": {"pin": "steel"}}),
        ({"fasteners": {"chi": 0.001}}, {"per_m2": 6, "chi": 0.001}),
        (
            {"remedies": {"sunk_dowels": True}},
            {"per_m2": 6, "parameters": {"pin": "sunk", "pin_recess": 0.04}},
        ),
    ],
)
def test_dowels(variant, dowels):
    project = {**SETTLED, "fasteners": {"per_m2": 6, "parameters": {"pin": "steel"}}}
    assert_predicts(BOX, variant, model(BOX), project, built_project={"fasteners": dowels})
