"""The smallest array that meets a target."""

import math
from collections.abc import Callable

SECANT_GUESSES = 8


def smallest_size(surplus: Callable[[int], float], largest: int) -> int | None:
    """The least size from 1 to `largest` at which the rising function `surplus` is not negative.

    The answer stays bracketed throughout. Guesses follow the secant in log size, where a rate is close to
    a straight line; one that leaves the bracket, or comes too late, gives way to halving it.
    """
    low, high = 1, largest
    tried = [(0.0, surplus(low))]
    if tried[-1][1] >= 0:
        return low
    tried.append((math.log(high), surplus(high)))
    if tried[-1][1] < 0:
        return None
    while high - low > 1:
        (log_a, at_a), (log_b, at_b) = tried[-2:]
        log_size = log_b - at_b * (log_b - log_a) / (at_b - at_a) if at_b != at_a else math.inf
        if len(tried) - 2 >= SECANT_GUESSES or not math.log(low) <= log_size <= math.log(high):
            log_size = math.log(low * high) / 2
        size = min(max(round(math.exp(log_size)), low + 1), high - 1)
        tried.append((math.log(size), surplus(size)))
        low, high = (low, size) if tried[-1][1] >= 0 else (size, high)
    return high
