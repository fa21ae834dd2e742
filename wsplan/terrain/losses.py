"""Diffraction losses from sites to every cell, computed on threads and remembered site by site."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wsplan.arrays import Floats
from wsplan.progress import Progress
from wsplan.region.region import Region
from wsplan.region.sites import SiteArray
from wsplan.terrain.cache import ArrayCache
from wsplan.terrain.diffraction import Paths, diffraction_loss_db
from wsplan.terrain.heights import HeightGrid
from wsplan.terrain.profiles import trace_paths

PATHS_PER_TASK = 20_000
LOSSES_PER_BLOCK = 65_536
MAX_THREADS = 4

# One pair for the process, so that the limit holds however many terrains and browser tabs there are.
PATH_CACHE = ArrayCache(max_bytes=256 * 2**20)
LOSS_CACHE = ArrayCache(max_bytes=256 * 2**20)


def forget() -> None:
    """Empty the caches."""
    PATH_CACHE.clear()
    LOSS_CACHE.clear()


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
        missing = []
        for site, key in enumerate(self._keys(sites)):
            if (known := LOSS_CACHE.get((key, self.frequencies_mhz.tobytes()))) is None:
                missing.append(site)
            else:
                loss_db[site] = known

        def compute(task: list[int]) -> None:
            for site, key, paths in zip(task, self._keys(sites[task]), self._paths(sites[task]), strict=True):
                self._fill(loss_db[site], paths)
                LOSS_CACHE.put((key, self.frequencies_mhz.tobytes()), loss_db[site])

        threads = min(os.cpu_count() or 1, MAX_THREADS)
        size = max(1, min(PATHS_PER_TASK // len(self.region), -(-len(missing) // threads)))
        tasks = [missing[start : start + size] for start in range(0, len(missing), size)]
        if len(missing) * len(self.region) < PATHS_PER_TASK // 4 and missing:
            compute(missing)
        elif missing:
            pool = ThreadPoolExecutor(threads)
            try:
                # Progress is reported from the caller's thread, where an exception can abandon the rest.
                for done, _ in enumerate(pool.map(compute, tasks), start=1):
                    progress(done / len(tasks), "Tracing paths over the terrain")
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

    def _paths(self, sites: SiteArray) -> list[Floats]:
        keys = self._keys(sites)
        paths = {site: known for site, key in enumerate(keys) if (known := PATH_CACHE.get(key)) is not None}
        if new := [site for site in range(len(sites)) if site not in paths]:
            traced = trace_paths(
                self.heights, sites[new], self.region, user_height_m=self.user_height_m, step_m=self.step_m
            )
            for place, site in enumerate(new):
                paths[site] = traced[:, place]
                PATH_CACHE.put(keys[site], paths[site])
        return [paths[site] for site in range(len(sites))]

    def _fill(self, loss_db: Floats, paths: Floats) -> None:
        cells = LOSSES_PER_BLOCK // len(self.frequencies_mhz)
        for start in range(0, len(loss_db), cells):
            block = slice(start, start + cells)
            loss_db[block] = diffraction_loss_db(Paths(*paths[:, block]), self.frequencies_mhz).T
