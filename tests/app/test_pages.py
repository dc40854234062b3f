"""The screens and the guards, through Flask's test client."""

import html
import io
import json
import re
import time
import zipfile

import openpyxl
import pytest

import spdshift
from app import inputs
from spdshift.app import runs as runs_module
from spdshift.app import uploads, workers
from spdshift.app.pages import create_app
from spdshift.core.errors import InputError


@pytest.fixture
def client(runs):
    return create_app(runs).test_client()


class Screen:
    """Where a request ends up once the work is done."""

    def __init__(self, client, response):
        while response.status_code == 303 or 'id="working"' in response.text:
            response = client.get(response.location or response.request.full_path)
        self.client, self.status, self.source = client, response.status_code, response.text
        self.path, self.text = response.request.path, html.unescape(response.text)
        self.base, _, self.name = self.path.rpartition("/")
        self.error = html.unescape(re.search(r'id="error".*?>(.*?)</p>', self.source, re.S)[1])

    def post(self, screen, **changes):
        """With the texts that the screen's own fields hold."""
        held = re.findall(r'<input [^>]*?name="([^"]*)"[^>]*? value="([^"]*)"', self.source)
        form = {name: html.unescape(value) for name, value in held} | changes
        return Screen(self.client, self.client.post(f"{self.base}/{screen}", data=form))

    @property
    def command(self):
        marked = re.findall(r'<pre class="command">(.*?)</pre>', self.source)[-1]
        return html.unescape(re.sub("<.*?>", "", marked))

    @property
    def results(self):
        packed = io.BytesIO(self.client.get(f"{self.base}/results.zip").data)
        return json.loads(zipfile.ZipFile(packed).read("results.json"))


def upload(client, files, address="/"):
    data = {"files": [(io.BytesIO(content), name) for name, content in files.items()]}
    return Screen(client, client.post(address, data=data))


def test_flux_alone_gets_tm21_and_tabs_stay_apart(client, by_command, tmp_path):
    check = upload(client, {"flux.csv": inputs.flux_table()})
    assert "the verdict will give lumen life alone" in check.text
    first = check.post("settings", percent="70; 90", require="L70>=17,000")
    second = check.post("settings", percent="80", standard="TM-21-21")
    assert first.command.startswith("spdshift lumen flux.csv")
    (tmp_path / "flux.csv").write_bytes(inputs.flux_table())
    for screen in (first, second):
        assert screen.results == by_command(screen.command, tmp_path)
    assert re.search(r"17,[789]00 h", first.results["statement"])  # ln(1 / 0.7) / 2e-5
    assert re.search(r"11,[12]00 h", second.results["statement"])  # ln(1 / 0.8) / 2e-5


def test_every_setting_reaches_the_job_as_its_flag_does(client, by_command, tmp_path):
    files = {
        f"LED{unit}_{hours}h.csv": inputs.export(hours, unit)
        for unit in range(4)
        for hours in inputs.HOURS
    }
    stated = {"temperature": "85", "current": "1,050", "humidity": "40", "control": "LED0*"}
    check = upload(client, files).post("check", **stated, pattern="{unit}_{hours}h.csv")
    assert "Control units: LED0." in check.text
    verdict = check.post(
        "settings",
        **{"in_situ": "85", "in_situ_current": "1050", "in_situ_humidity": "40"},
        **{"thresholds": "0,005; 0.009", "percent": "80", "failed_percent": "5", "at": "9000"},
        **{"warranty": "8000", "standard": "TM-28", "drift": "0.0004", "planned_hours": "9000"},
        **{"conditions_apart": "on", "correct_lumens": "on"},
    )
    assert "Put the 28 files in a folder called study" in verdict.text
    assert verdict.command.count(" --") == 19
    (tmp_path / "study").mkdir()
    for name, content in files.items():
        (tmp_path / "study" / name).write_bytes(content)
    assert verdict.results == by_command(verdict.command, tmp_path)


def test_the_demo_is_the_example_study(client, runs):
    check = Screen(client, client.post("/", data={"demo": ""}))
    assert 'id="warnings"' not in check.source
    assert "79 more columns that were read like these" in check.text  # of 81 wavelengths
    assert len(set(re.findall(r'name="role-\d+"', check.source))) == 85
    given = runs.get(check.base[1:]).upload
    study = spdshift.read_study(given.folder / given.name)
    example = spdshift.example_study()
    assert study.values == pytest.approx(example.values)
    assert (study["temperature"] == example["temperature"]).all()
    assert study.attrs["title"].startswith("Simulated")


