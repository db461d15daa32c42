"""The web page in real Chromium, against `masir demo`."""

import re

import pytest
from playwright.sync_api import expect

from graph import MasirError, open_store
from loaders import load_network
from service import create_app
from tests.support.browser import chromium, visiting
from tests.support.feeds import feed, load
from tests.support.processes import serving
from tests.support.studies import VILLAGES, write_study

HOSTILE = "<img src=x onerror=alert(1)>"
JOURNEY = "/?network=example&from=airport-station&to=university&time=2030-05-17T08:30"

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    past = feed("bus 1: A 08:10, B 08:20")
    past["stops"] = past["stops"].replace("A Street", HOSTILE)
    links = {"links.csv": "from,to,time,cost,line\nتجریش,قلهک,5,1,1\nقلهک,کهریزک,9,1,1\nتجریش,کهریزک,8,6,2"}
    with open_store(folder / "store") as store:
        store.publish("past", load(past)[0])
        store.publish("bare", load_network([write_study(folder / "bare", links)])[0])
    with (
        serving("demo", "--workers", "1", MASIR_STORE=str(folder / "store"), MASIR_PROCESSES="1") as service,
        chromium() as browser,
    ):
        yield service, browser


@pytest.fixture
def page(demo, request):
    """It has the token that the demo printed. Any error or outside request fails the test."""
    service, browser = demo
    with visiting(browser, service.url, *getattr(request, "param", ())) as (page, faults):
        page.goto(re.search(r"http\S+#token=\S+", service.output())[0])
        expect(page).to_have_url(re.compile("network="))
        yield page
    assert faults == []


def choose(page, label, text):
    """By keyboard alone."""
    page.get_by_role("combobox", name=label, exact=True).fill(text)
    expect(page.get_by_role("listbox")).to_be_visible()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")


