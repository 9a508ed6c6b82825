import io
import math

import pandas as pd
import pytest

import lengthwise as lw

SAMPLE = """PRIMARY_SAMPLE_UNIT,YEAR,STATION_NR,SPECIES_CD,LEN,NUM,PROT,STRAT,REGION
001U,2012,1,EPI MORI,50,0.5,0,FDLR,KEYS
001U,2012,1,EPI MORI,-9,1,0,FDLR,KEYS
001U,2012,2,EPI MORI,0,0,0,FDLR,KEYS
002U,2012,1,EPI MORI,60,1,0,FDLR,KEYS
003U,2012,1,EPI MORI,70,2,1,FDLR,KEYS
004U,2012,1,EPI MORI,0,0,1,FDLR,KEYS
"""
STRATA = """REGION,YEAR,PROT,STRAT,NTOT,GRID_SIZE,STAGE_LEVEL
KEYS,2012,0,FDLR,30,200,2
KEYS,2012,1,FDLR,10,200,2
TORTUGAS,2012,0,FDLR,99,200,2
"""
TAXA = "SPECIES_CD,SCINAME,COMNAME\nEPI MORI,Epinephelus morio,Red Grouper\n"
MRIP = """common,psu_id,year,wp_size,lngth,lngth_imp,var_id
COD,2024112731515620240106,2024,1,300,0,a
COD,2024112731515620240106,2024,1,300,0,a
COD,2024112731515620240107,2024,2,400,1,a
,2024112731515620240108,2024,5,,0,a
"""
DATRAS = """RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,HaulDur,HaulVal,DataType
HH,1,SCO,S,GOV,1,1,2009,30,V,C
HH,1,SCO,S,GOV,2,2,2009,30,V,R
HH,1,SCO,S,GOV,3,3,2009,30,I,R
HH,1,SCO,S,GOV,4,4,2009,30,V,R
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCode,SubFactor,LngtCode,LngtClass,HLNoAtLngt
HL,1,SCO,S,GOV,1,1,2009,77,1,1,30,4
HL,1,SCO,S,GOV,2,2,2009,77,3,0,400,1
HL,1,SCO,S,GOV,2,2,2009,77,1,.,501,1
HL,1,SCO,S,GOV,2,2,2009,77,-9,-9,-9,-9
HL,1,SCO,S,GOV,3,3,2009,77,1,1,90,50
"""


@pytest.fixture
def check(tmp_path):
    def run(*texts, life=None, **arguments):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return lw.check(paths, life, current_lc=1, **arguments)

    return run


def only(table):
    (row,) = table.itertuples()
    return row


def test_rvc_weights_stations_units_and_strata(check):
    result = check(STRATA, SAMPLE)
    fish = {50: 0.75 * 0.125, 60: 0.75 * 0.5, 70: 0.25 * 1}
    mean = sum(length * number for length, number in fish.items()) / sum(fish.values())
    assert only(result.summary).mean_length == pytest.approx(mean)
    found = only(result.table("density"))
    assert found.density == pytest.approx(0.75 * 0.875 + 0.25 * 1)  # with the unmeasured fish
    assert found.abundance == pytest.approx(found.density * 40 * 200**2 / (math.pi * 7.5**2))


@pytest.mark.parametrize("name", ["red grouper", "Epinephelus morio", "EPI MORI"])
def test_rvc_matches_a_life_history_under_any_of_its_names(check, name):
    life = pd.DataFrame([{"stock": name, "linf": 90, "k": 0.1, "m": 0.1, "lm": 30}])
    row = only(check(SAMPLE, STRATA, TAXA, life=life).summary)
    assert (row.stock, row.linf) == (name, 90)


def test_rvc_filters_reach_the_stratum_file(check):
    assert only(check(SAMPLE, STRATA, where="PROT=1", show="density").summary).density == 1


