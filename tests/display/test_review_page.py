"""The command's web server answers its own page alone, and loses no edit when it ends."""

import json
import threading
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pandas as pd
import pytest

import lusitropy as lu
from lab import write_csv
from lusitropy.cli import main
from lusitropy.display import ReviewPage

VIEW = {"start_s": 0, "stop_s": 2, "columns": 100, "place": 0, "beat": 1, "methods": []}
VIEW |= {"channels": [], "trend": None, "span": None, "pointer_s": None}


def request_for(action, **options):
    return json.dumps({"id": 1, "action": action, "options": options, "view": VIEW})


EXCLUDE = request_for("decide", decision="excluded", span=None)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return lu.analyze_study([write_csv(tmp_path_factory.mktemp("dogs") / "dog.csv")])


@pytest.fixture
def page(study, tmp_path):
    (tmp_path / "drive").mkdir()
    page = ReviewPage(study, tmp_path / "drive" / "kept.csv", {"workbook": lambda: "Saved"}, 0)
    thread = threading.Thread(target=page._listener.serve_forever, args=[0.005])
    thread.start()
    yield page
    page._listener.shutdown()
    page._listener.server_close()
    thread.join()


def send(page, body=None, target=None, **headers):
    """Send a request to the page's own server, and return the status and the first line."""
    address = urlsplit(page.url)
    with closing(HTTPConnection(address.hostname, address.port)) as connection:
        target = (target or "/?{}").format(address.query)
        headers = {name.replace("_", "-"): text for name, text in headers.items()}
        connection.request("GET" if body is None else "POST", target, body, headers)
        response = connection.getresponse()
        return response.status, response.read().partition(b"\n")[0]


def decisions(tmp_path):
    return pd.read_csv(tmp_path / "drive" / "kept.csv")["decision"].tolist()


def test_the_page_itself_is_answered_on_loopback(page, tmp_path):
    assert page._listener.socket.getsockname()[0] == "127.0.0.1"
    assert send(page)[0] == 200
    assert send(page, EXCLUDE, Origin=page.url.partition("/?")[0])[0] == 200
    assert decisions(tmp_path) == ["excluded"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "flaw",
    [
        {"target": "/"},
        {"target": "/?token="},
        {"target": "/?{}0"},
        {"target": "/kept.csv?{}"},
        {"target": "/../kept.csv?{}"},
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_request_without_the_token_or_from_elsewhere_is_refused(page, tmp_path, flaw):
    assert send(page, **flaw)[0] == 403
    assert send(page, EXCLUDE, **flaw)[0] == 403
    assert decisions(tmp_path) == []


def test_a_request_that_is_too_long_or_no_request_is_refused(page):
    assert send(page, "", Content_Length=str(2**40))[0] == 413
    assert send(page, "", Content_Length="-1")[0] == 400
    for body in ("", "exclude", "[]", "[" * 50_000):
        assert send(page, body)[0] == 400


def test_a_request_can_name_no_file_and_no_other_method(page, tmp_path):
    for body in (request_for("save", what=str(tmp_path / "x.csv")), request_for("edits")):
        assert "must be" in json.loads(send(page, body)[1])["message"]
    assert json.loads(send(page, request_for("save", what="workbook"))[1])["message"] == "Saved"


def test_an_edit_that_could_not_be_written_blocks_saving_and_outlasts_the_end(
    page, tmp_path, monkeypatch
):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "drive").rename(tmp_path / "unplugged")
    assert "not saved" in json.loads(send(page, EXCLUDE)[1])["message"]
    (copy,) = tmp_path.glob("kept_unsaved_*.csv")  # The terminal may be closed at any moment.
    assert pd.read_csv(copy)["decision"].tolist() == ["excluded"]
    assert json.loads(send(page, request_for("save", what="workbook"))[1])["message"] != "Saved"
    with pytest.raises(lu.LusitropyError, match="The whole review is in"):
        page.save_last_edits()
    (tmp_path / "unplugged").rename(tmp_path / "drive")
    page.save_last_edits()
    assert decisions(tmp_path) == ["excluded"]
    assert not copy.exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--decisions", "dog.csv"], "left alone"),
        (["--decisions", "kept.xlsx"], "a .csv file of its own"),
        (["--decisions", "nowhere/kept.csv"], "there is no folder"),
        (["--decisions", "kept.csv", "-o", "kept.csv"], "is the file of decisions"),
        (["--decisions", "kept.csv", "-o", "dog.csv"], "is a recording"),
        (["--decisions", "kept.csv", "--by", "sex"], "not 'sex'"),
    ],
)
def test_the_command_refuses_a_slip_before_it_starts(tmp_path, monkeypatch, capsys, options, words):
    before = write_csv(tmp_path / "dog.csv").read_bytes()
    monkeypatch.chdir(tmp_path)
    assert main(["review", "dog.csv", "--no-browser", *options]) == 1
    assert words in capsys.readouterr().err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]
