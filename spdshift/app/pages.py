"""The four screens (input, check, settings, verdict) and their downloads."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path, PurePath

import markupsafe
from flask import (
    Blueprint,
    Flask,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    send_file,
    url_for,
)
from flask.typing import ResponseReturnValue as Answer
from werkzeug.exceptions import HTTPException

from spdshift import __version__
from spdshift.app import examples, fields, guards, uploads
from spdshift.app.choices import CONFIG_NAME, Choices, column_names, number_text, repeated_columns
from spdshift.app.runs import Run, Runs
from spdshift.app.shells import command_lines
from spdshift.core.conditions import STRESSES
from spdshift.core.errors import InputError
from spdshift.core.text import listed, printable
from spdshift.jobs.output import file_names
from spdshift.jobs.reading import ROLES

_PATIENCE_SECONDS = 0.3  # Work that is done by then needs no screen of progress.
_ADVICE = {
    404: "There is nothing at this address. Uploads and results go when spdshift app stops.",
    413: uploads.TOO_LARGE,
}

pages = Blueprint("pages", __name__)


def create_app(runs: Runs) -> Flask:
    app = Flask(__name__)
    app.extensions["runs"] = runs
    app.config.update(MAX_CONTENT_LENGTH=uploads.MOST_BYTES, MAX_FORM_PARTS=uploads.MOST_FILES + 1)
    app.jinja_options = {"finalize": _shown, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(
        fields=fields, uploads=uploads, roles=ROLES, stresses=STRESSES, version=__version__
    )
    app.jinja_env.filters.update(listed=listed, number=number_text, column_names=column_names)
    app.jinja_env.filters.update(
        in_page_terms=fields.in_page_terms, repeated_columns=repeated_columns
    )
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.with_policies)
    app.register_blueprint(pages)
    return app


def _shown(value: object) -> object:
    return value if isinstance(value, markupsafe.Markup) else printable(value)


def _runs() -> Runs:
    runs: Runs = current_app.extensions["runs"]
    return runs


def _run(run_id: str) -> Run:
    return _runs().get(run_id) or abort(404)


def _finished(run_id: str) -> tuple[Run, Path]:
    run = _run(run_id)
    return (run, run.out) if run.has_result and run.out else abort(404)


def _go(screen: str, run: Run) -> Answer:
    return redirect(url_for(f"pages.{screen}", run_id=run.id), 303)


def _earlier() -> Run | None:
    """The run whose settings a new input takes over."""
    return _runs().get(request.args.get("after", ""))


@pages.app_errorhandler(HTTPException)
def refusal(error: HTTPException) -> Answer:
    code = error.code or 500
    if code == 403:
        return str(error.description), code, {"Content-Type": "text/plain; charset=utf-8"}
    advice = _ADVICE.get(code, error.description)
    return render_template("input.html", run=_earlier(), error=advice), code


@pages.get("/")
def start() -> Answer:
    return render_template("input.html", run=_earlier())


@pages.post("/")
def upload() -> Answer:
    runs, earlier = _runs(), _earlier()
    choices = earlier.choices.for_another_input() if earlier else Choices()
    files = [(f.filename, f.stream) for f in request.files.getlist("files") if f.filename]
    try:
        size = request.content_length or 0
        given = runs.demo() if "demo" in request.form else runs.upload(files, size)
        return _go("check", runs.read(given, choices))
    except InputError as error:
        return render_template("input.html", run=earlier, error=error), 400


@pages.get("/<run_id>/check")
def check(run_id: str) -> Answer:
    run = _run(run_id)
    if not run.check.done.wait(_PATIENCE_SECONDS):
        return render_template("progress.html", run=run)
    return render_template("check.html", run=run, error=run.reading.entry["error"])


@pages.post("/<run_id>/check")
def correct(run_id: str) -> Answer:
    """A correction is always shown before it is used."""
    run = _run(run_id)
    try:
        choices = run.choices.corrected(request.form, run.reading)
        same = (choices.hints, choices.only_flux) == (run.reading.hints, run.choices.only_flux)
        if same and run.is_readable:
            return _go("settings" if "continue" in request.form else "check", run)
        return _go("check", _runs().read(run.upload, choices))
    except InputError as error:
        return render_template("check.html", run=run, error=error), 400


@pages.route("/<run_id>/settings", methods=["GET", "POST"])
def settings(run_id: str) -> Answer:
    run = _run(run_id)
    if not run.is_readable:
        return _go("check", run)
    if request.method != "POST":
        return render_template("settings.html", run=run, error=run.job_error)
    choices = run.choices.typed(fields.fields_for(fields.SETTINGS, run.subject), request.form)
    if back := request.form.get("back"):
        kept = _runs().remember(run, choices)
        to_input = redirect(url_for("pages.start", after=kept.id), 303)
        return to_input if back == "Input" else _go("check", kept)
    try:
        return _go("verdict", _runs().predict(run, choices))
    except InputError as error:
        return render_template("settings.html", run=run, error=error), 400


@pages.get("/<run_id>/verdict")
def verdict(run_id: str) -> Answer:
    run = _run(run_id)
    if not run.task.done.wait(_PATIENCE_SECONDS):
        return render_template("progress.html", run=run)
    if not run.has_result:
        return _go("settings", run)
    commands = command_lines(run.choices.arguments(run.upload.name, run.subject))
    return render_template("verdict.html", run=run, commands=commands, config_name=CONFIG_NAME)


@pages.get("/<run_id>/progress")
def progress(run_id: str) -> Answer:
    task = _run(run_id).task
    finished = task.done.wait(_PATIENCE_SECONDS)
    return dict(zip(("step", "done", "total"), task.progress, strict=True), finished=finished)


@pages.post("/<run_id>/stop")
def stop(run_id: str) -> Answer:
    run = _run(run_id)
    _runs().workers.stop(run.task)
    return _go("verdict" if run.job else "check", run)


@pages.get("/<run_id>/report.html")
def report(run_id: str) -> Answer:
    run, out = _finished(run_id)
    if "save" in request.args:
        return _download((out / "report.html").read_bytes(), _named(run, "report.html"))
    return (out / "report.html").read_bytes(), {"Content-Security-Policy": guards.REPORT_POLICY}


@pages.get("/<run_id>/results.xlsx")
def workbook(run_id: str) -> Answer:
    run, out = _finished(run_id)
    return _download((out / "results.xlsx").read_bytes(), _named(run, "results.xlsx"))


@pages.get("/<run_id>/results.zip")
def archive(run_id: str) -> Answer:
    run, out = _finished(run_id)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for path in sorted(out.iterdir()):
            packed.write(path, path.name)
    return _download(content.getvalue(), _named(run, "results.zip"))


@pages.get(f"/<run_id>/{CONFIG_NAME}")
def config(run_id: str) -> Answer:
    return _download(_finished(run_id)[0].choices.config.encode(), CONFIG_NAME)


@pages.get(f"/<run_id>/{examples.DEMO_NAME}")
def demo_table(run_id: str) -> Answer:
    given = _finished(run_id)[0].upload
    if not given.is_demo:
        abort(404)
    return _download((given.folder / given.name).read_bytes(), given.name)


@pages.get(f"/{examples.TEMPLATE_NAME}")
def template() -> Answer:
    return _download(examples.template(), examples.TEMPLATE_NAME)


def _named(run: Run, ending: str) -> str:
    """Downloads of several studies meet in one folder."""
    return f"{file_names([PurePath(run.upload.name).stem])[0]}_{ending}"


def _download(content: bytes, name: str) -> Answer:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