@pytest.mark.parametrize(("text", "missing"), [(SAMPLE, "stratum file"), (STRATA, "sample file")])
def test_rvc_needs_both_files(check, text, missing):
    with pytest.raises(lw.InputError, match=f"needs its {missing}"):
        check(text)


def test_mrip_keeps_equal_rows_long_identifiers_and_empty_units(check):
    row = only(check(MRIP).summary)
    assert (row.mean_length, row.n, row.units) == (350, 3, 3)
    assert row.mean_length_se == pytest.approx(math.sqrt(1.5 * 2 * 100**2) / 4)
    assert "1 of the 3 lengths are imputed" in row.notes
    assert only(check(MRIP, drop_imputed=True).summary).mean_length == 300


def test_mrip_refuses_identifiers_that_were_rounded():
    frame = pd.read_csv(io.StringIO(MRIP), dtype={"psu_id": float})
    with pytest.raises(lw.InputError, match="PSU_ID has been rounded"):
        lw.check(frame)


def test_datras_mixes_length_codes_and_raises_counts(check):
    result = check(DATRAS)
    row = only(result.summary)
    assert row.mean_length == pytest.approx((2 * 305 + 3 * 402.5 + 501.5) / 6)
    assert (row.stock, row.n, row.units) == ("77", 4, 3)
    ledger = result.table("ledger")
    assert dict(zip(ledger["reason"], ledger["rows"], strict=True)) == {
        "not a valid haul": "4",
        "no length": "10",
        "not from a valid haul": "11",
    }


def test_datras_needs_its_hauls(check):
    with pytest.raises(lw.InputError, match="HH table is missing"):
        check(DATRAS[DATRAS.rindex("RecordType") :])


@pytest.mark.parametrize(
    ("code", "lc", "mean", "variance"),
    [("EPI MORI", 1, 39.23787, 1.653889), ("MYC BONA", 60, 67.46414, 3.324650)],
)
def test_rvc_reference_values(outside, code, lc, mean, variance):
    files = list(outside.glob("rvc/fk2012_*"))
    result = lw.check(files, where=f"SPECIES_CD={code}", current_lc=lc)
    row = only(result.summary)
    assert row.mean_length == pytest.approx(mean, abs=1e-5)
    assert row.mean_length_se**2 == pytest.approx(variance, rel=1e-4)
    if code == "EPI MORI":
        found = only(result.table("density"))
        assert (found.density, found.density_se**2) == pytest.approx((0.125716, 0.0002), abs=1e-6)


def test_rvc_goes_to_a_community_assessment(outside):
    life = lw.example_path("florida_life_history.csv")
    summary = lw.assess(list(outside.glob("rvc/*.csv")), life, draws=400).summary
    assessed = summary.query("status != 'not_assessed' and period == '2012'")
    assert len(summary) == 18
    assert len(assessed) == 5


@pytest.mark.parametrize(("drop", "mean"), [(False, 281.18), (True, 287.94)])
def test_mrip_reference_values(outside, drop, mean):
    path = outside / "mrip/size_20241.csv"
    result = lw.check(path, where="stock=gray snapper", current_lc=1, drop_imputed=drop)
    assert only(result.summary).mean_length == pytest.approx(mean, abs=0.005)


def test_datras_agrees_with_a_direct_calculation(outside):
    path = outside / "datras/exchange_2009Q1_subset.csv"
    hauls, lengths = pd.read_csv(path, skiprows=201, nrows=402), pd.read_csv(path, skiprows=604)
    rows = lengths.merge(hauls, on=["Country", "Ship", "HaulNo"])
    cod = rows.query("HaulVal == 'V' and SpecCode == 164712 and SpecVal != 0")
    number = (
        cod["HLNoAtLngt"]
        * cod["SubFactor"]
        * (cod["HaulDur"] / 60).where(cod["DataType"] == "C", 1)
    )
    row = only(lw.check(path, where="stock=164712", current_lc=1).summary)
    assert row.mean_length == pytest.approx((10 * cod["LngtClass"] + 5) @ number / number.sum())
    assert row.units == 398
