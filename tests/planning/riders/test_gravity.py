import numpy as np
import pytest

from graph import MasirError
from planning.riders import gravity
from planning.riders.gravity import distribute, thinned


@pytest.fixture
def town():
    """Distances, and the trips that leave and reach each of 60 places."""
    random = np.random.default_rng(1)
    points = random.uniform(0, 10, (60, 2))
    return np.linalg.norm(points[:, None] - points, axis=-1), *random.uniform(0, 100, (2, 60))


@pytest.mark.parametrize("mean_km", [None, 2.0, 4.5, 6.5])
def test_trips_meet_the_totals_and_the_mean_length(town, mean_km):
    km, leaving, arriving = town
    trips, found_km = distribute(km, leaving, arriving, mean_km)
    assert trips.sum(axis=1) == pytest.approx(leaving)
    assert trips.sum(axis=0) == pytest.approx(arriving * leaving.sum() / arriving.sum(), rel=1e-4)
    assert not trips.diagonal().any()
    assert (trips * km).sum() / trips.sum() == pytest.approx(mean_km or found_km, rel=1e-4)


@pytest.mark.parametrize(("mean_km", "words"), [(0.1, r"at least 1\.\d km"), (12, r"at most 7\.\d km")])
def test_a_mean_length_that_cannot_be_is_refused_with_the_nearest_that_can(town, mean_km, words):
    with pytest.raises(MasirError, match=words):
        distribute(*town, mean_km)


def test_thinning_keeps_each_origins_trips_the_large_flows_and_the_mean_length(town, monkeypatch):
    km = town[0]
    whole, mean_km = distribute(*town)
    assert len(thinned(whole.copy())[2]) == 60 * 59

    monkeypatch.setattr(gravity, "MAX_PAIRS", 1000)
    origins, targets, trips = thinned(whole.copy())
    assert 900 < len(trips) < 1060
    assert np.bincount(origins, trips) == pytest.approx(whole.sum(axis=1))
    assert trips @ km[origins, targets] / trips.sum() == pytest.approx(mean_km, rel=0.03)
    large = whole >= whole.sum() / 1000
    assert trips[large[origins, targets]] == pytest.approx(whole[large])