@pytest.mark.parametrize(
    ("columns", "holds"),
    [(range(7), "(u', v', flux)"), (range(6), "(u', v')"), ((0, 1, 2, 3, 6), "luminous flux")],
)
def test_the_template_reads_back_without_a_warning(client, columns, holds):
    book = openpyxl.load_workbook(io.BytesIO(client.get("/spdshift_template.xlsx").data))
    for line, row in enumerate(inputs.rows(), 2):
        for at in columns:
            book.active.cell(line, at + 1, row[at])
    book.save(filled := io.BytesIO())
    check = upload(client, {"spdshift_template.xlsx": filled.getvalue()})
    assert holds in check.text
    assert "85 °C, 350 mA" in check.text
    assert 'id="warnings"' not in check.source


def test_a_blank_template_is_called_blank(client):
    check = upload(client, {"mine.xlsx": client.get("/spdshift_template.xlsx").data})
    assert check.error.startswith("mine.xlsx is the template, and is still blank.")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("warranty", "25.000", r"Warranty \(h\): .* Write 25000 or"),
        ("require", "B10 is long", "Requirements: .*'B10 is long' is not understood"),
        ("thresholds", "7", "Color shift Δu'v': .* such as 0.007"),
        ("percent", "70,80", r"Light left \(%\): .* semicolon"),
        ("in_situ_humidity", "120", r"Humidity \(% RH\): .*0 to 100"),
        ("planned_hours", "100", "Planned test length .* already read to 6,000 h"),
    ],
)
def test_a_bad_setting_is_named_marked_and_kept(client, name, text, words):
    refused = upload(client, {"a.csv": inputs.table()}).post("settings", lab="Ours", **{name: text})
    assert re.match(words, refused.error)
    assert "shell" not in refused.error
    assert re.findall(r'name="(\w+)" aria-invalid', refused.source) == [name]
    assert 'value="Ours"' in refused.source
    assert text in refused.text.split("<form")[1]


def test_a_jobs_error_keeps_the_settings_even_for_another_file(client):
    once = b"Unit,Hours,u',v'\nA,0,0.22,0.5\nB,0,0.22,0.5"
    refused = upload(client, {"a.csv": once}).post("settings", lab="Ours")
    assert (refused.name, refused.status) == ("settings", 200)
    assert refused.error
    other = upload(client, {"b.csv": inputs.table()}, f"/?after={refused.base[1:]}")
    for source in (refused.source, client.get(f"{other.base}/settings").text):
        assert 'value="Ours"' in source


def test_a_file_without_a_table_is_offered_no_corrections(client):
    hopeless = upload(client, {"bad.xlsx": b"PKjunk"})
    assert hopeless.error.startswith("bad.xlsx")
    assert "each column" not in hopeless.text
    assert "Read again" not in hopeless.text
    assert "Apply corrections" not in hopeless.text
    assert "Read again" in upload(client, {"a.csv": b"a,b,c\n1,2,x\n3,4,y"}).text


def test_settings_that_were_only_typed_go_back_to_the_input(client):
    check = upload(client, {"a.csv": inputs.table()})
    address = client.post(f"{check.base}/settings", data={"lab": "Ours", "back": "Input"}).location
    other = upload(client, {"b.csv": inputs.table(), "photo.jpg": b"1"}, address)
    assert 'value="Ours"' in client.get(f"{other.base}/settings").text
    assert other.text.count("Ignored (no data)") == 1


def test_a_reports_times_are_listed_in_order(client, report_pdf):
    check = upload(client, {"a.pdf": report_pdf.read_bytes()})
    assert re.findall(r">(\d+) h</label>", check.source) == list(map(str, inputs.HOURS))


def test_a_bad_or_outdated_correction_is_named(client):
    check = upload(client, {"a.csv": inputs.table()})
    refused = check.post("check", **{"temperature-0": "hot", "control": "REF*"})
    assert refused.error.startswith("The temperature of 85 °C, 350 mA: 'hot'")
    assert 'value="REF*"' in refused.source
    both = check.post("check", **{"temperature-0": "105", "role-2": "ignore", "continue": ""})
    assert both.name == "check"
    assert "Your correction of 85 °C, 350 mA was dropped" in both.text


def test_the_report_says_that_a_condition_was_corrected_and_pooled(client):
    hot = inputs.flux_table().replace(b",85,", b",105,").replace(b"LED", b"HOT")
    check = upload(client, {"a.csv": inputs.flux_table() + hot[hot.index(b"\n") :]})
    corrected = check.post("check", **{"temperature-1": "85"})
    doubts = " ".join(corrected.post("settings").results["doubts"])
    for text in (corrected.text, doubts):
        assert "105 °C, 350 mA is taken as 85 °C, 350 mA" in text
        assert "pooled" in text


