import mne
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from analysis.erp.measures import clusters
from analysis.erp.measures.clusters import cluster_test, neighbours

CAP = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4"]
TIMES_S = np.arange(60) / 100


def noise_uv(subjects, electrodes, seed=0):
    white = np.random.default_rng(seed).normal(size=(subjects, electrodes, len(TIMES_S)))
    return gaussian_filter1d(white, 1.5)


def test_clusters_are_those_of_mnes_spatio_temporal_test():
    waves_uv = noise_uv(9, len(CAP))
    waves_uv[:, 6:, 30:45] += 1.5
    info = mne.create_info(CAP, 100, "eeg").set_montage("spherical_1005")
    with mne.use_log_level("error"):
        adjacency, _ = mne.channels.find_ch_adjacency(info, "eeg")
        t, members, p, _ = mne.stats.spatio_temporal_cluster_1samp_test(
            waves_uv.swapaxes(1, 2), adjacency=adjacency
        )

    test = cluster_test(waves_uv, TIMES_S, 0.01, CAP)

    assert test.is_exact
    assert sorted(one.p for one in test.clusters) == pytest.approx(sorted(p))
    assert sorted(one.mass for one in test.clusters) == pytest.approx(
        sorted(t[points].sum() for points in members)
    )
    largest = test.clusters[0]
    assert (largest.start_s, largest.stop_s, largest.p) == pytest.approx((0.3, 0.45, 1 / 256), 0.1)
    assert {"P3", "Pz", "P4"} <= set(largest.electrodes)


def test_midline_electrodes_form_a_chain_and_an_unknown_one_has_no_neighbour():
    adjacent, unplaced = neighbours(["Pz", "Fz", "E17", "Cz", "Oz"])
    assert np.argwhere(np.triu(adjacent.toarray(), 1)).tolist() == [[0, 3], [0, 4], [1, 3]]
    assert unplaced == ["E17"]


def test_a_flat_electrode_and_pure_absence_give_no_cluster():
    assert cluster_test(np.zeros((6, 1, 60)), TIMES_S, 0.01, ["Cz"]).clusters == []


def test_samples_are_averaged_where_there_are_too_many(monkeypatch):
    monkeypatch.setattr(clusters, "MOST_POINTS", 9)
    test = cluster_test(noise_uv(8, 1) + 5, TIMES_S, 0.01, ["Cz"])
    assert test.samples_a_point == 7
    assert [(one.start_s, one.stop_s) for one in test.clusters] == [(0, 0.6)]
