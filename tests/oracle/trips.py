"""The bootstrap of trips within strata (Rao and Wu 1988), one pick at a time."""


def weights(stratum, sampled, totals, rng):
    """One weight for each listed unit. A draw without fish is made again."""
    members = [[u for u, own in enumerate(stratum) if own == s] for s in range(len(sampled))]
    sizes = [max(int(n), 2) for n in sampled]
    while True:
        hits = [rng.binomial(n - 1, len(own) / n) for n, own in zip(sizes, members, strict=True)]
        found = [0.0] * len(stratum)
        for n, own, count in zip(sizes, members, hits, strict=True):
            for _ in range(count):
                found[own[rng.integers(len(own))]] += n / (n - 1)
        if any(weight * fish for weight, fish in zip(found, totals, strict=True)):
            return found
