"""The examples of the README and the manual print what they show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The pages of the wheel and of the crate, which are shown without the rest of the repository.
PACKAGE_PAGES = [ROOT / "packaging/readme-python.md", ROOT / "packaging/readme-crate.md"]
PAGES = [page for page in MANUAL + PACKAGE_PAGES if "```pycon" in page.read_text()]
# Those that start with make are left out. They build the C examples, which have their own tests in tests/c_programs.rs.
RECIPES = {
    f"{page.stem} {number}": recipe
    for page in sorted(ROOT.glob("docs/*.md"))
    for number, recipe in enumerate(re.findall(r"```console\n(?!\$ make)(.*?)```", page.read_text(), re.DOTALL))
}


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    for name in "examples", "LICENSE-APACHE", "LICENSE-MIT":
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page):
    result = doctest.testfile(str(page), module_relative=False)
    assert result.failed == 0 and result.attempted > 1


def links_of(page):
    return re.findall(r'(?:\]\(|src=")([^)"]+)', re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL))


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for link in links_of(page):
        name, _, anchor = link.partition("#")
        target = page.parent / (name or page.name)
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], link


def test_the_pages_of_the_packages_stand_alone():
    assert [links_of(page) for page in PACKAGE_PAGES] == [[], []]
    # packaging/check.sh runs the README's example.
    example = re.search(r"```rust\n.*?```", (ROOT / "README.md").read_text(), re.DOTALL).group()
    assert example in (ROOT / "packaging/readme-crate.md").read_text()


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_a_recipe(recipe):
    script = "\n".join(re.findall(r"^\$ (.*)", recipe, re.MULTILINE))
    printed = subprocess.run(["sh", "-ec", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True).stdout
    assert printed.decode() == re.sub(r"^\$ .*\n", "", recipe, flags=re.MULTILINE)


def test_the_figures_are_those_of_the_results_file():
    subprocess.run([sys.executable, ROOT / "benches/publish.py", "--check"], check=True)
