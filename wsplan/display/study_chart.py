"""One result of a study against one or two parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from wsplan.display import colours
from wsplan.studies.axis import Axis, value_text

RESULT_TITLES = {
    "mean_rate_mbps": "Mean rate, one user alone (Mbps)",
    "coverage": "People covered, one user alone",
    "median_rate_mbps": "Median rate, one user alone (Mbps)",
    "p5_rate_mbps": "5th-percentile rate, one user alone (Mbps)",
    "new_stations": "New stations",
    "cost": "Cost",
    "busy_mean_rate_mbps": "Mean rate in the busy hour (Mbps)",
    "busy_coverage": "People covered in the busy hour",
    "overloaded_stations": "Overloaded stations",
}
_COUNTS = ("new_stations", "overloaded_stations")
_LOG_SCALE_FROM_RATIO = 50
_LEVEL_LABELS = alt.Axis(labelAngle=0, labelLimit=0)


def axis_title(axis: Axis) -> str:
    return f"{axis.spec.label} ({axis.spec.unit})" if axis.spec.unit else axis.spec.label


def value_label(axis: Axis, value: Any) -> str:
    return axis.spec.choices.get(value) or value_text(value)


def study_chart(rows: Sequence[Mapping[str, Any]], axes: Sequence[Axis], result: str) -> alt.Chart:
    """Lines over a numeric first axis, bars over any other. A second axis gives the colours."""
    across, series = axes[0], axes[1] if len(axes) > 1 else None
    numeric = across.spec.kind in (int, float) and None not in across.values
    points = [
        {
            "x": row[across.name] if numeric else value_label(across, row[across.name]),
            "series": value_label(series, row[series.name]) if series else "",
            "y": row[result],
        }
        for row in rows
    ]
    share, count = result.endswith("coverage"), result in _COUNTS
    y_axis = alt.Axis(format=".0%") if share else alt.Axis(format="d", tickMinStep=1) if count else alt.Axis()
    x = _numeric_x(across) if numeric else alt.X("x:N", sort=_labels(across), axis=_LEVEL_LABELS)
    channels: dict[str, Any] = {
        "x": x.title(axis_title(across)),
        "y": alt.Y("y:Q", title=RESULT_TITLES[result], axis=y_axis),
        "color": alt.value(colours.GOOD),
        "tooltip": [
            alt.Tooltip("x:Q" if numeric else "x:N", title=axis_title(across)),
            *([alt.Tooltip("series:N", title=axis_title(series))] if series else []),
            alt.Tooltip("y:Q", title=RESULT_TITLES[result], format=".1%" if share else ",.4~r"),
        ],
    }
    if series:
        channels["color"] = alt.Color(
            "series:N",
            title=axis_title(series),
            scale=alt.Scale(domain=_labels(series), range=list(colours.CATEGORIES)),
            legend=alt.Legend(orient="top", labelLimit=0, titleLimit=0),
        )
        if not numeric:
            channels["xOffset"] = alt.XOffset("series:N", sort=_labels(series))
    chart = alt.Chart(alt.InlineData(values=points))
    return (chart.mark_line(point={"size": 60}) if numeric else chart.mark_bar()).encode(**channels)


def _labels(axis: Axis) -> list[str]:
    return [value_label(axis, value) for value in axis.values]


def _numeric_x(axis: Axis) -> alt.X:
    """A list such as 1, 4, 16, 64 gets a logarithmic scale; an even range does not."""
    values = sorted(axis.values)
    log = values[0] > 0 and values[-1] >= _LOG_SCALE_FROM_RATIO * values[0]
    log = log and values[(len(values) - 1) // 2] < values[-1] / 3
    scale = alt.Scale(type="log" if log else "linear", zero=False, nice=False, padding=12)
    return alt.X("x:Q", scale=scale, axis=alt.Axis(values=values, format=",.10~g", labelOverlap=True))
