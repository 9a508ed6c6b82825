"""Random draws and their summaries, one number at a time."""

import math

_WORD, _KEY = 2**32, 2**64


def philox(counter, key):
    """Philox4x32-10 (Salmon et al. 2011)."""
    (a, b, c, d), (k0, k1) = counter, key
    for _ in range(10):
        (high0, low0), (high1, low1) = divmod(a * 0xD2511F53, _WORD), divmod(c * 0xCD9E8D57, _WORD)
        a, b, c, d = high1 ^ b ^ k0, low1, high0 ^ d ^ k1, low0
        k0, k1 = (k0 + 0x9E3779B9) % _WORD, (k1 + 0xBB67AE85) % _WORD
    return a, b, c, d


def child_key(key, name):
    def mix(x):
        x = (x + 0x9E3779B97F4A7C15) % _KEY
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % _KEY
        x = (x ^ x >> 27) * 0x94D049BB133111EB % _KEY
        return x ^ x >> 31

    state = mix(key)
    for letter in name:
        state = mix(state ^ letter)
    return mix(state ^ len(name))


def uniforms(key, draw, slot=0):
    a, b, c, d = philox((draw % _WORD, draw // _WORD, slot, 0), (key % _WORD, key // _WORD))
    return [((high * _WORD + low) // 2**12 + 0.5) / 2**52 for high, low in ((a, b), (c, d))]


def normal(key, draw, slot=0):
    first, second = uniforms(key, draw, slot)
    return math.sqrt(-2 * math.log(first)) * math.sin(math.pi * (second - 0.5))


def lognormal(key, draw, median, se, partner, correlation):
    deviate = correlation * normal(partner, draw) + (1 - correlation**2) ** 0.5 * normal(key, draw)
    return median * math.exp(math.sqrt(math.log1p((se / median) ** 2)) * deviate)


def natural_mortality(key, draw, max_age, survivorship, scale, power):
    beta = (math.log(0.001) / math.log(survivorship) - 1) * max_age / -math.log(0.001)
    return scale * (max_age - beta * math.log(uniforms(key, draw)[0])) ** -power


def quantile(values, probability):
    ordered, position = sorted(values), probability * (len(values) - 1)
    low, high = ordered[math.floor(position)], ordered[math.ceil(position)]
    return low if low == high else low + (position % 1) * (high - low)


def risk(f, spr, f_ref, spr_ref):
    return {
        "p_overfishing": sum(each > f_ref for each in f) / len(f),
        "p_overfished": sum(each < spr_ref for each in spr) / len(f),
        "p_negative_f": sum(each < 0 for each in f) / len(f),
        "f_median": quantile(f, 0.5),
        "spr_p05": quantile(spr, 0.05),
        "spr_median": quantile(spr, 0.5),
        "spr_p95": quantile(spr, 0.95),
    }
