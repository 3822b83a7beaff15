"""The page with sliders, in a browser, and the server that stands behind it."""

import http.client
import json
import os
import shlex
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pytest
from odd_economy import NAMES, odd_economy
from pages import WIDTHS, assert_curves, overflow
from playwright.sync_api import expect
from shipped import economy, solved

from equilibrium import FRACTION, POSITIVE, REAL, InputError, Range, explore
from equilibrium.present.explore.controls import reach
from equilibrium.present.explore.explorer import Choice, Explorer
from equilibrium.present.explore.server import serving

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


@pytest.fixture(scope="module")
def address():
    with serving(Explorer(economy("gerali"), Choice(), 20, "gerali")) as address:
        yield address


def get(address, path=None, host=None):
    place = urlsplit(address)
    connection = http.client.HTTPConnection(place.hostname, place.port, timeout=60)
    connection.request("GET", path or f"/?{place.query}", headers={"Host": host or place.netloc})
    reply = connection.getresponse()
    return reply.status, reply.read().decode()


def settled(page, words):
    expect(page.locator("#command")).to_contain_text(words, timeout=60_000)
    expect(page.locator("#charts")).to_have_attribute("aria-busy", "false", timeout=60_000)


def test_in_chromium_a_slider_moves_the_curves_to_those_of_irf(address, chromium, run):
    page, asked = chromium.new_page(), []
    page.on("request", lambda request: asked.append(urlsplit(request.url).netloc))
    page.goto(address)
    baseline = solved("gerali").irf("monetary")
    assert_curves(page.locator("[data-name=loans]"), baseline["loans"], baseline["loans"])

    page.locator("[name='banks.loans_firms.adjustment_cost']").fill("1.5")
    settled(page, "adjustment_cost=1.5")
    moved = economy("gerali").with_parameters({"banks.loans_firms.adjustment_cost": 1.5})
    expected = moved.solve().irf("monetary")
    assert abs(expected - baseline)["loan_rate"].max() > 0.05
    for name in ("output", "loans", "loan_rate"):
        assert_curves(page.locator(f"[data-name={name}]"), baseline[name], expected[name])

    page.locator("#find").fill("inflation_response")
    page.locator("[name='central_bank.inflation_response']").fill("1.2")
    settled(page, "inflation_response=1.2")
    expect(page.get_by_role("alert")).to_contain_text("many equilibria")
    assert_curves(page.locator("[data-name=output]"), baseline["output"])

    # The old bank's value leaves with it, and the host's stays.
    page.get_by_label("central_bank.inflation_response, typed").fill("2.5")
    settled(page, "inflation_response=2.5")
    page.locator("#banks").select_option("calvo")
    settled(page, "--banks calvo")
    page.locator("#shock").select_option("technology")
    page.locator("[name='banks.loans_firms.stickiness']").fill("0.8")
    settled(page, "stickiness=0.8")
    program, *arguments = shlex.split(page.inner_text("#command"))
    assert program == "sectoral" and "adjustment_cost" not in str(arguments)
    again = run("", *arguments, "--format", "csv").table(0, 1).loc["technology"]
    baseline = solved("gerali").irf("technology")
    for name in again:
        assert_curves(page.locator(f"[data-name={name}]"), baseline[name], again[name])

    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 800})
        assert overflow(page) <= 0
    assert set(asked) == {urlsplit(address).netloc}
    assert page.goto(address + "x").status == 403


def test_in_chromium_odd_names_stay_text_and_still_work(chromium):
    odd = odd_economy()
    with serving(Explorer(odd, Choice(shock="@{taste} <u>", names=tuple(NAMES)), 5)) as address:
        page = chromium.new_page()
        page.goto(address)
        page.locator("#find").fill("5%_$.habit")
        page.locator("[type=range]:visible").fill("0.5")
        settled(page, "0.5")
        expected = eval(page.inner_text("#command"), {"economy": odd})
        assert_curves(
            page.locator("[data-name='<b>&%']"),
            odd.solve().irf("@{taste} <u>", 5)["<b>&%"],
            expected["<b>&%"],
        )
        assert page.title() == odd.title and not page.locator("main :is(i, u, script)").count()


def test_only_its_own_token_and_host_are_answered(address):
    place = urlsplit(address)
    assert place.hostname == "127.0.0.1"
    assert get(address)[0] == get(address, host=f"localhost:{place.port}")[0] == 200
    for path in ("/", "/view", "/?token=", "/view?token=%C3%A9", f"/?{place.query[:-1]}", "/x"):
        status, text = get(address, path)
        assert status == 403 and "Gerali" not in text
    for host in (f"example.org:{place.port}", "localhost:1", f"{place.netloc}.example.org"):
        assert get(address, host=host)[0] == get(address, f"/view?{place.query}", host)[0] == 403


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("set=habit=2", "outside its range"),
        ("set=habbit=0.5", "Did you mean 'habit'"),
        ("shock=oil", "Unknown shock"),
        ("name=outptu", "Did you mean 'output'"),
        ("banks=search&swapped", "earn a rent"),
    ],
)
def test_a_choice_that_fails_says_why(address, query, advice):
    status, text = get(address, f"/view?{urlsplit(address).query}&{query}")
    assert status == 200 and advice in json.loads(text)["failure"]


def test_what_is_no_number_is_refused(address):
    for text in ("habit=nan", "habit=x", "habit"):
        assert get(address, f"/view?{urlsplit(address).query}&set={text}")[0] == 400


@pytest.mark.parametrize("hold", [False, True])
def test_the_python_that_is_shown_gives_the_numbers(hold):
    host = economy("textbook")
    values = {"households.discount": 0.98, "banks.capital_requirement": 0.12}
    view = Explorer(host, Choice(), 8).view(Choice(banks="capital", hold=hold, values=values))
    again = eval(view["command"], {"economy": host})
    np.testing.assert_array_equal(again.T, list(view["responses"].values()))


@pytest.mark.parametrize(
    ("value", "allowed"),
    [
        (0.9943, Range(0, 1)),
        (0, FRACTION),
        (11.5, POSITIVE),
        (0, REAL),
        (-2, REAL),
        (1.005, POSITIVE),
        (0.002, Range(0, 1e6, "[]")),
        (0, Range(0, 1e6, "[]")),
    ],
)
def test_a_slider_keeps_inside_the_range_and_near_the_value(value, allowed):
    low, high, step = reach(value, allowed)
    assert low in allowed and high in allowed and low <= value < high <= 12 * abs(value) + 2
    assert 100 < (high - low) / step < 5000


def test_bad_input_is_explained(address, run, monkeypatch):
    assert "no shocks" in run("explore deak").err
    assert "Did you mean 'monetary'" in run("explore textbook --shock monetry").err
    assert "Choose another" in run("explore textbook --port", urlsplit(address).port).err
    assert "65535" in run("explore textbook --port 70000").err
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(InputError, match=r"pip install '.\[explore\]'"):
        explore(economy("textbook"))


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_the_command_serves_a_file_until_ctrl_c(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from models.rbc import economy\n"
    )
    command = [sys.executable, "-m", "equilibrium", "explore", "mine.py", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, **pipes) as process:
        try:
            status, text = get(process.stdout.readline().split()[1])
        finally:
            process.send_signal(signal.SIGINT)
        assert status == 200 and "sectoral irf mine.py --shock technology" in text
        assert process.stderr.read() == "" and process.wait() == 0
