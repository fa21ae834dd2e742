"""Charts that compare plans."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np

from wsplan.display.colours import CATEGORIES
from wsplan.display.layers import rate_limits_mbps
from wsplan.placement.plan import Plan

HEIGHT_PX = 380
_RATE_POINTS = 120
_SHARE_AXIS = alt.Axis(format=".0%")
_SHARE_SCALE = alt.Scale(domain=[0, 1])
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4])


def growth_chart(
    plans: Mapping[str, Sequence[Plan]], measure: str, *, names: Sequence[str] | None = None
) -> alt.Chart:
    """`measure` ("mean_rate_mbps" or "coverage") against the number of new stations, a line for each name.

    `names` fixes which colour each name gets, whichever of them are drawn.
    """
    rows = [
        {
            "plan": name,
            "stations": sum(not s.existing for s in plan.stations),
            "value": getattr(plan, measure),
        }
        for name, series in plans.items()
        for plan in series
    ]
    if measure == "coverage":
        title, number_format = "Covered", ".1%"
        value = alt.Y("value:Q", title=title, axis=_SHARE_AXIS, scale=_SHARE_SCALE)
    else:
        title, number_format = "Mean rate (Mbps)", ".2f"
        value = alt.Y("value:Q", title=title)
    return _lines(rows, list(plans), names, point=True).encode(
        x=alt.X("stations:Q", title="New stations", axis=alt.Axis(tickMinStep=1, format="d")),
        y=value,
        tooltip=[
            alt.Tooltip("plan:N", title="Plan"),
            alt.Tooltip("stations:Q", title="New stations"),
            alt.Tooltip("value:Q", title=title, format=number_format),
        ],
    )


def distribution_chart(plans: Mapping[str, Plan], *, names: Sequence[str] | None = None) -> alt.Chart:
    """The share of people who get at least each rate, which is the coverage at every threshold."""
    limits_mbps = rate_limits_mbps(list(plans.values()))
    rates_mbps = np.geomspace(*limits_mbps, _RATE_POINTS)
    rows = [
        {"plan": name, "rate": float(rate_mbps), "share": float(share)}
        for name, plan in plans.items()
        for rate_mbps, share in zip(rates_mbps, shares_reaching(plan, rates_mbps), strict=True)
    ]
    ticks = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]
    axis = alt.Axis(values=[tick for tick in ticks if tick <= limits_mbps[1]], format="~g")
    return _lines(rows, list(plans), names, point=False).encode(
        x=alt.X("rate:Q", title="Rate (Mbps)", axis=axis, scale=alt.Scale(type="log", nice=False)),
        y=alt.Y("share:Q", title="Get at least this rate", axis=_SHARE_AXIS, scale=_SHARE_SCALE),
        tooltip=[
            alt.Tooltip("plan:N", title="Plan"),
            alt.Tooltip("rate:Q", title="Rate (Mbps)", format=".3r"),
            alt.Tooltip("share:Q", title="Get at least this", format=".1%"),
        ],
    )


def shares_reaching(plan: Plan, rates_mbps: np.ndarray) -> np.ndarray:
    """`plan.coverage_at` each rate, with one sort."""
    order = np.argsort(plan.cell_rate_mbps)
    share_from = np.append(np.cumsum(plan.region.weight[order][::-1])[::-1], 0)
    return np.minimum(share_from[np.searchsorted(plan.cell_rate_mbps[order], rates_mbps)], 1)


def _lines(
    rows: Sequence[Mapping[str, object]], drawn: list[str], names: Sequence[str] | None, *, point: bool
) -> alt.Chart:
    """Lines differ in dashes too, so that one that lies on another still shows."""
    places = [list(names or drawn).index(name) for name in drawn]
    colour = alt.Scale(domain=drawn, range=[CATEGORIES[place % len(CATEGORIES)] for place in places])
    dash = alt.Scale(domain=drawn, range=[_DASHES[place % len(_DASHES)] for place in places])
    legend = alt.Legend(
        title=None, orient="bottom", columns=2, symbolType="stroke", symbolSize=300, labelLimit=200, offset=4
    )
    # As plain values, the rows skip Altair's check of each one against its schema.
    return (
        alt.Chart({"values": rows}, height=HEIGHT_PX)
        .mark_line(point={"size": 18} if point else False)
        .encode(
            color=alt.Color("plan:N", scale=colour, legend=legend),
            strokeDash=alt.StrokeDash("plan:N", scale=dash, legend=legend),
        )
    )
