"""The site builds with no warning, and works in a browser with no other host."""

import subprocess
import sys

from support import ROOT


def test_the_site_has_its_equations_its_reference_and_a_search(browser, tmp_path):
    words = "--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs", ROOT, tmp_path
    subprocess.run([sys.executable, "-m", "sphinx", *words], check=True)
    errors, requests = [], []
    with browser.new_page() as page:
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "index.html").as_uri())
        assert page.locator(".sidebar-tree").get_by_text("Study your own system").is_visible()
        page.goto((tmp_path / "docs" / "formulation.html").as_uri())
        assert page.locator("math").count() > 100
        assert not {"$", "\\"} & set(page.inner_text("article"))
        page.goto((tmp_path / "docs" / "api.html").as_uri())
        assert "Excel workbook" in page.inner_text("article")
        page.goto((tmp_path / "search.html").as_uri() + "?q=nadir")
        page.get_by_text("Search finished").wait_for()
        assert "The formulation" in page.inner_text("#search-results")
    assert not errors
    assert all(url.startswith((tmp_path.as_uri(), "data:")) for url in requests)
