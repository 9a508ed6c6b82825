import numpy as np
import pandas as pd
import pytest

from lengthwise.errors import InputError, NotAssessableError

# Two fish of 42.5, three of 47.5 and one of 57.5, in every layout.
LAYOUTS = {
    "a row a fish": "length\n42.5\n42.5\n47.5\n47.5\n47.5\n57.5\n",
    "synonyms": "Species,FL,Number\nCod,42.5,2\nCod,47.5,3\nCod,57.5,1\n",
    "numbered fish": "No.,Length (cm)\n1,42.5\n2,42.5\n3,47.5\n4,47.5\n5,47.5\n6,57.5\n",
    "a stray year": "length,count,TAC2020,v1.2.3\n42.5,2,9,9\n47.5,3,9,9\n57.5,1,9,9\n",
    "subtotals": "sex,length,count\nF,42.5,2\nF,47.5,3\nM,57.5,1\nTotal,42.5,2\nTotal,57.5,1\n",
    "lengths and their classes": "length,lower,n\n42.5,40,2\n47.5,40,3\n57.5,50,1\n",
    "midpoints": "mid,count\n37.5,9\n42.5,2\n47.5,3\n57.5,1\n",
    "lower edges": "lower,count\n35,9\n40,2\n45,3\n55,1\n",
    "lower and mid": "lower,mid,count\n40,42.5,2\n45,47.5,3\n55,57.5,1\n",
    "lower and upper": "lower,upper,n\n40,45,2\n45,50,3\n55,60,1\n",
    "ranges": "length class,frequency\n40-45,2\n45-50,3\n55-60,1\n",
    "closed ranges": "length,count\n40-44,2\n45-49,3\n50-54,0\n55+,1\n",
    "wide": "Length,2015\n42.5,2\n47.5,3\n52.5,0\n57.5,1\n",
    "wide from R": '"","X2015"\n"42.5",2\n"47.5",3\n"52.5",0\n"57.5",1\n',
    "wide, unnamed": ",2015\n42.5,2\n47.5,3\n52.5,\n57.5,1\n",
    "wide by date": "lower,2015_1_15,15/06/2015,Total\n40,1,1,2\n45,3,0,3\n55,0,1,1\nTotal,4,2,6\n",
    "wide, no header": "42.5,2\n47.5,3\n52.5,0\n57.5,1\n",
    "fish, wide": "2015\n42.5\n42.5\n47.5\n47.5\n47.5\n57.5\n",
    "fish, no header": "42.5\n42.5\n47.5\n47.5\n47.5\n57.5\n",
    "Stock Synthesis": "Year Month Fleet Sex Nsamps 40 45 50 55\n2015 7 -1 0 6 0.2 0.3 0 0.1\n",
    "two sexes": "#Yr,FltSvy,Nsamp,f40,f45,f50,f55,m40,m45,m50,m55\n2015,1,6,1,1,0,0,1,2,0,1\n",
    "raised": "mid,count,n\n42.5,2000.5,6\n47.5,3000.75,6\n57.5,1000.25,6\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_mean(sample, layout):
    found = sample(LAYOUTS[layout]).mean_length
    assert (found.mean, found.se, found.n, found.lc) == pytest.approx((47.5, 5**0.5, 6, 40))


def test_ragged_columns_are_years(read):
    samples = read("2019,2020\n50,61\n60,\n70,\n").stocks[0].samples
    assert [(s.period, s.mean_length.mean) for s in samples] == [("2019", 60), ("2020", 61)]


def test_columns_without_a_header_are_numbered(read):
    dataset = read("50,61\n72,58\n64,66\n")
    assert [each.period for each in dataset.stocks[0].samples] == ["1", "2"]
    assert "years 1 to 2" in dataset.readings[0].remarks[0]


def test_years_formatted_as_numbers_are_not_fish(read):
    samples = read("2.019E+03,2.02E+03\n50,61\n72,58\n").stocks[0].samples
    assert [(each.period, each.mean_length.n) for each in samples] == [("2019", 2), ("2020", 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2010\n1950\n2100\n1820\n", "could be years or lengths"),
        ("50,5\n61,2\n44,8\n70,1\n", "no header"),
        (",X2019,X2020\n1,50,61\n2,72,58\n3,64,66\n", "row numbers or length classes"),
        ("lower,count\n40,5\n", "--class-width"),
        ("FL,TL\n50,54\n", "several kinds of length"),
        ("length,length\n50,54\n", "2 columns that could be length"),
        ("girth,mass\n1,2\n", "--column length=HEADER"),
        ("linf,k\n100,0.2\n", "--life-history"),
        ("mean_length\n50\n", "nothing on their precision"),
        ("length\n", "no rows"),
        ("length,date\n50,spring\n", "no year can be read"),
        ("length,unit\n50,cm\n600,mm\n55,\n", "row 4: unit is empty"),
        ("PSU_ID,LNGTH,WP_SIZE\n1,300,2\n", "lengthwise-surveys"),
    ],
)
def test_unclear_files_are_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_any_header_can_be_mapped(sample):
    options = {
        "columns": {"length": "TL", "count": "k", "linf": "big"},
        "life": "big,k,lc\n100,1,40",
    }
    assert sample("FL,TL,k\n1,50,1\n1,80,2\n", **options).mean_length.mean == pytest.approx(70)


def test_lc_moves_to_the_edge_of_the_first_class_kept(sample):
    table = "lower,count\n30,9\n33,9\n36,9\n39,2\n42,2\n"
    found = sample(table)
    assert (found.lc, found.mean_length.mean, found.mean_length.class_width) == (39, 42, 3)
    assert sample(table, current_lc=41).lc == 42


def test_a_frequency_table_is_in_classes_unless_the_user_says_otherwise(sample):
    table = "length,count\n35,1\n40,4\n45,3\n50,2\n55,1\n"
    assert (sample(table).lc, sample(table, class_width=0).lc) == (37.5, 40)


def test_uneven_classes_keep_their_widths(sample):
    assert sample("lower,count\n40,1\n42,1\n45,1\n").mean_length.mean == pytest.approx(
        (41 + 43.5 + 46.5) / 3
    )


@pytest.mark.parametrize("table", ["mid,count\n45,0.5\n55,1.5\n", "mid,percent\n45,25\n55,75\n"])
def test_raised_counts_never_set_the_sample_size(sample, table):
    found = sample(table)
    assert (found.mean_length.mean, found.mean_length.se, found.mean_length.n) == (52.5, None, None)
    assert "--sample-size" in found.mean_length.cautions[0]
    with pytest.raises(NotAssessableError, match="sample_size"):
        found.composition()
    with pytest.raises(NotAssessableError, match="sample_size"):
        found.resample(np.random.default_rng(1))
    assert sample(table, sample_size=80).composition().counts == pytest.approx([20, 60])


def test_counts_that_look_raised_get_a_caution(sample):
    assert "raised to the catch" in sample("mid,count\n45,250000\n55,90000\n").cautions[0]


@pytest.mark.parametrize(
    "header", ["X2015", "n_2015", "Year 2015", "Jan-2015", "2015 Q1", "15.1.15"]
)
def test_years_in_the_header_of_a_wide_table(sample, header):
    assert sample(f"length,{header}\n45,1\n55,2\n").period == "2015"


def test_a_bare_weight_is_body_mass(read):
    dataset = read("length,weight\n50,1\n70,9\n")
    assert dataset.stocks[0].samples[0].mean_length.mean == 60
    assert dataset.readings[0].unused == ("weight",)
    assert "body mass" in dataset.warnings[0]


def test_every_row_left_out_is_in_the_ledger(read):
    text = "My fish\nyear,length\n2020,50\n\n2020,NA\n2020,-999\n2020,5O\n,55\n2020,70\nTotal,175\n"
    dataset = read(text)
    assert {entry.reason: entry.rows for entry in dataset.ledger} == {
        "above the table": (1,),
        "empty": (4,),
        "no length": (5, 6),
        "'length' is not a usable number": (7,),
        "no readable year": (8,),
        "a total, not a record": (10,),
    }
    (found,) = dataset.stocks[0].samples
    assert found.mean_length.mean == 60
    assert "row 7, column 'length': '5O'" in found.cautions[0]
    assert len(dataset.warnings) == 2
    assert dataset.ledger.to_frame()["count"].sum() == 7


def test_files_that_are_alike_join_and_others_are_sources(sample):
    assert sample("length\n50\n60\n", "length\n70\n").mean_length.sources[0].n == 3
    mixed = sample("length\n50\n60\n", "mid,count\n65,1\n75,1\n").mean_length
    assert [source.mean for source in mixed.sources] == [55, 70]


def test_a_file_given_twice_is_refused(read, save):
    path = save("length\n50\n")
    with pytest.raises(InputError, match="twice"):
        read(path, path)


def test_a_workbook_may_hold_data_and_life_history_on_any_sheets(read, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"read me": ["Landings"]}).to_excel(book, sheet_name="Notes", index=False)
        life = pd.DataFrame({"linf": [100], "k": [1.234], "lc": [40]})
        life.to_excel(book, sheet_name="Life", index=False)
        for year, lengths in (("2020", [50, 60.5]), ("2021", [70])):
            pd.DataFrame({"length": lengths}).to_excel(
                book, sheet_name=year, startrow=2, startcol=1, index=False
            )
    with pytest.raises(InputError, match=r"several sheets \(2020, 2021\)"):
        read(path, life=path)
    (stock,) = read(path, life=path, sheet=["2020", "2021"]).stocks
    assert stock.life.k == 1.234
    assert [(s.period, s.mean_length.mean) for s in stock.samples] == [
        ("2020", 55.25),
        ("2021", 70),
    ]


