"""Takes the tutorial's pictures in Chromium: `python docs/images/make_tutorial.py`."""

import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent
WIDTH = 1280
TYPED = {
    "Case temperature (°C)": "70",
    "Requirements": "B10>=6000\nL70>=30000",
    "Warranty (h)": "10000",
    "Product": "White LED package",
}


def take(page, name, height):
    path = HERE / f"app_{name}.png"
    page.mouse.move(0, 0)
    page.screenshot(path=path, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
    with Image.open(path) as image:
        smaller = image.convert("RGB").quantize(256)
    smaller.save(path, optimize=True)


def walk(page, url):
    page.goto(url)
    take(page, "input", 450)
    page.get_by_label("Choose files").set_input_files(HERE.parent / "simulated_lm80.pdf")
    page.locator("#conditions").wait_for()
    take(page, "check", 564)
    page.get_by_role("button", name="Continue").click()
    for label, text in TYPED.items():
        page.get_by_label(label).fill(text)
    take(page, "settings", 530)
    page.get_by_role("button", name="Predict").click()
    page.frame_locator("iframe").locator(".statement").wait_for()
    page.wait_for_function("() => document.querySelector('iframe').style.height")
    take(page, "verdict", 720)


def main():
    command = [sys.executable, "-m", "spdshift", "app", "--no-browser"]
    program = shutil.which("chromium") or shutil.which("google-chrome")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=program)
                page = browser.new_page(viewport={"width": WIDTH, "height": 720})
                page.set_default_timeout(180_000)
                walk(page, server.stdout.readline().split()[-1])
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
