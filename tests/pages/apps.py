"""The dashboard without a browser."""

from streamlit.testing.v1 import AppTest

from pages.components.session import Session
from tests.maps import six_by_six
from wsplan.placement.goal import Goal
from wsplan.resources import APP_DIR

REGION = six_by_six()
GOAL = Goal(stations=3, method="greedy")


def start(region=REGION, goal=GOAL, **held):
    app = AppTest.from_file(APP_DIR / "dashboard.py", default_timeout=120)
    app.session_state["session"] = Session(region, goal=goal, **held)
    return run(app)


def run(element):
    app = element.run()
    assert not app.exception
    return app


def metric(app, label):
    return next(metric.value for metric in app.metric if metric.label == label)


def button(app, label):
    return next(button for button in app.button if button.label == label)
