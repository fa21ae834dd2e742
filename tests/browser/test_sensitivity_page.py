import csv
import io

from tests.browser import driver


def type_values(page, label, text):
    field = page.get_by_role("textbox", name=label)
    field.fill(text)
    with driver.rerun(page):
        field.press("Enter")


def test_the_chart_follows_the_grid_and_the_results_download(app, page):
    driver.open_page(page, app, "sensitivity")
    points = page.get_by_test_id("stVegaLiteChart").locator("[aria-roledescription=point]")
    points.nth(11).wait_for()

    type_values(page, "New stations: values", "2, many")
    page.get_by_text("cannot be 'many'").wait_for()

    type_values(page, "New stations: values", "2, 4")
    points.nth(5).wait_for()
    points.nth(6).wait_for(state="detached")
    rows = list(csv.DictReader(io.StringIO(driver.download(page, "Results").decode())))
    assert [(row["stations"], row["array_size"]) for row in rows] == [
        (count, size) for count in "24" for size in ("4", "16", "64")
    ]
    rates = [float(row["mean_rate_mbps"]) for row in rows]
    assert rates[0] < rates[1] < rates[2] < rates[5]
