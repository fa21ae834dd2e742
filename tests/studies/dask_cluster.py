"""A Dask cluster on loopback, with no dashboard."""

import logging

import pytest


def local_cluster(*, processes, workers=1):
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler serves HTTP even without a dashboard, by default on every interface.
        scheduler_kwargs={"allowed_failures": 0, "dashboard_address": "127.0.0.1:0", "dashboard": False},
        silence_logs=logging.CRITICAL,
    )
