"""Renaming, adding or translating a column leaves the answer as it was, or `assess` names it."""

import numpy as np
import pandas as pd
from hypothesis import given, settings, strategies as st

import lengthwise as lw

TRANSLATIONS = {
    "stock": ["especie", "nome científico", "espèce", "jenis ikan", "nombre", "poisson"],
    "year": ["año", "ano", "année", "tahun", "temporada", "campagne"],
    "fleet": ["flota", "frota", "flottille", "armada", "arte", "alat tangkap"],
    "trip": ["viaje", "viagem", "marée", "sortie", "pelayaran"],
    "length": ["talla", "comprimento", "taille", "panjang", "medida"],
    "count": ["número", "quantidade", "effectif", "jumlah", "nombre", "CatchNo", "captura"],
    "sample_weight": ["ponderador", "peso amostral", "pondération", "bobot sampel"],
    "unit": ["unidad", "unidade", "unité", "satuan"],
    "m": ["mortalidad natural", "mortalité", "mortalitas"],
    "lc": ["talla de primera captura", "captura"],
    "t0": ["edad cero", "âge zéro"],
}
USUAL = ["n", "fleet", "trip", "lc", "year", "date", "size", "id", "weight", "notes", "m", "t0"]
HEADERS = st.sampled_from(USUAL) | st.text("abcdefgxyzé", min_size=3, max_size=8)


def tables(in_classes, optional):
    rng = np.random.default_rng(7)
    trip = np.arange(144) // 12
    length = 30.5 + np.arange(144) % 12 if in_classes else (30 + rng.gamma(2, 2, 144)).round(1)
    data = {
        "stock": np.where(trip < 8, "Red hind", "Coney"),
        "year": 2020 + trip // 4 % 2,
        "fleet": np.where(trip % 4, "trap", "line"),
        "trip": trip,
        "count": rng.poisson(20 * np.exp((30 - length) / 4)) + 1,
        "sample_weight": rng.uniform(1, 9, 12).round(2)[trip],
        "unit": "mm",
    }
    data = {"length": length * (10 if "unit" in optional else 1)} | {r: data[r] for r in optional}
    life = {"stock": ["Red hind"], "linf": 60, "k": 0.2, "t0": -1, "m": 0.25, "max_age": 20}
    return [pd.DataFrame(data), pd.DataFrame(life | {"lm": 30, "lc": 31, "unit": "cm"})]


def answer(data, life):
    """The numbers, and all that is printed."""
    try:
        result = lw.assess(data, life, draws=100)
    except lw.InputError as error:
        return None, str(error)
    numbers = result.summary[["period", "n", "mean_length", "spr", "p_overfished"]]
    return numbers.round(9).to_csv(), str(result)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    st.booleans(),
    st.lists(
        st.sampled_from(["stock", "year", "fleet", "trip", "count", "sample_weight", "unit"]),
        unique=True,
    ),
    st.sampled_from([0, 0, 1]),
    st.sampled_from(["rename", "translate", "add"]),
    st.data(),
)
def test_no_column_changes_the_answer_in_silence(in_classes, optional, which, change, data):
    both = tables(in_classes, optional)
    before, _ = answer(*both)
    table = both[which]
    old = data.draw(st.sampled_from([name for name in table if name in TRANSLATIONS]))
    headers = st.sampled_from(TRANSLATIONS[old]) if change == "translate" else HEADERS
    new = data.draw(headers.filter(lambda header: header not in table))
    if change == "add":
        cells = st.sampled_from([[1, 1, 5], [2015, 2019], ["a", "b"], [33.5], ["2/3/2011"], ["FL"]])
        both[which] = table.assign(**{new: np.resize(data.draw(cells), len(table))})
    else:
        both[which] = table.rename(columns={old: new})
    after, printed = answer(*both)
    assert after == before or f"'{new}'" in printed
