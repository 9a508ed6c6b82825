"""What the app refuses, asked of its own server on loopback."""

import gzip
import io
import json
import os
import subprocess
import sys
import zipfile

import pytest

import lengthwise as lw
from lengthwise.browser import uploads
from lengthwise.browser.routes import MAX_REQUEST
from lengthwise.browser.session import Session
from lengthwise.browser.work import safe_name

FISH = b"species,year,length_cm\n" + b"".join(b"Cod,2020,%d\n" % n for n in range(20, 60))
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def test_a_request_without_the_token_is_refused(app):
    wrong = (app.token[:-1], app.token + "x", app.token.swapcase(), "%C3%A9")
    for path in ("/", "/files", "/assets/app.js", *(f"/{token}/files" for token in wrong)):
        response = app.ask("GET", path)
        assert response.status == 403
        assert app.token.encode() not in response.content


def test_another_host_name_is_refused(app):
    hosts = {f"localhost:{app.port}": 200, f"app.invalid:{app.port}": 403, "127.0.0.1": 403}
    for host, status in hosts.items():
        assert app.ask("GET", f"/{app.token}/files", headers={"Host": host}).status == status


def test_a_form_needs_the_token_in_a_header_and_the_apps_own_origin(app):
    def send(**more):
        return app.ask("POST", f"/{app.token}/files", "do=example", FORM | more).status

    signed = {"X-Lengthwise-Token": app.token}
    assert send() == send(**{"X-Lengthwise-Token": "other"}) == 403
    assert send(**signed, Origin="http://127.0.0.1") == send(**signed, Origin="null") == 403
    assert not app.session.work.files
    assert send(**signed, Origin=f"http://127.0.0.1:{app.port}") == 200


def test_pages_have_a_policy_and_set_no_cookie(app):
    headers = app.ask("GET", f"/{app.token}/files").headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert "Set-Cookie" not in headers
    assert app.address.startswith("http://127.0.0.1:")


def test_no_path_leaves_the_folder(app, tmp_path):
    (outside := tmp_path / "outside.csv").write_bytes(FISH)
    for name in ("../outside.csv", "..%2F..%2Foutside.csv", "..%5Coutside.csv", str(outside)):
        for route in ("", "get/", "assets/"):
            assert app.ask("GET", f"/{app.token}/{route}{name}").status in (404, 308)
    app.add({"../../outside.csv": FISH + b"Cod,2020,61\n"})
    for name in ("../../outside.csv", str(outside)):
        app.post("files", "remove", file=name)
        app.post("files", "role", file=name, role="life")
    assert app.session.work.files == {"outside.csv": "lengths"}
    assert outside.read_bytes() == FISH
    assert sorted(each.name for each in tmp_path.iterdir()) == ["outside.csv", "work"]


def test_no_setting_is_taken_for_a_path(app, tmp_path):
    (table := tmp_path / "a=b").write_text("alias,stock\nCod,Leaked\n")
    app.add({"fish.csv": FISH})
    assert "Leaked" not in app.post("check", "rename", name=tmp_path / "a", stock="b")
    assert "Leaked" not in app.post("check", "reading", aliases=table, life_history=table)
    assert [each.stock.name for each in app.session.reading().stocks] == ["Cod"]


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("C:\\data\\año 1.csv", "año 1.csv"),
        ("..", "file"),
        ("NUL.csv", "_NUL.csv"),
        ("a:b\0$(c).csv", "a_b__(c).csv"),
        ("é" * 300, "é" * 75),
        ("con." + "x" * 146, "_on." + "x" * 146),
    ],
)
def test_file_names_are_made_safe(given, kept):
    assert safe_name(given) == kept == safe_name(kept)


def test_a_large_upload_is_refused_before_it_is_sent(app):
    headers = {"Content-Length": str(MAX_REQUEST + 1), "X-Lengthwise-Token": app.token}
    assert app.ask("POST", f"/{app.token}/files", None, headers).status == 413


def test_a_file_that_unpacks_past_the_limit_is_refused(app, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UNPACKED", 2_000_000)
    with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2_000_001)
    page = app.add({"a.xlsx": book.getvalue(), "b.gz": gzip.compress(b" " * 2_000_001)})
    assert page.count("unpacks to more than 2 MB") == 2
    assert not app.session.work.files


def test_a_bad_file_gets_its_cure_and_costs_nothing(app):
    app.add({"fish.csv": FISH})
    page = app.add({"fish.csv": b"PK\x03\x04 cut short", "empty.csv": b"", "more.csv": FISH})
    assert "save it again" in page
    assert "empty.csv is empty: check" in page
    assert list(app.session.work.files) == ["fish.csv", "more.csv"]
    assert app.session.folder.file("fish.csv").read_bytes() == FISH


def test_an_unforeseen_error_shows_no_traceback(app, monkeypatch, caplog):
    monkeypatch.setattr(uploads, "tables_in", lambda path: 1 / 0)
    page = app.add({"fish.csv": FISH})
    assert "unexpected error" in page
    assert "ZeroDivisionError" in caplog.text
    assert "ZeroDivisionError" not in page


def test_a_port_that_is_taken_is_refused(app, tmp_path):
    with pytest.raises(lw.InputError, match="Choose another"):
        lw.app(port=app.port, no_browser=True, folder=tmp_path / "other")


def test_two_apps_cannot_share_a_folder_but_a_crash_frees_it(tmp_path):
    command = [sys.executable, "-m", "lengthwise", "app", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as first:
        try:
            assert first.stdout.readline().startswith("http://127.0.0.1:")
            with pytest.raises(lw.OutputError, match="Another lengthwise app"):
                Session(tmp_path / "lengthwise-work")
        finally:
            first.kill()
    Session(tmp_path / "lengthwise-work").close()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "later version"),
        ({"files": {"../outside.csv": "lengths"}}, "damaged"),
        ({"reading": {"aliases": "outside.csv"}}, "damaged"),
        ({"life": {"Cod": 3}}, "damaged"),
    ],
)
def test_work_that_cannot_be_trusted_is_refused_and_left_alone(tmp_path, change, message):
    text = json.dumps({"format": "lengthwise-app", "format_version": 1} | change)
    (tmp_path / "work.json").write_text(text)
    with pytest.raises(lw.LengthwiseError, match=message):
        Session(tmp_path)
    assert (tmp_path / "work.json").read_text("utf-8") == text


def test_a_folder_of_other_files_is_refused(tmp_path):
    Session(tmp_path / "work").close()
    with pytest.raises(lw.OutputError, match="not the app's"):
        Session(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows.")
def test_a_folder_with_a_link_is_refused(tmp_path):
    Session(tmp_path / "work").close()
    (tmp_path / "work/files").symlink_to(tmp_path)
    with pytest.raises(lw.OutputError, match="is a link"):
        Session(tmp_path / "work")
