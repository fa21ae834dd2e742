"""Puts the dashboard and the samples inside the package, so that the wheel has one top-level name."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

APP_PATHS = ("dashboard.py", "pages", "sample_maps", ".streamlit/config.toml")


class AppHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install finds them in the checkout, and must not get copies that go stale.
        if version != "editable":
            build_data["force_include"].update({path: f"wsplan/_app/{path}" for path in APP_PATHS})
