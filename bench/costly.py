"""The peak memory of a scan with a costly estimator, as the number of stocks grows.

    python bench/costly.py [STOCKS ...]

The stocks are simulated. Each fit has 4,000 draws and 5 periods, and 0.8 MB of details.
Each run has a process of its own. It needs a system with the `resource` module.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import lengthwise as lw


class Sampler(lw.Estimator):
    name, summary = "sampler", "A stand-in with the size of a posterior"
    costly, takes_stress, default_draws = True, False, 4000
    fits = 0

    def estimate(self, task):
        Sampler.fits += 1
        rng = task.stream.child("chain").generator()
        lives = task.life_draws.replace(m=rng.lognormal(np.log(task.life.m), 0.1, task.draws))
        chains = rng.normal(size=(task.draws, 25))
        for _ in task.samples:
            f = rng.lognormal(np.log(0.4), 0.2, task.draws)
            yield lw.Estimate(
                f=0.4, f_draws=f, life=task.life_point, life_draws=lives, details=chains
            )


def measure(stocks: int, saved: bool) -> None:
    names = [f"Stock {number}" for number in range(stocks)]
    life = pd.DataFrame({"stock": names, "linf": 600, "k": 0.2, "max_age": 12, "m": 0.25})
    data = pd.DataFrame({"stock": np.repeat(names, 5), "year": [*range(2016, 2021)] * stocks})
    with tempfile.TemporaryDirectory() as folder:
        result = lw.assess(
            data.assign(mean_length=340.0, se=4.0, n=300),
            life.assign(lm=320, lc=260),
            method=Sampler(),
            threads=1,
            out=Path(folder) if saved else None,
            stock_pages=False,
        )
        result.draws(names[0], period=2020)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{stocks:6,} stocks, out={saved}: {Sampler.fits:,} fits, peak {megabytes:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(int(sys.argv[2]), sys.argv[3] == "True")
    else:
        for count in sys.argv[1:] or ["100", "1000"]:
            for out in ("False", "True"):
                subprocess.run([sys.executable, __file__, "--one", count, out], check=True)
