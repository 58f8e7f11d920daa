import errno
import os
import subprocess
import sys
import time
from functools import partialmethod
from pathlib import Path

import pytest

import okun


def tables(folder):
    found = {path.name: path.read_bytes() for path in Path(folder).glob("*.csv")}
    assert found
    return found


def started(*arguments):
    """The command in a process of its own, once it has finished two groups."""
    process = subprocess.Popen([sys.executable, "-m", "okun", *arguments, "--out", "out"], stdout=subprocess.DEVNULL)
    while len(list(Path().glob("out.partial/*.json"))) < 3:
        assert process.poll() is None
        time.sleep(0.005)
    return process


def test_one_worker_two_and_dask_give_the_same_tables(okun_cli, shared, cluster):
    command = ["gap", shared / "data/world/quarterly.csv", "--by", "country", "--no-report", "--gdp", "gdp"]
    command += ["--unemployment", "unemployment"]
    ways = {"one": ["--workers", 1], "two": ["--workers", 2], "dask": ["--scheduler", cluster.scheduler_address]}
    assert [okun_cli(*command, *flags, "--out", name).status for name, flags in ways.items()] == [0, 0, 0]
    assert tables("one") == tables("two") == tables("dask")
    assert okun.load("dask").tables["estimates"]["country"].nunique() == 17


def test_a_batch_survives_a_killed_dask_worker(okun_cli, many, cluster):
    okun_cli(*many, "--workers", 1, "--out", "whole")
    process = started(*many, "--scheduler", cluster.scheduler_address)
    cluster.workers[0].process.process._process.kill()
    assert process.poll() is None
    assert process.wait(120) == 0
    assert tables("out") == tables("whole")


def test_a_killed_run_resumes_but_not_with_other_settings(okun_cli, many):
    okun_cli(*many, "--workers", 1, "--out", "whole")
    process = started(*many, "--workers", "1")
    process.kill()
    process.wait()
    assert not Path("out").exists()
    kept = sorted(Path("out.partial").iterdir())
    other = okun_cli(*many, "--start", "1995", "--out", "out")
    assert other.status == 2
    assert "other data or settings" in other.err
    assert sorted(Path("out.partial").iterdir()) == kept
    Path("out.partial/.DS_Store").touch()
    assert "Resumed" in okun_cli(*many, "--workers", 2, "--out", "out").err
    assert tables("out") == tables("whole")
    assert not Path("out.partial").exists()


FIRMS = (
    "firms panel.csv --unit firm --time year --output output --variable materials --groups 2 --by half --bootstrap 10"
)


@pytest.mark.parametrize(
    "command",
    [
        "gap example:economies --gdp gdp --by country --methods hp",
        "tfp example:industries",
        FIRMS,
        "replicate cheng --design 1 --periods 4 --samples 2",
    ],
)
def test_a_full_disk_leaves_earlier_results_and_the_run_resumes(okun_cli, monkeypatch, command):
    def full(path, failing, mode="r", *others, opened=Path.open, **options):
        if mode == failing:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))
        return opened(path, mode, *others, **options)

    okun.read_panel("example:firms").eval("half = firm % 2").to_csv("panel.csv", index=False)
    command = [*command.split(), "--out", "out", "--workers", 1]
    assert okun_cli(*command).status == 0
    earlier = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    for failing in ("w", "ab"):  # while a group is kept, and while the folder is written
        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", partialmethod(full, failing))
            outcome = okun_cli(*command)
        assert outcome.status == 2
        assert "No space left on device" in outcome.err
        assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == earlier
    assert "Resumed" in okun_cli(*command).err
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == earlier
    assert sorted(path.name for path in Path().iterdir()) == ["out", "panel.csv"]


def test_rerun_repeats_a_run_and_says_what_has_changed(okun_cli, economy, economy_file, monkeypatch):
    okun_cli("gap", "us.csv", "--gdp", "GDPC1", "--methods", "hp", "--out", "out", "--no-report")
    saved = tables("out")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert "Every table is the same" in okun_cli("rerun", "../out").words
    economy[:-1].to_csv(economy_file)
    assert "The input us.csv has changed" in okun_cli("rerun", "../out").words
    assert tables("../out") == saved
    assert okun_cli("rerun", ".").status == 2
