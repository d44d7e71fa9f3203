"""What the dashboard costs at 800 sensors: the page's frame rate, and the load on its main thread.

Needs Playwright and a `chromium` on PATH. A blank page gives the frame rate that the machine allows.
"""

import shutil
import subprocess
import sys
import tempfile

from playwright.sync_api import Page, sync_playwright

WATCH_S = 15
COUNT_FRAMES = """(seconds) => new Promise((resolve) => {
    const end = performance.now() + 1000 * seconds;
    let frames = 0;
    const tick = (now) => (now < end ? (frames++, requestAnimationFrame(tick)) : resolve(frames));
    requestAnimationFrame(tick);
})"""


def measure(page: Page) -> tuple[float, float]:
    """Frames a second, and the share of a core that the page's main thread takes."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    frames = page.evaluate(COUNT_FRAMES, WATCH_S)
    metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
    return frames / WATCH_S, metrics["TaskDuration"] / WATCH_S


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        options = ["netwrap-800", "--speed", "3600", "--dashboard", "--json", "--out", folder]
        run = subprocess.Popen(
            [sys.executable, "-m", "wrsn", "run", *options],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        try:
            address = next(word for line in run.stderr or () for word in line.split() if word.startswith("http://"))
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1920, "height": 1080})
            blank_rate, _ = measure(page)
            page.goto(address)
            page.wait_for_selector("#fleet tr")
            rate, share = measure(page)
        finally:
            run.terminate()
            run.communicate()
    print(f"blank page: {blank_rate:.0f} frames a second")
    print(
        f"dashboard:  {rate:.0f} frames a second ({rate / blank_rate:.0%}); its main thread takes {share:.0%} of a core"
    )


if __name__ == "__main__":
    main()
