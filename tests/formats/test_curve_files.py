import math

import numpy as np
import pytest
from sample_cases import make_case

import optlayout

CSV = """Wind Speed [m/s],Power [kW],Thrust [kN],Ct [-]
3,40.5,77,0.9
8,1771.25,380,0.8
12,5000,600,0.5
25,5000,275,0.06
"""
WIND = {
    "convention": "from",
    "directions_deg": 0,
    "probabilities": 1,
    "speed": {"weibull": {"a_ms": 9, "k": 2}},
}


def wtg(prolog=""):
    tables = "".join(
        f'<PerformanceTable AirDensity="{density}">'
        '<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="20"/><DataTable>'
        + "".join(
            f'<DataPoint WindSpeed="{speed}" PowerOutput="{watts}" ThrustCoEfficient="0.8"/>'
            for speed, watts in ((4, 60e3), (10, at_ten), (15, 2e6), (25, 2e6))
        )
        + "</DataTable></PerformanceTable>"
        for density, at_ten in ((1.1, 1.2e6), (1.225, 1.34e6))
    )
    body = f'<WindTurbineGenerator RotorDiameter="80">{tables}</WindTurbineGenerator>'
    return f'<?xml version="1.0" encoding="UTF-8"?>{prolog}{body}'


@pytest.fixture
def turbine(write):
    def load(content, name="curve.csv", medium="air", **keys):
        block = {"diameter_m": 126, "curve": str(write(content, name)), **keys}
        return make_case(turbine=block, resource=WIND, medium=medium).turbine

    return load


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"),
        "Our turbine, rev. B\n\n" + CSV.upper().replace("\n8", "\n\n8"),
        CSV.replace("[kW]", "[K W]"),
        "ct,v,p\n-,m/s,MW\n0.06,25,5\n0.5,12,5\n0.8,8,1.77125\n0.9,3,0.0405\n",
        "speed_cm_s,power_w,Ct (%)\n300,40500,90\n800,1771250,80\n1200,5e6,50\n2500,5e6,6\n",
    ],
)
def test_a_table_gives_the_same_curve_however_it_is_written(turbine, content):
    curve = turbine(content).curve
    assert curve.speed_ms == pytest.approx((3, 8, 12, 25))
    assert curve.power_kw == pytest.approx((40.5, 1771.25, 5000, 5000))
    assert curve.ct == pytest.approx((0.9, 0.8, 0.5, 0.06))


def test_ct_above_one_is_limited_with_a_warning(turbine):
    with pytest.warns(optlayout.InputWarning, match="reaches 1.13, and is limited to 1"):
        assert turbine(CSV.replace("0.9\n", "1.13\n")).curve.ct[0] == 1


def test_power_without_a_unit_takes_the_only_possible_one(turbine):
    with pytest.warns(optlayout.InputWarning, match="read as MW"):
        assert turbine("speed,power,ct\n8,1.7,0.8\n12,5,0.5\n").rated_power_mw == 5


def test_cp_gives_power_at_the_mediums_density_up_to_the_rating(turbine):
    curve = turbine(
        "speed,cp,ct\n1,0.4,0.8\n3,0.4,0.8\n", medium="water", diameter_m=20, rated_power_kw=1000
    ).curve
    assert curve.power_kw == pytest.approx((0.5 * 1025 * math.pi * 100 * 0.4 / 1e3, 1000))


def test_a_speed_listed_twice_is_a_jump(turbine):
    loaded = turbine("speed,power_kw,ct\n0,0,0\n4,0,0\n4,200,0.8\n12,5000,0.5\n25,5000,0.1\n25,0,0\n30,0,0\n")
    assert loaded.power_mw(np.array([3.99, 4.0, 25.0, 25.01])) == pytest.approx([0, 0.2, 5, 0], abs=1e-6)


@pytest.mark.parametrize(("keys", "at_ten_kw"), [({}, 1340), ({"density_kg_m3": 1.1}, 1200)])
def test_a_wtg_table_is_chosen_by_density_and_ends_at_cut_out(turbine, keys, at_ten_kw):
    loaded = turbine(wtg().encode("utf-16"), "v80.wtg", diameter_m=None, **keys)
    assert loaded.diameter_m == 80
    assert loaded.power_mw(np.array([10.0, 20.0, 20.1])) == pytest.approx([at_ten_kw / 1e3, 2, 0])


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("speed,power_kw\n3,40\n12,5000\n", {}, "thrust_coefficient: missing; .* has no Ct"),
        ("speed,power,ct\n3,40,0.8\n12,5000,0.5\n", {"medium": None}, "'power' has no unit"),
        ("a,b\n3,40\n12,5000\n", {}, "cannot tell the speed"),
        (CSV.replace("12,", "7,"), {}, "line 4: the speed is out of order"),
        (CSV.replace("1771.25", ""), {}, r"line 3, column 'Power \[kW\]': is empty"),
        (CSV, {"diameter_m": None}, "diameter_m: missing"),
        ("", {}, "empty"),
        (wtg()[:400], {}, "not valid XML"),
        (wtg('<!DOCTYPE a [<!ENTITY b "c">]>'), {}, "entities, which are never expanded"),
        (wtg(), {"medium": "water"}, "nearest table is for 1.225 kg/m³, but the case has 1025"),
    ],
)
def test_a_bad_curve_is_refused_with_its_cause(turbine, content, keys, message):
    with pytest.raises(optlayout.InputError, match=message):
        turbine(content, **keys)


@pytest.mark.filterwarnings("ignore:.*limited to 1")
@pytest.mark.parametrize(
    ("name", "keys", "speed_ms", "power_mw"),
    [
        ("NREL_Reference_5MW_126.csv", {}, 7.0, 1.18718),
        ("IEA_Reference_15MW_240.csv", {"diameter_m": 240}, 4.0, 0.595088475),
        ("2020ATB_NREL_Reference_12MW_214.csv", {"diameter_m": 214, "thrust_coefficient": 0.8}, 9.0, 6.72),
        ("Vestas_V80_2.0MW_os.wtg", {"diameter_m": None}, 10.0, 1.341),
    ],
)
def test_published_curves(turbine, shared_data, name, keys, speed_ms, power_mw):
    loaded = turbine((shared_data / "turbines" / name).read_bytes(), name, **keys)
    assert loaded.power_mw(np.array([speed_ms])) == pytest.approx([power_mw])
