"""Diffraction losses from sites to every cell, computed on threads and remembered site by site."""

import hashlib
import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from wsplan.arrays import Floats
from wsplan.progress import Progress
from wsplan.region.region import Region
from wsplan.region.sites import SiteArray
from wsplan.terrain.cache import ArrayCache
from wsplan.terrain.diffraction import Paths, diffraction_loss_db
from wsplan.terrain.heights import HeightGrid
from wsplan.terrain.profiles import trace_paths

PATHS_PER_TASK = 80_000
LEAST_PATHS_PER_THREAD = 10_000
LOSSES_PER_BLOCK = 200_000
MAX_THREADS = 4

# One pair for the process, so that the limit holds however many terrains and browser tabs there are.
PATH_CACHE = ArrayCache(max_bytes=256 * 2**20)
LOSS_CACHE = ArrayCache(max_bytes=256 * 2**20)


def forget() -> None:
    """Empty the caches."""
    PATH_CACHE.clear()
    LOSS_CACHE.clear()


@cache
def _keep_freed_memory() -> None:
    """glibc returns freed blocks to the system until it has seen a larger one freed, of at most 32 MB.

    Without this, faulting the temporaries in again costs as much as the arithmetic on them.
    """
    np.empty(31 * 2**20, dtype=np.uint8)


@dataclass(frozen=True, eq=False, kw_only=True)
class LossJob:
    """Everything that a loss depends on, except the site."""

    heights: HeightGrid
    heights_key: str
    step_m: float
    region: Region
    frequencies_mhz: Floats
    user_height_m: float

    def run(self, sites: SiteArray, progress: Progress) -> Floats:
        """Float32, shape (sites, cells, channels)."""
        loss_db = np.empty((len(sites), len(self.region), len(self.frequencies_mhz)), dtype=np.float32)
        if not loss_db.size:
            return loss_db
        keys = [(key, self.frequencies_mhz.tobytes()) for key in self._keys(sites)]
        missing = []
        for site, key in enumerate(keys):
            if (known := LOSS_CACHE.get(key)) is None:
                missing.append(site)
            else:
                loss_db[site] = known

        def compute(task: list[int]) -> None:
            loss_db[task] = self._losses(self._paths(sites[task]))
            for site in task:
                LOSS_CACHE.put(keys[site], loss_db[site])

        _keep_freed_memory()
        paths = len(missing) * len(self.region)
        threads = min(os.cpu_count() or 1, MAX_THREADS, len(missing), paths // LEAST_PATHS_PER_THREAD)
        if threads < 2 and paths <= PATHS_PER_TASK:
            if missing:
                compute(missing)
            return loss_db
        count = min(len(missing), threads * math.ceil(paths / threads / PATHS_PER_TASK))
        pool = ThreadPoolExecutor(threads)
        try:
            # Progress is reported from the caller's thread, where an exception can abandon the rest.
            tasks = (task.tolist() for task in np.array_split(missing, count))
            for done, _ in enumerate(pool.map(compute, tasks), start=1):
                progress(done / count, "Tracing paths over the terrain")
        finally:
            pool.shutdown(cancel_futures=True)
        return loss_db

    @cached_property
    def _scene(self) -> tuple:
        """Channels and people are left out, so that editing them keeps the profiles."""
        cells = hashlib.sha1(self.region.lat.tobytes() + self.region.lon.tobytes(), usedforsecurity=False)
        return self.heights_key, self.step_m, cells.digest(), self.user_height_m

    def _keys(self, sites: SiteArray) -> list[tuple]:
        places = zip(sites.lat.tolist(), sites.lon.tolist(), sites.height_m.tolist(), strict=True)
        return [(self._scene, place) for place in places]

    def _paths(self, sites: SiteArray) -> Floats:
        """The fields of `Paths`, shape (5, sites, cells)."""
        keys = self._keys(sites)
        paths = {site: known for site, key in enumerate(keys) if (known := PATH_CACHE.get(key)) is not None}
        if new := [site for site in range(len(sites)) if site not in paths]:
            traced = trace_paths(
                self.heights, sites[new], self.region, user_height_m=self.user_height_m, step_m=self.step_m
            )
            for place, site in enumerate(new):
                paths[site] = traced[:, place]
                PATH_CACHE.put(keys[site], paths[site])
        return np.stack([paths[site] for site in range(len(sites))], axis=1)

    def _losses(self, paths: Floats) -> Floats:
        in_line, channels = paths.reshape(len(paths), -1), len(self.frequencies_mhz)
        loss_db = np.empty((in_line.shape[1], channels), dtype=np.float32)
        for start in range(0, len(loss_db), LOSSES_PER_BLOCK // channels):
            block = slice(start, start + LOSSES_PER_BLOCK // channels)
            loss_db[block] = diffraction_loss_db(Paths(*in_line[:, block]), self.frequencies_mhz).T
        return loss_db.reshape(*paths.shape[1:], channels)
