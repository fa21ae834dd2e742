"""The region, the settings and the plan of this browser tab, for every page."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from pages.components.messages import progress
from pages.components.session import MOST_SCENARIOS, session
from wsplan.errors import WsplanError
from wsplan.formats.project import Project
from wsplan.network.settings import BusyHourSettings
from wsplan.placement.candidates import allowed_candidates
from wsplan.placement.editing import Draft, existing_sites, new_sites, plan_draft
from wsplan.placement.goal import Goal
from wsplan.placement.plan import Plan
from wsplan.placement.planner import Planner
from wsplan.placement.reach import Reach
from wsplan.placement.scenario import Scenario, matching_cells
from wsplan.progress import Progress
from wsplan.radio.channels import CHANNEL_PLANS
from wsplan.radio.model import Model
from wsplan.region.region import Region
from wsplan.region.sites import SiteRules

if TYPE_CHECKING:
    from wsplan.terrain.terrain import Terrain

Value = TypeVar("Value")


def region() -> Region:
    return session().region


def set_region(new: Region) -> None:
    """Load a region. Sites, edits and terrain stay where they still fit; settings and scenarios always do."""
    tab = session()
    if new is tab.region:
        return
    if matching_cells(tab.region, new) is None:
        tab.rules = _rules_within(tab.rules, new)
        tab.draft = Draft()
        tab.earlier_drafts.clear()
        tab.terrain = _terrain_under(tab.terrain, new)
    fitting = [key for key, plan in CHANNEL_PLANS.items() if set(new.channels) <= set(plan.centre_mhz)]
    if fitting and tab.model.channel_plan not in fitting:
        tab.model = tab.model.replace(channel_plan=fitting[0])
    tab.region = new
    tab.planners.clear()
    tab.results.clear()


def model() -> Model:
    return session().model


def update_model(**changes: Any) -> None:
    tab = session()
    tab.model = tab.model.replace(**changes)


def goal() -> Goal:
    return session().goal


def set_goal(new: Goal) -> None:
    """A new goal hands the unlocked stations back to the planner, which can be undone."""
    tab = session()
    if new != tab.goal:
        set_draft(tab.draft.replanned())
        tab.goal = new


def rules() -> SiteRules:
    return session().rules


def update_rules(**changes: Any) -> None:
    tab = session()
    set_draft(tab.draft.replanned())
    tab.rules = replace(tab.rules, **changes)


def terrain() -> "Terrain | None":
    """The terrain that was uploaded. The map's own elevations are not one."""
    return session().terrain


def set_terrain(new: "Terrain | None") -> None:
    session().terrain = new


def busy_hour() -> BusyHourSettings:
    return session().busy_hour


def set_busy_hour(settings: BusyHourSettings) -> None:
    session().busy_hour = settings


def draft() -> Draft:
    return session().draft


def set_draft(new: Draft) -> None:
    tab = session()
    if new != tab.draft:
        tab.earlier_drafts.append(tab.draft)
        tab.draft = new


def can_undo() -> bool:
    return bool(session().earlier_drafts)


def undo() -> None:
    tab = session()
    if tab.earlier_drafts:
        tab.draft = tab.earlier_drafts.pop()


def scenarios() -> tuple[Scenario, ...]:
    return session().scenarios


def keep_scenario(name: str, plan: Plan) -> None:
    tab = session()
    name = " ".join(name.split())
    if not name:
        raise WsplanError("The scenario has no name. Type one.")
    if any(scenario.name == name for scenario in tab.scenarios):
        raise WsplanError(f'There is already a scenario "{name}". Choose another name, or delete that one.')
    if len(tab.scenarios) >= MOST_SCENARIOS:
        raise WsplanError(f"At most {MOST_SCENARIOS} scenarios can be kept. Delete one first.")
    tab.scenarios = (*tab.scenarios, Scenario(name, plan))


def delete_scenario(name: str) -> None:
    tab = session()
    tab.scenarios = tuple(scenario for scenario in tab.scenarios if scenario.name != name)


