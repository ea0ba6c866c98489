"""Where a run without the console needs a person."""

import json
import re

import pytest

from tests.host.running import SCENARIO, Running
from tests.host.session.test_stopping import LOCK_OFF


def test_resume_refuses_the_next_anchor_with_the_figures_and_the_way_out(
    loadstage, tmp_path, site, serve
):
    test = Running(tmp_path)
    test.until_holding(2)
    test.run(5)
    test.session.close()
    port = serve(hosts=2)
    for _ in range(2):
        ran = loadstage("resume", test.path, "--port", port, "--headless", "--arm")
        said = " ".join(ran.err.split())
        assert (ran.status, ran.out, site.jack.openings) == (2, "", 0)
        then_kN, now_kN = re.search(r"the load was (\S+) kN and is (\S+) kN", said).groups()
        assert (float(then_kN), float(now_kN)) == pytest.approx((200, 0), abs=2)
        for words in ("the head was at", "another element", "without --headless"):
            assert words in said


def test_a_lock_off_ends_the_run_calmly(loadstage, write, serve):
    plan = write("plan.toml", LOCK_OFF)
    rig = ("--rig", SCENARIO.rig_path)
    ran = loadstage("run", plan, *rig, "--port", serve(), "--headless", "--arm", "--json")
    assert (ran.status, json.loads(ran.out)["verdict"]) == (0, "incomplete")
    assert "The next step is the crew's, in the console: Lock the anchor off" in ran.err
    assert "Nobody can answer" not in ran.err
