import pytest
from pytest import approx

import ifc_bridge
from tests.designs import FACADE, GAS, by_variant, facade_heat

HEATING = {
    "electricity": {"price": 4.32, "efficiency": 1},
    "gas": GAS,
    "heat pump": {"price": 4.32, "efficiency": 3.5},
}
#: 100 W/K, which over 1000 K·d at 1 a kWh is 2400 a year.
PLAIN = {"planar": [{"name": "wall", "area": 100, "u_value": 1}]}


def halved(cost, **terms):
    """A variant that saves 1200 a year."""
    money = {"degree_days": 1000, "heating": {"grid": {"price": 1, "efficiency": 1}}, **terms}
    variants = {"half": {"rows": {"wall": {"u_value": 0.5}}, "cost": cost}}
    return by_variant(ifc_bridge.payback(PLAIN, {"money": money, "variants": variants}))["half"]


def test_the_published_paybacks():
    """2,310,000 takes a house from 52,500 kWh to 14,000 kWh through a heat pump."""
    takeoff = {"planar": [{"name": "house", "area": 625, "u_value": 1}]}
    variant = {"rows": {"house": {"u_value": 14_000 / 52_500}}, "heating": "heat pump", "cost": 2_310_000}
    project = {"money": {"degree_days": 3500, "heating": HEATING}, "variants": {"new": variant}}
    table = ifc_bridge.payback(takeoff, project).table
    new = table[table.variant == "new"].set_index("against")
    assert list(table.yearly_heat[:2]) == approx([52_500, 14_000], rel=1e-5)
    pumped = 14_000 / 3.5 * 4.32
    assert new.payback["electricity"] == approx(2_310_000 / (52_500 * 4.32 - pumped), rel=1e-5)
    assert new.payback["gas"] == approx(2_310_000 / (52_500 / 0.9 / 9.5 * 8 - pumped), rel=1e-5)
    # The work prints 11.0 and 72.6, where its inputs give 11.03 and 72.54.
    assert list(new.payback[["electricity", "gas"]]) == approx([11.0, 72.6], abs=0.06)


@pytest.mark.parametrize(("rate", "growth"), [(0.05, 0), (0.08, 0.03), (0, 0.02), (0.02, -0.01)])
def test_npv_is_that_of_a_growing_annuity(rate, growth):
    row = halved(10_000, discount_rate=rate, price_growth=growth, life=20)
    assert row["npv"] == approx(1200 * (1 - ((1 + growth) / (1 + rate)) ** 20) / (rate - growth) - 10_000)
    assert row["payback"] == approx(10_000 / 1200)


@pytest.mark.parametrize(("rate", "growth"), [(0.1, 0), (0.07, 0.03), (-0.04, 0), (3.0, 0.02)])
def test_irr_is_the_rate_at_which_the_annuity_is_worth_its_cost(rate, growth):
    cost = 1200 * (1 - ((1 + growth) / (1 + rate)) ** 25) / (rate - growth)
    assert halved(cost, price_growth=growth, life=25)["irr"] == approx(rate, abs=1e-6)


def test_a_variant_that_loses_more_never_pays():
    money = {"degree_days": 1000, "heating": {"gas": GAS}, "life": 20}
    variants = {"worse": {"rows": {"wall": {"u_value": 2}}, "cost": 10}}
    study = ifc_bridge.payback(PLAIN, {"money": money, "variants": variants})
    row = by_variant(study)["worse"]
    assert (row["payback"], row["irr"]) == (None, None)
    assert "never" in str(study)


def test_insulation_costs_the_new_layer_less_the_old():
    project = {
        "money": {"degree_days": 3000, "heating": {"gas": GAS}},
        "prices": {"per_m3": {"mineral WOOL": 2000, "PIR": 7000}, "per_m2": {"PIR": 300}},
        "variants": {
            "thicker": {"insulation": {"wall": 0.15}},
            "swapped": {"insulation": {"wall": {"material": "PIR", "conductivity": 0.022}}},
            "added": {
                "insulation": {
                    "wall": {"material": "PIR", "conductivity": 0.022, "thickness": 0.05, "add": "outside"}
                }
            },
        },
    }
    rows = by_variant(ifc_bridge.payback(FACADE, project))
    assert rows["thicker"]["investment"] == approx(100 * 0.05 * 2000)
    assert rows["swapped"]["investment"] == approx(100 * 0.1 * (7000 - 2000))
    assert rows["added"]["investment"] == approx(100 * (0.05 * 7000 + 300))
    saving = (facade_heat() - facade_heat(0.15)) * 3000 * 0.024 / 0.9 / 9.5 * 8
    assert rows["thicker"]["payback"] == approx(10_000 / saving, rel=1e-5)


def test_no_price_is_shipped_and_what_is_missing_is_named():
    variants = {"thicker": {"insulation": {"wall": 0.15}}, "fewer": {"fasteners": {"per_m2": 4}}}
    study = ifc_bridge.compare(FACADE, {"variants": variants})
    rows = by_variant(study)
    for name in variants:
        assert [rows[name][key] for key in ("yearly_heat", "investment", "payback", "npv")] == [None] * 4
    assert rows["thicker"]["needs"] == ['prices.per_m3."Mineral wool"']
    assert rows["fewer"]["needs"] == ["the variant's cost"]
    assert "money.heating" in study.to_dict()["money"]["needs"]


def test_degree_days_follow_the_climate():
    """Yekaterinburg's are published: 5834.4."""
    project = {"climate": {"city": "Yekaterinburg", "inside": 21}, "variants": {"same": {}}}
    row = by_variant(ifc_bridge.compare(PLAIN, project, standard="sp"))[None]
    assert row["yearly_heat"] == approx(100 * 5834.4 * 24 / 1000)
