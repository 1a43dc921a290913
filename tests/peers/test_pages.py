"""The HTML reports in Chromium, wide and narrow, with markup in labels and values."""

import html
import json
import os
import re
import subprocess

import pytest
from support import ggd

MARKUP = "<img src=x onerror=alert(1)></svg><script>alert(2)</script>&amp;"
RULES = f"""
rule `<b>first</b>`: (a:`{MARKUP}`) => (a)-[:`<i>`]->(b:B) where b.`"><u>` = "{MARKUP}";
rule second: (a:`{MARKUP}`) => (a)-->(:B);
"""
GRAPH = {"nodes": [{"id": "<u>n</u>", "labels": [MARKUP], "properties": {"k": MARKUP}}], "edges": []}
GOALS = f'rule yes: (a:`{MARKUP}`) => (a)-->(); rule no: (a:`{MARKUP}`) => a.k = "{MARKUP}";'

QUIET = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]

# A page may run no script, so this one looks into it from outside.
PROBE = """<!doctype html><iframe src="page.html" style="width: WIDTHpx; border: 0"></iframe><pre id="found"></pre>
<script>onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const closed = page.body.offsetHeight, folds = all("details:not([open])");
  folds.forEach(fold => fold.open = true);
  found.textContent = JSON.stringify({
    injected: all("img, script, u, i").length, fetched: frames[0].performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth, text: page.body.textContent,
    drawn: all("svg").filter(svg => svg.getBoundingClientRect().height > 10).length,
    unfolds: folds.length == 0 || page.body.offsetHeight > closed});
}</script>"""


@pytest.mark.parametrize("width", [360, 1280])
@pytest.mark.parametrize("command", [["sat"], ["implies", "goals.ggd"], ["minimize"], ["validate", "graph.json"]])
def test_a_page_draws_its_graphs_and_keeps_text_as_text(command, width, tmp_path):
    files = {"rules.ggd": RULES, "goals.ggd": GOALS, "graph.json": json.dumps(GRAPH)}
    for name, text in (files | {"probe.html": PROBE.replace("WIDTH", str(width))}).items():
        (tmp_path / name).write_text(text)
    page = ggd(command[0], "rules.ggd", *command[1:], "--format", "html", cwd=tmp_path).stdout
    (tmp_path / "page.html").write_text(page)
    browser = ["chromium", *QUIET, *["--no-sandbox"] * (os.geteuid() == 0), "--allow-file-access-from-files"]
    browser += ["--dump-dom", f"--user-data-dir={tmp_path}/profile", f"file://{tmp_path}/probe.html"]
    shown = subprocess.run(browser, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(html.unescape(re.search('<pre id="found">(.*?)</pre>', shown, re.DOTALL)[1]))
    assert (found["injected"], found["fetched"], found["overflow"]) == (0, 0, 0)
    assert found["drawn"] >= 3 and found["unfolds"] and MARKUP in found["text"]
