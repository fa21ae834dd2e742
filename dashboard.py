"""The dashboard's navigation. Run it with `wsplan dashboard` or `streamlit run dashboard.py`."""

from pathlib import Path

import streamlit as st

from pages.components.messages import reserve_progress_slot, user_errors
from pages.components.unsaved import guard_unsaved_work

PAGES = {
    "plan": "Plan",
    "compare": "Compare",
    "scenarios": "Scenarios",
    "busy_hour": "Busy hour",
    "sensitivity": "Sensitivity",
    "link": "Link",
    "array": "Array",
    "region": "Region",
    "build": "Build",
}

st.set_page_config(page_title="wsplan", page_icon="📡", layout="wide", initial_sidebar_state=280)
page = st.navigation(
    [
        st.Page(f"pages/{name}.py", title=title, url_path=name, default=name == "plan")
        for name, title in PAGES.items()
    ],
    position="top",
)
st.html(Path(__file__).parent / "pages" / "components" / "style.css")
reserve_progress_slot()
with user_errors():
    page.run()
guard_unsaved_work()
