"""Exports and the project file. Nothing is rendered until its button is pressed."""

import re
from functools import partial

import streamlit as st

from pages.components import state
from pages.components.messages import user_errors
from pages.components.uploads import take_upload
from wsplan.formats.export import EXPORTS
from wsplan.formats.project import SUFFIX, project_bytes, read_project
from wsplan.placement.plan import Plan


def export_buttons(plan: Plan) -> None:
    _export_button(plan, "geojson", "Download GeoJSON", type="primary", icon=":material/download:")
    with st.popover("Other formats", width="stretch"):
        for kind, form in EXPORTS.items():
            if kind != "geojson":
                _export_button(plan, kind, form.label)


def project_menu() -> None:
    with st.popover("Save or open a project", width="stretch"):
        st.download_button(
            "Save the project",
            partial(project_bytes, state.current_project()),
            file_name=_file_stem(state.region().name) + SUFFIX,
            mime="application/octet-stream",
            key="save_project",
            on_click="ignore",
            icon=":material/save:",
            width="stretch",
        )
        st.caption("Region, settings, sites, terrain and scenarios. Closing the tab loses what is not saved.")
        with user_errors():
            take_upload("Open a project", lambda file: state.load_project(read_project(file)), key="project")


def _export_button(plan: Plan, kind: str, label: str, **options: object) -> None:
    form = EXPORTS[kind]
    st.download_button(
        label,
        partial(form.render, plan),
        file_name=f"{_file_stem(plan.region.name)}-plan{form.suffix}",
        mime=form.mime,
        key=f"export_{kind}",
        on_click="ignore",
        width="stretch",
        **options,  # type: ignore[arg-type]
    )


def _file_stem(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "wsplan"
