import dataclasses
import json

import click
import pytest
from click.testing import CliRunner

from lengthwise.cli.flags import reading_options
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import ReadOptions, load_life_histories

LIVES = (
    "Country,Species,Common,L_inf,K,t0,M,Wa,Wb,m50,m95\n"
    "Fiji,Lutjanus gibbus,Paddletail,45,0.3,NA,0.8,0.02,3.1,25,29\n"
    "Palau,Lutjanus gibbus,Paddletail,40,0.4,-0.5,-999,0.02,3.1,24,28\n"
    "Palau,Lutjanus bohar,Red bass,70,0.1,-1,0.2,0.01,3.0,43,50\n"
)


def test_synonyms_and_missing_codes(save):
    fiji, palau, bohar = load_life_histories(save(LIVES))
    assert (fiji.linf, fiji.k, fiji.t0, fiji.m, fiji.lm, fiji.lm95) == (45, 0.3, 0, 0.8, 25, 29)
    assert (fiji.weight_a, fiji.weight_b) == (0.02, 3.1)
    assert "max_age and m are both missing" in palau.faults()[0]
    assert [life.label for life in (fiji, palau, bohar)] == ["Fiji", "Palau", "base"]


def test_units_in_the_headers_of_a_life_history(save):
    (life,) = load_life_histories(save("Linf (cm TL);k (1/yr);lm_mm\n100;0,2;450\n"))
    assert (life.linf, life.k, life.lm, life.unit, life.length_type) == (100, 0.2, 45, "cm", "TL")


def test_a_life_history_with_a_row_a_parameter(save):
    text = "parameter,Cod,Hake\nLinf,100,90\nk,0.2,0.15\nM,0.2,\nunit,cm,cm\n"
    cod, hake = load_life_histories(save(text))
    assert (cod.stock, cod.linf, cod.m, hake.stock, hake.k, hake.unit) == (
        "Cod",
        100,
        0.2,
        "Hake",
        0.15,
        "cm",
    )
    (only,) = load_life_histories(save("Linf;100\nk;0,2\nlm;45\n"))
    assert (only.linf, only.k, only.lm) == (100, 0.2, 45)


def test_an_unreadable_parameter_stops_only_its_stock(read):
    life = "stock,linf,k,t0\nA,100,0.2,about 0\nB,100,0.2,0\n"
    a, b = read("stock,length\nA,50\nB,50\n", life=life).stocks
    assert "row 2, column 't0': 'about 0' is not a number" in a.faults[0].text
    assert b.faults == ()


@pytest.mark.parametrize("options", [{"pick": "country=fiji"}, {"where": "Country=Fiji"}])
def test_one_of_several_life_histories_can_be_picked(read, options):
    (stock,) = read("species,length\npaddletail,30\n", life=LIVES, **options).stocks
    assert (stock.name, stock.life.linf, stock.life.label) == ("Lutjanus gibbus", 45, "base")


def test_a_filter_on_the_data_leaves_lone_life_histories_alone(read):
    data = "country,species,length\nFiji,Paddletail,30\nFiji,Red bass,50\nPalau,Red bass,60\n"
    assert [s.life.linf for s in read(data, life=LIVES, where="country=Fiji").stocks] == [45, 70]


def test_aliases_from_pairs_and_files(read, save):
    data = "stock,length\nL. bohar,50\nTwinspot,60\nLutjanus_bohar,70\n"
    table = save("alias,stock\ntwinspot,Red bass\n")
    dataset = read(data, life=LIVES, aliases=["L. bohar=Lutjanus bohar", table], current_lc=40)
    assert [(s.name, s.samples[0].mean_length.n) for s in dataset.stocks] == [("Lutjanus bohar", 3)]
    assert [file.role for file in dataset.inputs] == ["data", "life_history", "aliases"]


def test_genus_and_species_in_two_columns(read):
    (stock,) = read("Genus,Species,length\nLutjanus,bohar,50\n", life=LIVES).stocks
    assert stock.life.linf == 70


