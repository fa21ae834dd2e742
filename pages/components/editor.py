"""Adding, removing and locking stations by clicking on the map."""

import streamlit as st

from pages.components import state
from pages.components.messages import message
from wsplan.errors import WsplanError
from wsplan.placement.editing import station_at

LOOK, ADD, REMOVE, LOCK = "Look", "Add", "Remove", "Lock"
HINTS = {
    ADD: "Click the map to add a station.",
    REMOVE: "Click a station to remove it.",
    LOCK: "Click a station to lock or unlock it. Locked ones stay when you re-plan.",
}


def apply_click(click: tuple[float, float] | None) -> None:
    """Edit the plan that was on the screen. Call it before the plan is drawn."""
    tool = st.session_state.get("tool", LOOK)
    if click is None or tool == LOOK:
        return
    lat, lon = click
    draft = state.draft()
    try:
        plan = state.current_plan()
        if tool == ADD:
            state.set_draft(draft.adding(plan, state.rules(), lat=lat, lon=lon))
        else:
            change = draft.removing if tool == REMOVE else draft.toggling_lock
            state.set_draft(change(plan, station_at(plan, lat=lat, lon=lon)))
    except WsplanError as error:
        st.toast(message(error), icon=":material/block:")


def edit_tools() -> str:
    """The choice of what a click does, with undo and re-plan. Returns the tool."""
    st.caption("Click to", width="content")
    tool = st.segmented_control(
        "A click on the map",
        [LOOK, ADD, REMOVE, LOCK],
        default=LOOK,
        required=True,
        key="tool",
        label_visibility="collapsed",
        persist_state="session",
    )
    st.button("Undo", on_click=state.undo, disabled=not state.can_undo(), help="Take back the last edit.")
    st.button(
        "Re-plan",
        on_click=lambda: state.set_draft(state.draft().replanned()),
        disabled=state.draft().sites is None,
        help="Keep the locked stations, and let the planner place the others.",
    )
    return tool or LOOK
