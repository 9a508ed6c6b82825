"""Simulates the landings of the tutorial, and prints the truth: `python docs/tutorial_data.py`.

The file is untidy on purpose, as an export from a fisheries office often is.
"""

from pathlib import Path

import pandas as pd

import lengthwise as lw

EXAMPLES = Path(__file__).resolve().parents[1] / "python" / "lengthwise" / "examples"
COLUMNS = ["stock", "linf", "k", "t0", "m", "lm", "lc"]
TRUTH = pd.DataFrame(
    [
        ("Pargo", 70.0, 0.18, -0.5, 0.25, 38.0, 26.0),
        ("Ronco", 36.0, 0.35, -0.4, 0.45, 18.0, 24.0),
        ("Mero", 60.0, 0.16, -0.6, 0.24, 33.0, 30.0),
    ],
    columns=COLUMNS,
).assign(unit="cm", length_cv=0.1)
# The true F, and the lengths at which the net and the handline select half of the fish.
FISHING = {"Pargo": (0.6, 22, 40), "Ronco": (0.15, 21, 24), "Mero": (0.25, 28, 34)}


def simulated(stock: str) -> lw.SimulationResult:
    f, net, line = FISHING[stock]
    gears = pd.DataFrame(
        {"fleet": ["Red", "Línea"], "f_share": [0.6, 0.4], "sel50": [net, line]}
    ).assign(sel95=lambda gear: 1.2 * gear["sel50"])
    life = TRUTH[TRUTH["stock"] == stock]
    sampling = {"fish": 72, "trips": 12, "trip_correlation": 0.05, "rounding": 0.5}
    return lw.simulate(
        life, f=f, years=3, first_year=2022, fleets=gears, recruitment_sd=0.2, seed=1, **sampling
    )


def as_exported(fish: pd.DataFrame) -> str:
    month = fish.groupby(["stock", "year", "source"])["trip"].transform(lambda t: t.factorize()[0])
    rows = fish.assign(month=month + 1).sort_values(["year", "month", "source"], kind="stable")
    rows = rows.reset_index(drop=True)
    misspelt = (rows["stock"] == "Pargo") & (rows["year"] == 2023) & (rows["month"] == 7)
    rows.loc[misspelt, "stock"] = "Pagro"
    rows.loc[200, "length"] *= 10  # One fish was written down in mm.
    lines = ["Muestreo de desembarques (datos simulados);;;;", "2022 a 2024;;;;", ";;;;"]
    lines.append("Fecha;Viaje;Arte;Especie;Talla (cm)")
    for row in rows.itertuples():
        length = f"{row.length:.1f}".replace(".", ",")
        trip = f"{row.source[0]}{row.month}"
        lines.append(f"15/{row.month:02}/{row.year};{trip};{row.source};{row.stock};{length}")
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    stocks = [simulated(stock) for stock in FISHING]
    landings = as_exported(pd.concat([each.summary for each in stocks], ignore_index=True))
    (EXAMPLES / "simulated_landings.csv").write_text(landings, "utf-8", newline="\n")
    print(pd.concat(each.truth for each in stocks)[["stock", "year", "f", "spr"]])
