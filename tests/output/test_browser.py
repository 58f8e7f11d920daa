import shutil

import pytest

import okun


def test_the_report_opens_offline_with_its_charts(economy, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the extra `browser`")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium on the PATH")
    name = "<script>alert(1)</script><img src=x>"
    result = okun.gap(economy.rename(columns={"GDPC1": name}), gdp=name, unemployment="UNRATE")
    address = (result.save(tmp_path / "out") / "report.html").as_uri()
    requests, complaints = [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        for trouble in ("console", "pageerror", "dialog"):
            page.on(trouble, lambda event: complaints.append(event))
        page.goto(address)
        boxes = [chart.bounding_box() for chart in page.locator("figure svg").all()]
        words = page.inner_text("body")
        browser.close()
    assert (requests, complaints) == ([address], [])
    assert len(boxes) == len(result.charts)
    assert all(box["width"] > 500 and box["height"] > 200 for box in boxes)
    assert words.index("In 2019Q4, output was") < words.index("Notes") < words.index("Tables") < words.index("Settings")
    assert name in words