def test_a_name_shared_by_two_stocks_is_not_matched(read):
    life = "stock,scientific_name,linf,k\nEast,Gadus morhua,100,0.2\nWest,Gadus morhua,90,0.2\n"
    (stock,) = read("species,length\nGadus morhua,50\n", life=life).stocks
    assert stock.life is None
    assert "are near: East, West" in stock.faults[0].text


def test_data_without_names_need_one_life_history(read):
    with pytest.raises(InputError, match="--where stock=NAME"):
        read("length\n50\n", life=LIVES)
    assert read("length\n50\n", life=LIVES, where="stock=Red bass").stocks[0].life.linf == 70


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("length_mm\n400\n600\n", {}),
        ("length\n400 mm\n600 mm\n", {}),
        ("length,gear\n(mm),\n400,a\n600,a\n", {}),
        ("length,unit\n40,cm\n600,mm\n", {}),
        ("Length (m)\n0.4\n0.6\n", {}),
        ("length\n400\n600\n", {"unit": "mm"}),
        ("mean_length_mm,se\n500,100\n", {}),
    ],
)
def test_units_are_converted(sample, data, options):
    found = sample(data, life="linf,k,lc,unit\n100,0.2,40,cm\n", **options).mean_length
    assert (found.mean, found.se) == pytest.approx((50, 10))


@pytest.mark.parametrize(
    ("data", "factor"),
    [
        ("length\n500\n600\n700\n", "10 times too large"),
        ("mean_length,se\n6,1\n", "10 times too small"),
    ],
)
def test_lengths_that_cannot_fit_linf_are_refused_with_the_factor(read, data, factor):
    assert factor in read(data).stocks[0].faults[0].text


def test_one_year_in_the_wrong_unit_stops_only_that_year(read):
    rows = "2020,55\n" * 50 + "2021,550\n" * 30
    good, slip = read("year,length\n" + rows).stocks[0].samples
    assert good.mean_length.mean == 55
    with pytest.raises(NotAssessableError, match="10 times too large"):
        slip.composition()


@pytest.mark.parametrize("conversion", ["TL=1.25*FL+5", "TL = 5 + 1.25 FL", "FL=0.8TL-4"])
def test_conversions_run_either_way(sample, conversion):
    life = "linf,k,lc,length_type\n100,0.2,40,TL\n"
    assert sample("FL\n40\n", life=life, conversion=conversion).mean_length.mean == pytest.approx(
        55
    )


def test_each_stock_may_have_its_own_conversion(read):
    life = "stock,linf_tl,k,lc,conversion\nA,100,0.2,40,TL=1.1*FL\nB,100,0.2,40,\n"
    a, b = read("stock,fork length\nA,50\nB,50\n", life=life).stocks
    assert a.samples[0].mean_length.mean == pytest.approx(55)
    assert "no conversion" in b.faults[0].text


def test_options_survive_json_and_the_command_line():
    options = ReadOptions(
        where={"gear": ["trap", "line"]},
        pool=(2010, 2012),
        columns={"length": "Talla"},
        aliases={"a": "b"},
        pick="x=y",
        sheet=2,
        life_sheet="Life",
        reader="fish",
        decimal=",",
        unit="Millimetres",
        life_unit="cm",
        length_type="fork",
        conversion=1.1,
        current_lc=30.5,
        class_width=0,
        sample_size=50,
        merge_strata=[("A", "B")],
        exclude_strata="C",
        drop_imputed=True,
        geometric_mean=True,
    )
    assert ReadOptions(**json.loads(json.dumps(dataclasses.asdict(options)))) == options
    seen = []
    command = click.command("read")(reading_options(lambda **given: seen.append(given)))
    CliRunner().invoke(command, options.as_flags())
    assert seen[0].keys() == dataclasses.asdict(options).keys()
    assert ReadOptions(**seen[0]) == options
    assert ReadOptions().as_flags() == []


@pytest.mark.parametrize(
    "options",
    [
        {"where": "gear"},
        {"pool": "2012-2010"},
        {"pool": ["2010-2012", "2012-2014"]},
        {"unit": "feet"},
        {"current_lc": float("nan")},
        {"conversion": "TL=10*FL"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        ReadOptions(**options)