def click(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


@pytest.mark.parametrize("page", [(1280, 860), (360, 740)], indirect=True)
def test_a_journey_is_found_chosen_sorted_paged_and_shared(page):
    page.get_by_role("combobox", name="Network").select_option("example")
    expect(page).to_have_url(re.compile("network=example"))
    page.get_by_label("Date and time").first.fill("2030-05-17T08:30")
    choose(page, "From", "airprot")
    choose(page, "To", "univ")
    cards = page.locator("#journeys .card")
    expect(cards).to_have_count(4)
    expect(cards.first).to_contain_text("08:30 – 08:47€5.10")
    expect(cards.first).to_contain_text("17 min, 1 change")  # as the clocks say, though it is nearer 18
    page.locator(".chart circle").last.click()
    expect(cards.last.locator(".steps")).to_contain_text("Ticketsbus 23€0.80")
    expect(page.locator(".leaflet-tooltip")).to_have_text(["Airport", "University"])

    page.get_by_label("Sort by").select_option("fare")
    expect(cards.first).to_contain_text("08:35 – 09:19€0.80")
    click(page, "Later")
    expect(cards.nth(4)).to_be_visible()
    later = cards.all_inner_texts()
    page.goto(page.url)
    expect(cards).to_have_count(len(later))
    assert cards.all_inner_texts() == later
    page.get_by_label("When").select_option("Arrive by")
    expect(cards.first).to_contain_text("– 08:2")
    assert page.evaluate(
        "[document.body, document.querySelector('main')].every((part) => part.scrollWidth <= innerWidth)"
    )


def test_places_are_picked_on_the_map(page):
    page.goto("/?network=example&time=2030-05-17T08:30")
    expect(page.locator("#journey-status")).to_contain_text("click them on the map")
    for x, y in ((250, 500), (600, 300)):
        page.locator("#map").click(position={"x": x, "y": y})
    expect(page.locator("#journey-status")).to_contain_text("worth choosing")


def test_an_old_feed_opens_on_a_day_that_it_covers_and_its_names_stay_text(page):
    reply = page.goto("/?network=past&to=B")
    assert "script-src 'self';" in reply.headers["content-security-policy"]
    choose(page, "From", "onerror")
    expect(page.locator(".steps")).to_contain_text(f"08:10{HOSTILE}")
    expect(page.locator(".leaflet-tooltip").first).to_have_text(HOSTILE)
    page.get_by_label("Date and time").first.fill("2031-01-01T08:00")
    expect(page.locator("#journey-status")).to_contain_text("outside the service period")
    click(page, "Network")
    page.get_by_text("Health", exact=True).click()
    expect(page.locator("#health")).to_contain_text(HOSTILE)
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_link_network_with_no_coordinates(page):
    page.goto("/?network=bare&from=تجریش&to=کهریزک")
    expect(page.locator("#map")).to_contain_text("A schematic")
    expect(page.locator("#journeys .card")).to_contain_text(["8 minCost 6", "14 minCost 2"])
    expect(page.get_by_label("When")).to_be_hidden()
    expect(page.locator(".leaflet-tooltip bdi").first).to_have_css("direction", "rtl")
    page.get_by_label("Method").select_option("ants")
    expect(page.locator("#journey-status")).to_contain_text("The ants may have missed some")


def test_the_network_view_and_a_disruption(page):
    page.goto(f"{JOURNEY}&view=network")
    expect(page.locator("#lines h3")).to_have_text(["Subway (2)", "Bus (18)"])
    click(page, "M1")
    page.locator("#stop-form").get_by_label("Date and time").fill("2030-05-17T08:30")
    choose(page, "Stop", "Airport")
    expect(page.locator("#stop-details table")).to_contain_text("08:30M1")
    page.get_by_label("Shade its reach by").select_option("fare")
    expect(page.locator(".legend")).to_contain_text("€")

    page.get_by_text("Disruptions", exact=True).click()
    page.get_by_label("Add one").select_option("route-suspended")
    page.locator("#disruption-form [name=route]").select_option("M1")
    page.get_by_label("Why").fill(HOSTILE)
    click(page, "Add disruption")
    expect(page.locator("#disruptions")).to_contain_text(f"Route suspended: M1{HOSTILE}")
    expect(page.locator("#stop-details table")).to_contain_text("cancelled")
    click(page, "Lift")
    expect(page.locator("#disruptions li")).to_have_count(0)


def test_a_plan_is_made_saved_and_ridden(page):
    page.goto("/?network=example&view=plans")
    click(page, "Start")
    expect(page.locator("#jobs li").first).to_contain_text("builds 1 hub line")
    click(page, "Save as a scenario")
    expect(page.get_by_label("Base")).to_have_value("example")
    click(page, "Save")
    expect(page.get_by_label("Leave at").last).to_have_value(re.compile("T08:00"))
    choose(page, "From", "University")
    choose(page, "To", "Harbour")
    click(page, "Ride both")
    expect(page.locator("#before-after h3")).to_have_text(["Before: example", "After: hubs-plan"])
    expect(page.locator("#before-after ol").last).to_contain_text("H1")
    expect(page.locator("#compare-status")).to_contain_text("min sooner")


def test_an_uploaded_study_gives_a_report_in_which_names_stay_text(page, tmp_path):
    folder = write_study(tmp_path, VILLAGES | {"candidates.csv": f"id,x,y\n{HOSTILE},4,0"})
    click(page, "Plans")
    page.get_by_label("Kind").select_option("stations")
    page.get_by_label("Its files").set_input_files(list(folder.iterdir()))
    click(page, "Start")
    expect(page.locator("#jobs li").first).to_contain_text(f"Open 1 station ({HOSTILE})")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Read the report").first.click()
    expect(opened.value.locator("td").first).to_have_text(HOSTILE)
    expect(opened.value.locator("img[src=x]")).to_have_count(0)


def test_tiles_are_allowed_only_from_where_they_are_set(monkeypatch):
    monkeypatch.setenv("MASIR_MAP_TILES", "https://{s}.tiles.example/{z}/{x}/{y}.png")
    client = (app := create_app()).test_client()
    with client.get("/") as reply:
        assert reply.headers["Content-Security-Policy"].endswith(
            "img-src 'self' data: https://*.tiles.example"
        )
    assert client.get("/api/v1/settings").json["mapTiles"].startswith("https://{s}")
    app.extensions["masir"].close()
    monkeypatch.setenv("MASIR_MAP_TILES", "https://a; script-src *")
    with pytest.raises(MasirError, match="must be like"):
        create_app()
