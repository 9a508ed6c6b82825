"""Small integrated models in which every field of the core's `Model` varies."""

import numpy as np
from hypothesis import strategies as st

from lengthwise.estimators.integrated import model as parts


def some(random, values):
    """A rising choice of the values, which may be empty."""
    return [int(value) for value in values if random.random() < 0.5]


def uncertain(random, low, high, log_sd):
    return parts.Uncertain(random.uniform(low, high), random.uniform(0, log_sd))


def random_life(random, linf, middle, sexes, steps):
    m = steps * random.uniform(0.1, 0.4)
    fecundity = middle ** random.uniform(2.5, 3.5) * random.uniform(0.1, 1, (sexes, 1))
    fecundity[1:] *= random.integers(2)
    return parts.Life(
        median=np.array([linf, m / random.uniform(0.5, 2.5), m, linf * random.uniform(0.4, 0.7)]),
        factor=np.tril(random.uniform(-0.08, 0.08, (4, 4))).ravel(),
        t0=random.uniform(-1, 0.5),
        length_cv=uncertain(random, 0.05, 0.15, 0.3),
        maturity_scale=random.choice([0, 0.05 * linf]),
        m_power=random.choice([0, 0.3, 0.86]),
        m_length=random.uniform(0.6, 0.9),
        sexes=sexes,
        male_linf=uncertain(random, 0.8, 1.15, 0.1),
        male_k=random.uniform(0.7, 1.4),
        male_m=uncertain(random, 0.8, 1.3, 0.2),
        male_t0=random.uniform(-1, 0.5),
        weight=1e-5 * middle**3,
        fecundity=fecundity.ravel(),
    )


def random_gear(random, linf):
    return parts.Gear(
        l50=uncertain(random, 0.25 * linf, 0.6 * linf, 0.2),
        scale=uncertain(random, 0.04, 0.15, 0.6),
        domed=bool(random.random() < 0.7),
        dome_mean=random.uniform(-1, 1),
        dome_sd=random.uniform(0, 1.5),
        minimum_size=random.choice([0, linf * random.uniform(0.2, 0.6)]),
        release_mortality=random.choice([0, 0.3, 1]),
    )


def random_model(seed, years=5, steps=2, classes=13, sexes=2, fleets=3, each=(3, 2, 3)):
    """`each` counts the compositions, the means and the series. A third fleet is a survey."""
    random = np.random.default_rng(seed)
    linf = np.exp(random.uniform(2, 7))
    edges = np.cumsum(random.uniform(0.5, 1.5, classes + 1))
    edges = (edges - edges[0] * random.integers(2)) * 1.4 * linf / edges[-1]
    gears = [random_gear(random, linf) for _ in range(fleets + random.integers(3))]
    pattern = random.uniform(0.2, 1, (fleets, years)) * (random.random((fleets, years)) < 0.8)
    pattern[2:3] = 0
    pattern[0, random.integers(years)] = 1

    def source():
        first, last = sorted(random.integers(years, size=2).tolist())
        sex = parts.Sex(random.integers(3) if sexes == 2 else 0)
        return parts.Source(int(random.integers(fleets)), first, last, sex)

    def composition():
        first, last = sorted(random.integers(classes, size=2).tolist())
        if random.random() < 0.3:
            first, last = 0, classes - 1
        counts = random.gamma(0.5, random.choice([3, 300]), classes).round(1)
        counts[:first] = counts[last + 1 :] = 0
        tilt_sd = random.choice([0, 2 / linf])
        return parts.Composition(source(), counts, first, last, tilt_sd, random.choice([0.3, 1]))

    def mean():
        lc = linf * random.uniform(0, 0.7)
        return parts.MeanLength(source(), lc, lc + 0.2 * linf, linf * random.uniform(0.01, 0.05))

    def series(measure):
        whose = some(random, range(fleets))
        if not whose or (measure != parts.Measure.biomass_index and not pattern[whose].any()):
            whose = [0, *whose]
        may = pattern[whose].any(axis=0) | (measure == parts.Measure.biomass_index)
        known = may & (random.random(years) < 0.8)
        known[may.argmax()] = True
        values = np.where(known, random.lognormal(3, 0.5, years), np.nan)
        return parts.Series(measure, whose, values, random.uniform(0.1, 0.5, years))

    knots = sorted({0, *some(random, range(years)), years - 1})
    return parts.Model(
        years=years,
        steps_per_year=steps,
        stage_steps=np.maximum(1, 1 + (np.arange(31) - 11) * random.uniform(0, 0.3)),
        edges=edges,
        floor=random.choice([2e-4, 0.01]),
        life=random_life(random, linf, (edges[1:] + edges[:-1]) / 2, sexes, steps),
        fishing=parts.Fishing(
            uncertain(random, 0.3, 2, 1), knots, random.uniform(0, 0.5, len(knots) - 1)
        ),
        recruitment=parts.Recruitment(
            blocks=[0, *some(random, range(1, years))],
            log_sd=random.uniform(0, 0.9),
            autocorrelation=random.choice([0, 0.5, 0.9]),
            steepness_mean=random.uniform(-1, 2),
            steepness_sd=random.uniform(0, 1),
        ),
        gears=gears,
        fleets=[
            parts.Fleet(
                gear=np.sort(random.integers(len(gears), size=years)).tolist(),
                pattern=row,
                share_log_sd=random.choice([0, 1]),
                concentration=uncertain(random, 20, 1000, 1.5),
            )
            for row in pattern
        ],
        compositions=[composition() for _ in range(each[0])],
        means=[mean() for _ in range(each[1])],
        series=[series(parts.Measure((seed + i) % 3)) for i in range(each[2])],
    )


MODELS = st.builds(
    random_model,
    seed=st.integers(0, 2**32),
    years=st.integers(1, 8),
    steps=st.integers(1, 5),
    classes=st.sampled_from([2, 7, 8, 9, 16, 17, 25, 31, 32]),
    sexes=st.integers(1, 2),
    fleets=st.integers(1, 4),
    each=st.tuples(st.integers(0, 4), st.integers(0, 2), st.integers(0, 3)),
)
