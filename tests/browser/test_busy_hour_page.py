import csv
import io

from tests.browser import driver


def test_more_subscribers_overload_the_stations_and_the_channel_plan_downloads(app, page):
    driver.open_page(page, app, "busy_hour")
    driver.wait_for_map(page)
    rate_mbps = float(driver.metric(page, "Mean rate per user").split()[0])

    driver.set_number(page, "Take-up", 1)
    assert float(driver.metric(page, "Mean rate per user").split()[0]) < rate_mbps / 5
    assert driver.metric(page, "Overloaded stations") == "5 of 5"

    driver.set_number(page, "Most channels per station", 1)
    rows = list(csv.DictReader(io.StringIO(driver.download(page, "Channel plan").decode())))
    assert len(rows) == 5
    assert all(row["channels"] in row["free_channels"].split() for row in rows)