def restore_plan(plan: Plan) -> None:
    """Make a kept plan the current one, with its stations where they stood."""
    set_region(plan.region)
    tab = session()
    tab.model, tab.goal = plan.model, plan.goal or tab.goal
    tab.rules = replace(tab.rules, existing=existing_sites(plan))
    set_draft(Draft(sites=new_sites(plan)))


def planner(site_rules: SiteRules | None = None) -> Planner:
    """The planner for the present settings. It is kept, with its link budget and greedy's stations."""
    tab = session()
    area, settings, ground, site_rules = tab.region, tab.model, tab.terrain, site_rules or tab.rules
    key = (_radio_key(), site_rules)
    kept = tab.planners.get(key, lambda: Planner(area, settings, rules=site_rules, terrain=ground))
    return kept.with_threshold(settings.threshold_mbps)


def remembered(key: Hashable, compute: Callable[[Progress], Value], *, by_threshold: bool = True) -> Value:
    """A result for the present region, model, rules and terrain: computed with progress, then kept."""
    tab = session()

    def with_progress() -> Value:
        with progress() as report:
            return compute(report)

    threshold_mbps = tab.model.threshold_mbps if by_threshold else None
    return tab.results.get((_radio_key(), tab.rules, threshold_mbps, key), with_progress)


def plan_for(wanted: Goal, edits: Draft | None = None) -> Plan:
    """The threshold only plans again where it is the aim."""
    edits, site_rules = edits or Draft(), rules()
    planned = edits.sites is None
    plan = remembered(
        ("plan", (wanted, edits.locked) if planned else edits.sites),
        lambda report: plan_draft(edits, wanted, site_rules, planner, report),
        by_threshold=planned and wanted.maximises == "coverage",
    )
    threshold_mbps = model().threshold_mbps
    if plan.model.threshold_mbps == threshold_mbps:
        return plan
    # Kept too, so that a page can use the plan itself as a cache key.
    return remembered(("threshold", plan), lambda _: plan.with_threshold(threshold_mbps))


def current_plan() -> Plan:
    """The plan on the Plan page, with the user's edits. A goal that cannot be met raises `WsplanError`."""
    return plan_for(goal(), draft())


def reach() -> Reach:
    return remembered("reach", lambda report: planner().reach(report))


def usable_site_count() -> int:
    """How many new stations the rules leave room for."""
    links, site_rules = planner().links, rules()
    return len(allowed_candidates(links, site_rules, links.locate(site_rules.existing)).sites)


def current_project() -> Project:
    tab = session()
    return Project(
        region=tab.region,
        model=tab.model,
        goal=tab.goal,
        rules=tab.rules,
        terrain=tab.terrain,
        edited_sites=tab.draft.sites,
        locked_sites=tab.draft.locked,
        scenarios=tab.scenarios,
        busy_hour=tab.busy_hour,
    )


def load_project(project: Project) -> None:
    tab = session()
    tab.region, tab.model, tab.goal = project.region, project.model, project.goal
    tab.rules, tab.terrain, tab.busy_hour = project.rules, project.terrain, project.busy_hour
    tab.draft = Draft(sites=project.edited_sites, locked=project.locked_sites)
    tab.scenarios = project.scenarios
    tab.earlier_drafts.clear()
    tab.planners.clear()
    tab.results.clear()


def _radio_key() -> Hashable:
    """Everything that the rate of given stations depends on."""
    tab = session()
    settings = tuple(tab.model.model_dump(exclude={"threshold_mbps"}).items())
    return tab.region, settings, None if tab.terrain is None else tab.terrain.fingerprint


def _rules_within(old: SiteRules, area: Region) -> SiteRules:
    """Lists that have a site on the new map stay; the planner names any that are off it."""

    def touches(sites: Any) -> bool:
        return bool(sites) and bool(
            (area.grid.locate([s.lat for s in sites], [s.lon for s in sites]) >= 0).any()
        )

    return SiteRules(
        existing=old.existing if touches(old.existing) else (),
        candidates=old.candidates if touches(old.candidates) else None,
        exclude=old.exclude,
    )


def _terrain_under(old: "Terrain | None", area: Region) -> "Terrain | None":
    try:
        if old is not None:
            old.check_covers(area)
    except WsplanError:
        return None
    return old
