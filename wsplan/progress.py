"""How long work reports its progress, and how a caller abandons it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0-1) and what is being done. An exception from it abandons the work."""


def silent(share_done: float, activity: str) -> None:
    """Ignore a progress report."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Report one part of a job as the span from `start` to `end` of the whole."""
    return lambda share_done, activity: progress(start + (end - start) * min(share_done, 1.0), activity)
