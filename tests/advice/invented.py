"""The invented stock of docs/catch.md, from its formulas."""

import numpy as np

from tests.oracle import projection as oracle

AGES = np.arange(1, 21.0)
WEIGHT = 10 * (1 - np.exp(-0.2 * AGES)) ** 3


def ogive(age):
    return 1 / (1 + np.exp(-2 * (AGES - age)))


STOCK = {
    "m": np.full(20, 0.15),
    "weight": WEIGHT,
    "discard_weight": WEIGHT,
    "selectivity": ogive(4),
    "discard_selectivity": 0.25 * (ogive(2) - ogive(4)),
    "spawning": ogive(3) * WEIGHT,
    "r0": 1000.0,
    "steepness": 0.8,
}
_fished, _unfished = (oracle.survivorship(STOCK, f) for f in (0.3, 0.0))
_spr = oracle.spawning(STOCK, _fished) / oracle.spawning(STOCK, _unfished)
STOCK["numbers"] = 1000 * (3.2 * _spr - 0.2) / (3 * _spr) * np.array(_fished)

SETTINGS = {
    "p_star": 0.1,
    "f_ref": 0.2,
    "f_ref_sd": 0.2,
    "numbers_sd": 0.3,
    "recruitment_sd": 0.5,
    "implementation_cv": 0.2,
    "landings": [890.0] * 3,
    "years": 7,
}
