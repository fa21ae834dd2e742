"""The browser asks before a tab with unsaved edits or scenarios is closed or reloaded."""

import streamlit as st

from pages.components.session import session

# Saving starts no run, so the page itself has to notice it.
_SCRIPT = """<script>
// Work: %(work)s
window.onbeforeunload = %(unsaved)s ? (event) => event.preventDefault() : null;
document.onclick = ({target}) => {
  if (target.closest(".st-key-save_project")) window.onbeforeunload = null;
};
</script>"""


def guard_unsaved_work() -> None:
    tab = session()
    # The script runs again only when its text changes, so that names the work too.
    values = {"work": hash(tab.work), "unsaved": str(tab.has_unsaved_work).lower()}
    st.html(_SCRIPT % values, unsafe_allow_javascript=True)
