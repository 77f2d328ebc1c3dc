"""The page in headless Chromium, on a phone's screen. GLYCAST_SCREENSHOTS names a folder for a picture of each step."""

import asyncio
import base64
import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from core.clock import DAY, UTC_ZONE
from core.formats.event_file import event_lines
from core.store import people
from glycast.demo.simulation import simulate
from tests.harness import add_person
from tests.sources import PASSWORD

WIDTH, HEIGHT = 360, 740
OFF_THE_NETWORK = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


class Phone:
    def __init__(self, browser):
        self.browser, self.steps = browser, 0

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def tap(self, tag, text):
        self.browser.find_element(By.XPATH, f'//{tag}[contains(., "{text}")]').click()

    def submit(self, selector):
        """Press a button, and return the text of the page that follows."""
        self.browser.execute_script("window.isOld = true")
        self.find(selector).click()
        has_loaded = "return !window.isOld && document.readyState == 'complete'"
        WebDriverWait(self.browser, 120, 0.1).until(lambda browser: browser.execute_script(has_loaded))
        return self.look()

    def look(self):
        self.steps += 1
        if folder := os.environ.get("GLYCAST_SCREENSHOTS"):
            size = self.browser.execute_cdp_cmd("Page.getLayoutMetrics", {})["cssContentSize"]
            whole = {"captureBeyondViewport": True, "clip": {**size, "scale": 1}}
            picture = self.browser.execute_cdp_cmd("Page.captureScreenshot", whole)["data"]
            Path(folder, f"web-{self.steps:02}.png").write_bytes(base64.b64decode(picture))
        assert self.browser.execute_script("return document.documentElement.scrollWidth") <= WIDTH
        assert self.browser.get_log("browser") == []  # where it would report what the policy blocked
        return self.find("body").text


@pytest.fixture
def phone(tmp_path):
    chromium, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (chromium and driver):
        (pytest.fail if os.environ.get("GLYCAST_TEST_ALL") else pytest.skip)("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in ("--headless", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}", *OFF_THE_NETWORK, *as_root):
        options.add_argument(flag)
    options.add_experimental_option("mobileEmulation", {"deviceMetrics": {"width": WIDTH, "height": HEIGHT}})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield Phone(browser)


async def test_a_newcomer_gets_from_the_link_to_the_report_on_a_phone(site, phone, tmp_path):
    sam, export, diary = add_person(site.db, "Sam <Reyes>"), tmp_path / f"export_{'0' * 50}.csv", tmp_path / "diary.csv"
    export.write_text("".join(event_lines(simulate(2, start=site.clock() - 2 * DAY), UTC_ZONE)))
    diary.write_text("time,glucose (mg/dL)\n03/04/2020 10:00,100\n")

    def walk():
        phone.browser.get(site.link(sam))
        phone.look()
        assert "Sam <Reyes>" in phone.submit("button")

        phone.tap("summary", "Connect LibreLinkUp")
        phone.find("#librelinkup [name=name]").send_keys("sam@example.com")
        phone.find("#librelinkup [name=password]").send_keys(PASSWORD)
        phone.look()
        assert "LibreLinkUp is connected." in phone.submit("#librelinkup button")
        phone.tap("summary", "Connect xDrip+")
        assert "/api/v1/" in phone.submit("#uploader button")
        phone.submit("a.button")

        phone.find("[type=file]").send_keys(str(diary))
        assert "the day or the month?" in phone.submit("#files button")
        assert "3 Apr 2020" in phone.submit("[value=day-first]")
        phone.tap("summary", "diary.csv")
        assert "diary.csv" not in phone.submit("#files .danger")
        phone.find("[type=file]").send_keys(str(export))
        assert "sensor readings" in phone.submit("#files button")

        phone.tap("summary", "What it holds")
        phone.tap("label", "Day of the week")
        phone.look()
        assert "Sam <Reyes>" in phone.submit("[name=format][value=html]")
        phone.browser.get(f"{site.url}/web")
        phone.submit("[name=language]")
        assert phone.find("html").get_attribute("lang") == "es"
        phone.submit("[action$=logout] button")
        assert phone.browser.get_cookies() == []

    await asyncio.to_thread(walk)
    with site.db.read() as connection:
        features = people.by_id(connection, sam.id).preferences.report_features
    assert "glucose" in features and "weekday" not in features
