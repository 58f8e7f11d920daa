"""Every example in the help and the docs runs, with no outside data."""

import re
import shlex
from pathlib import Path

import pytest
from surface import commands

ROOT = Path(__file__).parents[2]
NEED_THE_PAPERS_DATA = {"replicate vitek", "replicate grant-chan", "replicate hobijn"}


def run_lines(okun_cli, text):
    lines = [line.strip() for line in text.replace("\\\n", " ").splitlines() if line.strip().startswith("okun ")]
    for line in lines:
        command, _, target = line.partition(" > ")
        outcome = okun_cli(*shlex.split(command, comments=True)[1:])
        assert outcome.status == 0, f"{line}\n{outcome.err}"
        if target:
            Path(target).write_text(outcome.out, encoding="utf-8")
    return len(lines)


@pytest.mark.parametrize("command", sorted(set(commands()) - NEED_THE_PAPERS_DATA))
def test_the_helps_example_runs(okun_cli, command):
    example = re.search(r"Examples?:\n(.*?)\n\n", okun_cli(*command.split(), "--help").out, re.DOTALL)
    assert run_lines(okun_cli, example[1])


@pytest.mark.parametrize("page", ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))])
def test_the_pages_examples_run_and_its_links_lead_somewhere(okun_cli, page):
    """A `console` block needs the reader's own files or cluster, so it is not run."""
    text, names = (ROOT / page).read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "toml":
            Path("model.toml").write_text(code, encoding="utf-8")
        elif language == "sh":
            run_lines(okun_cli, code)
        elif language == "python":
            exec(code, names)
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        linked = (ROOT / page).parent / target if target else ROOT / page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]
