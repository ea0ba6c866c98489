import loadstage
from loadstage.session.runner import Runner
from tests.host.running import Running


def test_a_screen_that_never_looks_again_does_not_stop_the_test(tmp_path):
    test = Running(tmp_path)
    runner = Runner(test.session)
    runner.start()
    runner.done.wait()
    assert (runner.error, loadstage.evaluate(test.path).verdict) == (None, "pass")
