"""Handing runs to parallel workers so that each stays with one planner for as long as it can."""

from collections import deque
from collections.abc import Hashable, Sequence

from wsplan.progress import Progress
from wsplan.studies.study import Run, by_planner

POLL_S = 0.2
WORKER_DIED = "The worker process died, most often for lack of memory. Try fewer workers, or a smaller map."


class Backlog:
    """The runs that have not started."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.total = len(runs)
        self.ended = 0
        self._unclaimed = deque(deque(group) for group in by_planner(runs))
        self._claimed: dict[Hashable, deque[Run]] = {}

    def __bool__(self) -> bool:
        return bool(self._unclaimed) or any(self._claimed.values())

    def take(self, worker: Hashable) -> Run:
        """The worker's next run: of its own group, else of a new one, else from half of the longest."""
        if not self._claimed.get(worker):
            if self._unclaimed:
                self._claimed[worker] = self._unclaimed.popleft()
            else:
                longest = max(self._claimed.values(), key=len)
                half = [longest.pop() for _ in range((len(longest) + 1) // 2)]
                self._claimed[worker] = deque(reversed(half))
        return self._claimed[worker].popleft()

    def report(self, progress: Progress, remark: str = "") -> None:
        progress(self.ended / self.total, f"{self.ended} of {self.total} runs done{remark}")
