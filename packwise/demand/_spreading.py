"""Seeded draws, and turning weekly sales into daily ones."""

import hashlib

import numpy as np

from packwise._arrays import Floats


def random_stream(seed: int, *names: str) -> np.random.Generator:
    """Return a generator that depends only on the seed and the names, such as a SKU's code.

    A SKU's result is then the same whichever other SKUs are in the run, on any number of workers.
    """
    digest = hashlib.blake2b("\0".join(names).encode(), digest_size=8).digest()
    return np.random.default_rng([seed, int.from_bytes(digest)])


def spread_weeks(weekly_units: Floats, random: np.random.Generator) -> Floats:
    """Give each whole unit of a week to a day drawn at random; shape (...) becomes (..., 7).

    A fraction left over (goods sold by weight) goes to one more drawn day, so totals are kept.
    """
    weeks = np.asarray(weekly_units, dtype=float).ravel()
    whole = np.floor(weeks)
    days = random.multinomial(whole.astype(np.int64), np.full(7, 1 / 7)).astype(float)
    broken = np.flatnonzero(weeks > whole)
    days[broken, random.integers(7, size=len(broken))] += (weeks - whole)[broken]
    return days.reshape(*np.shape(weekly_units), 7)