@pytest.mark.parametrize(
    "date",
    [
        "2021-06-05",
        "05/06/2021",
        "5.6.21",
        "5-Jun-21",
        "June 5, 2021",
        "20210605",
        "44352",
        "2021-06-05T10:30:00+02:00",
        "6/5/21 10:30",
    ],
)
def test_the_year_of_a_date(sample, date):
    assert sample(f'date,length\n"{date}",50\n').period == "2021"


def test_filters_and_pools(read):
    data = "year,gear,length\n" + "".join(
        f"{y},{g},{y - 1960}\n" for y in range(2010, 2016) for g in "AB"
    )

    def periods(**options):
        return [(s.period, s.mean_length.n) for s in read(data, **options).stocks[0].samples]

    assert periods(pool=["2010-2012", "2014-2015"]) == [
        ("2010-2012", 6),
        ("2013", 2),
        ("2014-2015", 4),
    ]
    assert periods(where=["year=2011-2012", "gear!=b"]) == [("2011", 1), ("2012", 1)]
    assert periods(where={"Year": [2010, 2015]}, pool="all") == [("all", 4)]
    with pytest.raises(InputError, match=r"no row has gear 'C'\. It holds A, B"):
        periods(where="gear=C")
    with pytest.raises(InputError, match="no file has a column 'port'"):
        periods(where="port=C")


def test_a_year_filter_reaches_into_wide_tables(sample):
    assert sample("2019,2020\n50,61\n60,63\n", where="year=2020").mean_length.mean == 62
