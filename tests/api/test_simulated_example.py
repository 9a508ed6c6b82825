"""How examples/simulated_lengths.csv is made. Run this file to write it again."""

import pandas as pd

import lengthwise as lw

LIFE = lw.example_path("simulated_life_history.csv")
FISHING = {
    "Simulated grouper": 0.35,
    "Simulated snapper": {2018: 0.12, 2020: 0.5},
    "Simulated grunt": 0.15,
    "Simulated jack": 0.22,
}
SOURCES = {
    "landings": {"fish": 120, "trips": 20, "rounding": 1},
    "survey": {"fish": 60, "trips": 15, "rounding": 10},
}


def simulated_lengths():
    shared = {"first_year": 2018, "years": 6, "recruitment_sd": 0.2, "trip_correlation": 0.05}
    tables = [
        lw.simulate(LIFE, f, pick=f"stock={stock}", source=source, **design, **shared).summary
        for stock, f in FISHING.items()
        for source, design in SOURCES.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    table["trip"] = table.source.str[0].str.upper() + table.trip.astype(str)
    return table[["stock", "year", "source", "trip"]].assign(length_mm=table.length.astype(int))


def test_the_bundled_lengths_are_the_simulators():
    bundled = pd.read_csv(lw.example_path("simulated_lengths.csv"))
    pd.testing.assert_frame_equal(bundled, simulated_lengths(), check_dtype=False)


def test_the_example_shows_both_verdicts():
    result = lw.assess(lw.example_path("simulated_lengths.csv"), LIFE, pool="all", draws=2000)
    verdicts = result.summary.set_index("stock").verdict
    assert verdicts["Simulated grouper"] == "likely_overfished"
    assert verdicts["Simulated grunt"] == "unlikely_overfished"


if __name__ == "__main__":
    simulated_lengths().to_csv(LIFE.with_name("simulated_lengths.csv"), index=False)
