"""The service over many parts: each part's fill rate and wait, weighted by the units demanded."""

import numpy as np

from stackelberg.search.ladder import Service
from stackelberg_solver.chain import Floats


def service_sums(units: Floats, service: Floats) -> Floats:
    """Turn a fill rate and a wait into figures that can be added up over parts and groups.

    The last axis of the result holds the units demanded, those that came from the shelf, and the
    time that all of them waited.
    """
    ones = np.ones((*np.shape(service)[:-1], 1))
    return np.concatenate([ones, service], axis=-1) * np.expand_dims(units, -1)


def service_of(sums: Floats) -> Service:
    """The service that such sums stand for. Where nothing is demanded, nobody is failed."""
    units, filled, waited = np.reshape(sums, (-1, 3)).sum(axis=0).tolist()
    return Service(min(filled / units, 1.0), waited / units) if units else Service(1.0, 0.0)
