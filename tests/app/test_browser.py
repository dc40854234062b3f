"""The page in Chromium, on a small laptop's screen."""

import io
import json
import shutil
import threading
import zipfile

import openpyxl
import pytest
import waitress
from playwright.sync_api import expect, sync_playwright

from app import inputs
from spdshift.app import uploads
from spdshift.app.pages import create_app

PATIENCE_MS = 120_000  # The first forecast of all compiles the kernels.


@pytest.fixture(scope="module")
def browser(chromium_path):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path)


@pytest.fixture(scope="module")
def url(runs):
    server = waitress.create_server(create_app(runs), host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}/"


@pytest.fixture
def page(browser, url):
    """It may raise no error, break no policy and ask nothing of any other address."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    faults = []
    page.on("pageerror", faults.append)
    page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
    page.on("request", lambda sent: sent.url.startswith((url, "data:")) or faults.append(sent.url))
    page.goto(url)
    yield page
    page.close()
    assert not faults


def tab_to(page, target):
    target.wait_for()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"Tab does not reach {target}")


def button(page, name):
    return page.get_by_role("button", name=name).first


def drop(page, *paths):
    """As from a file manager: the browser itself makes the entries of the drop."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 680, "y": 250, "data": data})


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def results(page, folder):
    with zipfile.ZipFile(download(page, "All result files", folder)) as archive:
        return json.loads(archive.read("results.json"))


def test_a_pdf_by_keyboard_gives_the_figures_of_the_command(page, report_pdf, by_command, tmp_path):
    tab_to(page, page.get_by_label("Choose files"))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(report_pdf)
    expect(page.locator("#conditions tbody th")).to_have_text(["55 °C, 350 mA", "85 °C, 350 mA"])
    expect(page.locator("#unused")).to_contain_text("Page 1")
    assert page.locator("figure img").evaluate("image => image.decode().then(() => image.height)")
    assert fits(page)
    tab_to(page, button(page, "Continue"))
    page.keyboard.press("Enter")
    typed = {"Case temperature": "70", "Requirements": "B10>=3000", "Product": 'Lámpara "A" <b>'}
    for label, text in typed.items():
        tab_to(page, page.get_by_label(label))
        page.keyboard.insert_text(text)
    assert fits(page)
    page.keyboard.press("Enter")

    report = page.frame_locator("iframe")
    expect(report.locator(".statement")).to_be_in_viewport(ratio=1)
    expect(report.locator(".fields dd")).to_have_text([typed["Product"]])
    assert fits(page)
    tab_to(page, page.get_by_role("link", name="Excel workbook"))
    shutil.copy(report_pdf, tmp_path)
    download(page, "report.toml", tmp_path)
    expected = by_command(page.locator(".command").text_content(), tmp_path)
    assert results(page, tmp_path) == expected
    assert "70 °C" in expected["statement"]
    assert [each["verdict"] for each in expected["requirements"]] == ["pass"]
    assert " ".join(report.locator(".statement").inner_text().split()) == expected["statement"]
    workbook = download(page, "Excel workbook", tmp_path)
    assert workbook.name == "simulated_lm80_results.xlsx"
    cells = [cell for row in openpyxl.load_workbook(workbook).active.values for cell in row if cell]
    assert typed["Product"] in cells
    assert any(str(cell).startswith(expected["statement"][:60]) for cell in cells)


def test_a_folder_keeps_its_names_whether_dropped_or_chosen(page, url, tmp_path):
    folder = tmp_path / "lot 7" / "85C"
    folder.mkdir(parents=True)
    for unit in range(15):  # Chromium lists a folder by the hundred.
        for hours in inputs.HOURS:
            (folder / f"LED{unit}_{hours}h.csv").write_bytes(inputs.export(hours, unit))
    (folder / "LED1_7000h.csv").write_text("The lamp was off.")
    for give in (drop, lambda page, path: page.get_by_label("a folder").set_input_files(path)):
        page.goto(url)
        give(page, folder.parent)
        expect(page.locator("#conditions tbody th")).to_have_text(["85 °C"])
        expect(page.locator("#conditions td").first).to_contain_text("15")
        expect(page.locator("#files tbody tr")).to_have_count(106)
        expect(page.locator("#warnings")).to_contain_text("lot 7/85C/LED1_7000h.csv")


def test_a_role_and_a_condition_are_corrected(page, by_command, tmp_path):
    path = tmp_path / "essai 1.csv"
    path.write_bytes(inputs.table("Unit,Temperature,Current,Hours,Zxq,v',Flux"))
    drop(page, path)
    expect(page.locator("h1")).to_contain_text("was read as luminous flux")
    expect(page.get_by_text("essai 1.csv has only v'")).to_be_visible()
    page.get_by_label("Zxq").select_option(label="u'")
    button(page, "Apply corrections").click()
    expect(page.locator("h1")).to_contain_text("was read as chromaticity")
    page.get_by_label("The temperature of 85 °C").fill("105")
    expect(page.get_by_role("link", name="Settings")).to_have_count(0)
    button(page, "Apply corrections").click()
    expect(page.get_by_text("As corrected: 105 °C, 350 mA.")).to_be_visible()
    button(page, "Continue").click()
    page.get_by_label("Product").fill("Kept")
    page.get_by_role("link", name="Check").click()
    button(page, "Continue").click()
    expect(page.get_by_label("Product")).to_have_value("Kept")
    page.get_by_label("Product").clear()
    button(page, "Predict").click()
    expect(page.frame_locator("iframe").locator(".statement")).to_contain_text("105 °C")
    assert results(page, tmp_path) == by_command(page.locator(".command").text_content(), tmp_path)


def test_bad_files_get_clear_errors(page, url, monkeypatch):
    def choose(name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        page.get_by_label("Choose files").set_input_files(file)

    packed = io.BytesIO()
    openpyxl.Workbook().save(packed)
    choose("cut short.xlsx", packed.getvalue()[:2000])
    error = page.get_by_role("alert")
    expect(error).to_contain_text("cut short.xlsx")
    expect(error).to_contain_text("save it again")
    expect(error).to_be_focused()
    assert "spdshift-" not in page.content()  # the temporary folder

    monkeypatch.setattr(uploads, "MOST_BYTES", 100)
    page.get_by_role("link", name="Choose another file").click()
    choose("large.csv", b"1" * 101)
    expect(error).to_have_text(uploads.TOO_LARGE)
