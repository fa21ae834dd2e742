"""An upper bound on the mean rate of any placement.

Give each pair any level s >= 0. Whatever signals X_p the stations deliver,

    AS    ln(1 + max X_p) <= ln(1 + s)             + sum over p of  max(ln(1 + X_p) - ln(1 + s), 0)
    MRT   ln(1 + sum X_p) <= ln(1 + s) - s/(1 + s) + sum over p of  the same + min(X_p, s) / (1 + s)

(for MRT: the tangent at s, continued by the logarithm, is concave and so subadditive). The right side has
one term per station, so its expectation is largest for the B candidates with the largest terms. Every choice
of levels gives a true bound. The search for good levels lets stations be fractional: it moves fractions
towards candidates with large terms, and levels towards where each pair is served once over.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wsplan.arrays import Floats, Ints
from wsplan.placement.problem import Allowance, Problem
from wsplan.placement.screen import LEVELS_PER_COLUMN, ListScreen
from wsplan.progress import Progress
from wsplan.radio.fading import LEVELS_PER_NAT, LOWEST_LN_SINR, gain_below, level_ln_sinr

ROWS_PER_NAT = 16
COLUMNS_PER_NAT = LEVELS_PER_NAT // LEVELS_PER_COLUMN
QUADRATURE_MARGIN = 1.0005  # the evaluator's own integrals are good to 0.03%
BOUND_WORK = 120_000_000
WORK_OVERHEAD_PER_ROUND = 500_000
REFINED_LINKS = 15_000_000
ENTRIES_PER_BLOCK = 2**16
ETA = 2.0
KAPPA = 1.0


@dataclass(frozen=True, eq=False)
class _Tables:
    """By the level's row, and by the column of a link's mean SINR."""

    base_nats: Floats
    term_nats: Floats
    service: Floats
    """How far one station serves the pair, 0-1: P(X > s) for AS and E min(X / s, 1) for MRT."""


@lru_cache(maxsize=4)
def _tables(scheme: str, array_size: int, level_count: int) -> _Tables:
    """Both terms are integrals of P(X > x). Each step of them, and each column, is rounded upwards."""
    column_count = level_count // LEVELS_PER_COLUMN
    highest_ln = float(level_ln_sinr(level_count)) + math.log(array_size) + 3.5
    level = np.exp(np.arange(LOWEST_LN_SINR, highest_ln, 1 / ROWS_PER_NAT))
    columns_per_row = COLUMNS_PER_NAT // ROWS_PER_NAT
    lags = np.arange(-column_count, len(level) * columns_per_row) - 1
    within_row = (np.arange(16) + 0.5) / 16 / ROWS_PER_NAT
    above_by_lag = 1 - gain_below(lags[:, None] / COLUMNS_PER_NAT + within_row, array_size).mean(axis=1)
    lag = np.arange(len(level) - 1)[:, None] * columns_per_row - np.arange(column_count) + column_count
    above = above_by_lag.astype(np.float32).take(lag)
    above[:, 0] = 0
    term_nats = np.zeros((len(level), column_count), np.float32)
    np.cumsum(
        (above * np.diff(np.log1p(level)).astype(np.float32)[:, None])[::-1], axis=0, out=term_nats[-2::-1]
    )
    service = np.zeros_like(term_nats)
    if scheme == "as":
        service[:-1] = above
        return _Tables(np.log1p(level), term_nats, service)
    np.cumsum(above * np.diff(level).astype(np.float32)[:, None], axis=0, out=service[1:])
    service[:, 1:] += level[0]
    term_nats += service / (1 + level[:, None]).astype(np.float32)
    service /= level[:, None].astype(np.float32)
    return _Tables(np.log1p(level) - level / (1 + level), term_nats, service)


class Relaxation:
    """The levels that suit fractional stations, and the bound that they give."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables = _tables(problem.links.model.scheme, problem.links.model.array_size, problem.level_count)
        levels = np.array(problem.existing_levels, np.uint16).reshape(-1, problem.pair_count)
        self.existing_columns = np.ascontiguousarray(levels.T // LEVELS_PER_COLUMN)

    def total(self, table: Floats, row: Ints, received: tuple[Ints, Floats] | None) -> Floats:
        """Each pair's sum of table entries over the existing stations and the fractional ones."""
        total = np.zeros(len(row), np.float32)
        row_start = row[:, None] * table.shape[1]
        existing = (self.existing_columns, np.broadcast_to(np.float32(1), self.existing_columns.shape))
        for columns, share in (existing, received or existing)[: 1 + (received is not None)]:
            if columns.size:
                step = max(1, ENTRIES_PER_BLOCK // columns.shape[1])
                for block in (slice(start, start + step) for start in range(0, len(row), step)):
                    entries = table.take(columns[block] + row_start[block], mode="clip")
                    total[block] += np.einsum("pk,pk->p", entries, share[block])
        return total

    def balanced_rows(
        self, received: tuple[Ints, Floats], near: Ints | None = None, halvings: int = 10
    ) -> Ints:
        """Bisect for the level at which each pair is served once over; only close to `near` if that is given."""
        last = len(self.tables.base_nats) - 1
        row = np.zeros(self.problem.pair_count, np.intp) if near is None else near - 2 ** (halvings - 1)
        for power in reversed(range(halvings)):
            trial = row + 2**power
            row += 2**power * (self.total(self.tables.service, np.clip(trial, 0, last), received) >= 1 - 1e-4)
        return np.clip(row, 0, last)

    def fixed_nats(self, row: Ints, received: tuple[Ints, Floats] | None = None) -> Floats:
        """Each pair's bound with the existing stations, and with the fractional ones if they are given."""
        return self.tables.base_nats[row] + self.total(self.tables.term_nats, row, received)


def upper_bound_mbps(
    problem: Problem, allowance: Allowance, *, fewest_rounds: int, progress: Progress
) -> float:
    """No placement within the allowance has a higher mean rate. More rounds make the bound tighter."""
    relaxation, screen = Relaxation(problem), problem.screen
    term_nats, weight_mbps = relaxation.tables.term_nats, problem.links.pair_weight_mbps
    usable = allowance.affordable(())
    cost = np.maximum(allowance.cost, 1e-9 * allowance.total + 1e-30)
    rounds = max(BOUND_WORK // (3 * screen.work + WORK_OVERHEAD_PER_ROUND), fewest_rounds)
    share = _within(allowance.total, usable * (problem.first_gains_mbps / cost) ** 2, cost)
    row, best = None, (math.inf, 0.0, np.zeros(0, np.intp))
    for number in range(rounds):
        progress(number / rounds, "Bounding the best possible rate")
        received = screen.spread(share)
        row = (
            relaxation.balanced_rows(received) if row is None else relaxation.balanced_rows(received, row, 4)
        )
        fixed_mbps = float(np.einsum("p,p->", weight_mbps, relaxation.fixed_nats(row)))
        gains_mbps = usable * np.maximum(screen.gains(term_nats, row), 0)
        best = min(
            best,
            (fixed_mbps + _most_for(allowance, gains_mbps)[0], fixed_mbps, row),
            key=lambda found: found[0],
        )
        worth = gains_mbps / cost
        share = _within(allowance.total, np.maximum(share, 1e-9) * (worth / (worth.max() or 1)) ** ETA, cost)
    bound_mbps, fixed_mbps, row = best
    if not isinstance(screen, ListScreen):
        gains_mbps = usable * screen.gains_at_most(term_nats, row)
        bound_mbps = fixed_mbps + _refined(problem, allowance, gains_mbps, term_nats, row)
    return bound_mbps * QUADRATURE_MARGIN


def _refined(
    problem: Problem, allowance: Allowance, gains_mbps: Floats, term_nats: Floats, row: Ints
) -> float:
    """`_most_for`, after replacing the leading overestimates by the sums themselves."""
    links, row_start = problem.links, row * term_nats.shape[1]
    refined: set[int] = set()
    while True:
        most_mbps, taken = _most_for(allowance, gains_mbps)
        fresh = [site for site in taken.tolist() if site not in refined]
        if not fresh or (len(refined) + len(fresh)) * problem.pair_count > REFINED_LINKS:
            return most_mbps
        for site in fresh:
            columns = links.levels(problem.candidates[[site]])[0] // LEVELS_PER_COLUMN
            gains_mbps[site] = np.einsum(
                "p,p->", links.pair_weight_mbps, term_nats.take(row_start + columns), dtype=float
            )
        refined.update(fresh)


def _most_for(allowance: Allowance, gains_mbps: Floats) -> tuple[float, Ints]:
    """The fractional knapsack: the largest sum of gains within the allowance, and the candidates in it."""
    cost, total = allowance.cost, allowance.left(())
    if allowance.one_price and cost[0]:
        total = total // cost[0] * cost[0]
    order = np.argsort(cost / np.maximum(gains_mbps, 1e-30))
    spent_before = np.cumsum(cost[order]) - cost[order]
    fraction = np.where(
        cost[order] > 0, np.clip((total - spent_before) / np.maximum(cost[order], 1e-30), 0, 1), 1
    )
    return float(np.einsum("c,c->", fraction, gains_mbps[order])), order[fraction > 0]


def _within(total: float, odds: Floats, cost: Floats) -> Floats:
    """Fractions in proportion to the odds, none above 1, that spend the total."""
    share, full = np.zeros(len(odds)), np.zeros(len(odds), bool)
    while (open_spend := float((odds * cost)[~full].sum())) > 0:
        share = np.where(full, 1, odds * (total - cost[full].sum()) / open_spend)
        if share.max() <= 1:
            break
        full |= share >= 1
    return np.clip(share, 1e-12, 1)