def test_a_cure_names_the_place_on_the_page_and_not_the_flag(client):
    refused = upload(client, {"a.csv": inputs.table()}).post("settings", in_situ_current="350")
    assert "Case temperature (°C)" in refused.error
    assert "--in-situ" not in refused.error


def test_users_text_stays_text(client):
    marked = "<img src=x>$a^$"
    content = inputs.table(f"Unit,Temperature,Current,Hours,u',v',{marked}")
    check = upload(client, {"a&b'.csv": content.replace(b"LED", marked.encode())})
    refused = check.post("settings", product=f'">{marked}', require=f"</textarea>{marked}")
    for screen in (check, refused):
        assert marked in screen.text
        assert "<img src=x" not in screen.source
        assert "a&b'" not in screen.source


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example:80"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:81"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_hosts_and_origins_are_refused(client, headers):
    assert client.post("/", headers=headers).status_code == 403
    assert client.post("/", headers={"Origin": "http://localhost"}).status_code == 400  # no file
    if "Host" in headers:
        assert client.get("/static/app.js", headers=headers).status_code == 403


def test_uploads_are_limited(runs, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES", 2000)
    monkeypatch.setattr(uploads, "MOST_FILES", 3)
    client = create_app(runs).test_client()
    for count, size in ((1, 2001), (4, 1), (5, 1)):
        assert upload(client, {f"{n}.csv": b"1" * size for n in range(count)}).error == (
            uploads.TOO_LARGE
        )
    monkeypatch.setattr(runs_module, "MOST_KEPT_BYTES", 0)
    assert "start spdshift app again" in upload(client, {"a.csv": b"1"}).error


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("../../a.csv", "a.csv"),
        ("/lot/85C/a.csv", "lot/85C/a.csv"),
        ("C:\\lot\\.. \\a.csv", "C_/lot/a.csv"),
        ("lot/NUL.csv", "lot/_NUL.csv"),
        ("a.csv:b\0", "a.csv_b_"),
        ("..", "unnamed"),
    ],
)
def test_a_name_stays_inside_its_folder(given, stored, tmp_path):
    folder = tmp_path / "deep" / "down" / "input"
    uploads.store([(given, io.BytesIO(b"1"))], folder)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [folder / stored]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["a?.csv", "a*.csv"], "Two files are called a_.csv"),
        (["a" * 300], "cannot be stored"),
        (["a/" * 17], "folders deep"),
    ],
)
def test_no_file_is_lost_to_its_name(names, words, tmp_path):
    with pytest.raises(InputError, match=words):
        uploads.store([(name, io.BytesIO(b"1")) for name in names], tmp_path / "input")


def test_a_manifest_reaches_only_the_uploaded_files(client, tmp_path):
    lines = ["file,unit,hours"]
    for hours in (0, 1000):
        (tmp_path / f"m{hours}.csv").write_bytes(inputs.export(hours))
        lines.append(f"{tmp_path}/m{hours}.csv,A,{hours}")
    for text in ("\n".join(lines), "\n".join(lines).replace("\n/", "\n" + "../" * 20)):
        assert "could not be read" in upload(client, {"list.csv": text.encode()}).text
    sent = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    check = upload(client, {"list.csv": "\n".join(lines).encode(), **sent})
    assert "was read as spectra" in check.text
    assert str(tmp_path) not in check.text


def test_an_old_address_says_what_happened(client):
    gone = Screen(client, client.get("/0123/verdict"))
    assert gone.status == 404
    assert "go when spdshift app stops" in gone.error


def test_long_work_shows_progress_holds_up_no_other_tab_and_stops(client, runs, monkeypatch):
    check = upload(client, {"a.csv": inputs.table()})
    with monkeypatch.context() as patch:
        patch.setattr(runs_module.work, "run", inputs.endless)
        address = client.post(f"{check.base}/settings").location
    base = address.removesuffix("/verdict")
    while (progress := client.get(f"{base}/progress").json)["step"] == "Starting":
        time.sleep(0.01)
    assert progress == {"step": "Reading", "done": 1, "total": 9, "finished": False}
    assert "Reading…" in client.get(address).text
    assert "was read as" in upload(client, {"b.csv": inputs.table()}).text
    monkeypatch.setattr(workers, "MOST_AT_ONCE", 1)
    assert "other tabs are at work" in upload(client, {"c.csv": inputs.table()}).error
    assert Screen(client, client.post(f"{base}/stop")).error == "Stopped, as you asked."


def test_a_worker_that_dies_is_an_error(runs, tmp_path):
    task = runs.workers.start(inputs.die, tmp_path)
    task.done.wait()
    assert "ended unexpectedly" in task.error
