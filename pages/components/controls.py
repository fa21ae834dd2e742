"""The sidebar's goal and model controls, shared by the pages that show a plan."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.components import budget, state
from pages.components.messages import show_notices
from pages.components.session import session
from pages.components.site_panel import site_uploads
from pages.components.terrain_panel import terrain_upload
from pages.components.widgets import follow, parameter_widget, parameter_widgets
from wsplan.placement.goal import GOAL_KINDS, Goal
from wsplan.radio.model import Model

__all__ = ["follow", "model_controls", "parameter_widget", "parameter_widgets", "sidebar"]

GOAL_NAMES = {
    "stations": "A number of stations",
    "target_mbps": "Fewest for a mean rate",
    "target_coverage": "Fewest for a coverage",
    "budget": "The best for a budget",
}
FIRST_AMOUNTS = {"stations": 5, "target_mbps": 10.0, "target_coverage": 0.8}
PRESETS: dict[str, dict[str, Any]] = {
    "Suburb (the defaults)": {},
    "Busy town": {"propagation": "hata-urban", "array_size": 64, "fixed_per_km2": 0.2},
    "Countryside": {"propagation": "hata-open", "fixed_per_km2": 0.005},
    "Countryside, 4 W stations": {
        "propagation": "hata-open",
        "fixed_per_km2": 0.005,
        "device": "fixed",
        "array_size": 2,
    },
    "Free space (a best case)": {"propagation": "free-space"},
}
_SET_BY_PRESETS = ("propagation", "array_size", "device", "fixed_per_km2", "portable_per_fixed")


def sidebar(*, method: bool = True) -> None:
    """Call it before reading the model, the goal or the plan."""
    with st.sidebar:
        with st.container():  # goals differ in their number of controls, which must not move the folds
            _goal_controls(method)
        model_controls("array_size", "propagation", "threshold_mbps")
        with st.expander("Radio and interference"):
            _presets()
            model_controls("scheme", "device", "fixed_per_km2", "portable_per_fixed")
        with st.expander("Your sites"):
            site_uploads()
        with st.expander("Terrain"):
            terrain_upload()
            model_controls("use_terrain")
        with st.expander("Advanced"):
            model_controls(
                "station_height_m", "user_height_m", "noise_figure_db", "min_distance_m", "channel_plan"
            )
            _goal_control("seed")
            _street_map_switch()
    show_notices()


def _street_map_switch() -> None:
    tab = session()
    caveat = "Fetch a base map from Carto, which then learns the area that you look at."
    tab.street_map = follow(
        "street_map", tab.street_map, lambda: st.toggle("Street map", key="street_map", help=caveat)
    )


def model_controls(*names: str) -> None:
    for name in names:  # stored one by one, so that a run that is stopped half way loses no change
        state.update_model(**parameter_widgets(Model, [name], key_prefix="model", values=state.model()))


def _goal_control(name: str, **options: Any) -> None:
    goal = state.goal()
    value = parameter_widget(Goal.specs()[name], key=f"goal_{name}", value=getattr(goal, name), **options)
    state.set_goal(goal.replace(**{name: value}))


def _goal_controls(method: bool) -> None:
    goal = state.goal()
    held = next(kind for kind in GOAL_KINDS if getattr(goal, kind) is not None)
    kind = follow(
        "goal_kind",
        held,
        lambda: st.selectbox(
            "Plan for",
            GOAL_KINDS,
            format_func=GOAL_NAMES.__getitem__,
            key="goal_kind",
            help="Place a set number of stations, the fewest that reach a target, or what a budget buys.",
            filter_mode=None,
            persist_state="session",
        ),
    )
    if kind != held:
        first = budget.first_budget() if kind == "budget" else FIRST_AMOUNTS[kind]
        session().last_amounts[held] = getattr(goal, held)
        amount = session().last_amounts.get(kind, first)
        state.set_goal(goal := goal.replace(**{held: None, kind: amount}))
    spec = replace(Goal.specs()[kind], optional=False)
    options: dict[str, Any] = {}
    if kind == "target_coverage":
        options = {"step": 0.05, "label": f"{spec.label} (0 to 1)"}
    elif kind == "budget":
        options = {"step": budget.usual_cost()}
    amount = parameter_widget(spec, key=f"goal_{kind}", value=getattr(goal, kind), **options)
    state.set_goal(goal.replace(**{kind: amount}))
    if kind in ("stations", "budget"):
        _goal_control("objective")
    if method:
        _goal_control("method")


def _presets() -> None:
    defaults = Model().model_dump(include=set(_SET_BY_PRESETS))
    present = state.model().model_dump(include=set(_SET_BY_PRESETS))
    st.session_state["preset"] = next((name for name in PRESETS if defaults | PRESETS[name] == present), None)
    st.selectbox(
        "Preset",
        list(PRESETS),
        index=None,
        key="preset",
        placeholder="Your own settings",
        help="A starting point for the surroundings, the stations and the interference.",
        filter_mode=None,
        on_change=lambda: state.update_model(
            **defaults | PRESETS[chosen] if (chosen := st.session_state["preset"]) else {}
        ),
    )
