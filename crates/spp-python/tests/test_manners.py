"""Errors, limits, Ctrl-C and other threads."""

import pickle
import signal
import threading

import pytest

import spp

CLAIMS = "fixtures/claims.ron"


def test_an_error_has_its_file_line_and_cause(tmp_path):
    file = tmp_path / "bad.ron"
    file.write_text(
        'Problem(\n  net: Inline(places: {"a": 1}, transitions: []),\n  secrets: {"b": 1})'
    )
    with pytest.raises(spp.Error) as raised:
        spp.solve(file)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line) == (str(file), 3)
    assert '"b"' in error.cause


@pytest.mark.parametrize(
    "keywords",
    [
        {"secret_actions": {"Pay ot": 1}},
        {"secret_actions": {"Pay out": -1}},
        {"secrets": 3},
        {"events": {"Pay out": float("nan")}},
        {"events": {"Pay out": {"price": 1}}},
        {"events": "no such table.csv"},
        {"secret_markings": [{"name": "x"}]},
        {"forbid": ["Register claim"]},
        {"objective": "best"},
        {"budget": 1, "all": True},
        {"jobs": 0},
        {"jobs": 10**6},
        {"timeout": -1},
        {"tolerate": 2**70},
        {"progress": 1},
        {"colour": "blue"},
    ],
)
def test_bad_input_raises_in_python_s_words(keywords):
    with pytest.raises(spp.Error) as raised:
        spp.solve(CLAIMS, **keywords)
    assert "--" not in str(raised.value)


@pytest.mark.parametrize("model", [None, 3, [], object(), "no such file.ron", "a\0b", [[CLAIMS]]])
def test_what_is_no_model_raises(model):
    with pytest.raises(spp.Error):
        spp.solve(model)


def test_no_input_is_written_over(tmp_path):
    file = tmp_path / "door.dot"
    file.write_text(text := "digraph { __start -> hall; hall -> vault [label=open] }")
    with pytest.raises(spp.Error, match="input"):
        spp.solve(file, secrets="vault", report=file)
    assert file.read_text() == text


def test_a_warning_points_at_the_caller_and_can_be_denied():
    net = spp.Net({"hall": 1, "vault": 0}).transition("wait", "hall", "hall")
    with pytest.warns(spp.ModelWarning, match="unreachable") as warned:
        spp.solve(net, secrets="vault")
    assert warned[0].filename == __file__
    with pytest.raises(spp.Error, match="unreachable"):
        spp.solve(net, secrets="vault", deny_warnings=True)


def test_a_timeout_gives_bounds(hard):
    answer = spp.solve(hard, timeout=0.5)
    assert (answer.status, answer.reason) == ("unknown", "timeout")
    assert answer.lower_bound <= (answer.cost or float("inf"))


def test_other_threads_run_and_ctrl_c_ends_the_search(hard):
    searching, heard = threading.Event(), []

    def interrupt():
        searching.wait()
        signal.raise_signal(signal.SIGINT)

    def progress(news):
        heard.append(news)
        searching.set()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        spp.solve(hard, progress=progress, timeout=120)
    assert isinstance(heard[0], spp.Progress)


def test_an_answer_is_short_and_its_report_keeps_to_its_frame():
    answer = spp.solve(CLAIMS)
    assert repr(answer).startswith("<spp.Answer optimal, cost 7.5: Confirm identity")
    assert str(answer).startswith("optimal: the cheapest valid policy costs 7.5")
    assert answer._repr_html_().startswith("<iframe")
    assert "<svg" in answer.to_html()
