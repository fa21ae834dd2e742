from tests.browser import driver
from tests.readers.files import HEADER, ROWS, as_text, assert_same, read, with_value


def upload(page, name, text):
    driver.upload(page, {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_an_upload_is_corrected_shown_and_kept(page, app):
    driver.open_page(page, app, "region")
    sample_picture = driver.wait_for_map(page)
    page.get_by_text("Where this map comes from").wait_for()
    assert len(read(driver.download(page, "Download a template"))) == 9

    upload(page, "**survey**.csv", "A title\n" + as_text(ROWS, [*HEADER[:2], "<b>usable</b>", *HEADER[3:]]))
    page.get_by_text("**survey**.csv has no column for the free channels").wait_for()
    assert driver.metric(page, "Cells") == "256"
    driver.choose(page, "Free channels", "<b>usable</b>")
    page.get_by_text("row 1 above the table").wait_for()
    assert (driver.metric(page, "Cells"), driver.metric(page, "People")) == ("36", "2,294")
    driver.wait_for_map(page, unlike=sample_picture)
    assert_same(read(driver.download(page, "Download as clean CSV")))

    with driver.rerun(page):
        page.get_by_text("Swap latitude and longitude").click()
    page.get_by_text("From 74.3400°S 40.4400°E").wait_for()

    upload(page, "bad.csv", with_value(7, "channels", "22 99"))
    page.get_by_text("unknown channel 99").wait_for()
    page.get_by_text("**survey** is still loaded").wait_for()

    upload(page, "utm.csv", "x,y,channels\n556000,4477000,22\n556400,4477000,22\n556000,4477400,27\n")
    page.get_by_text("look projected").wait_for()
    page.get_by_role("textbox", name="Coordinate system").fill("EPSG:32618")
    with driver.rerun(page):
        page.keyboard.press("Enter")
    assert (driver.metric(page, "Cells"), driver.metric(page, "Cell size")) == ("3", "400 m")

    driver.go_to(page, "Build")
    driver.go_to(page, "Region")
    assert driver.metric(page, "Cells") == "3"
    assert page.get_by_role("textbox", name="Coordinate system").input_value() == "EPSG:32618"

    driver.choose(page, "Sample map", "synthetic")
    assert driver.metric(page, "Cells") == "256"
    assert page.get_by_role("textbox", name="Coordinate system").count() == 0
