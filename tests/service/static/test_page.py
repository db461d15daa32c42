"""The web page in real Chromium, against `masir demo`. It is one file, so that there is one of each."""

import csv
import re
import time
import zipfile
from datetime import datetime
from itertools import cycle

import pytest
from playwright.sync_api import expect

from graph import open_store
from loaders import load_network
from service import report_page
from service.analysis.register import ANALYSES
from service.languages import load_language
from service.studies.register import KINDS
from tests.service.static.messages import translations
from tests.service.static.results import every_result
from tests.support import realtime
from tests.support.browser import PATIENCE, barriers, chromium, visiting
from tests.support.feeds import FARES, feed, load
from tests.support.processes import eventually, serving
from tests.support.studies import VILLAGES, write_study

HOSTILE = "<img src=x onerror=alert(1)>"
JOURNEY = "/?network=example&from=airport-station&to=university&time=2030-05-17T08:30"

HAS_PAINTED_STREETS = """() => [...document.querySelectorAll(".streets canvas")].some(
    (tile) => tile.getContext("2d").getImageData(0, 0, tile.width, tile.height).data.some(Boolean))"""
DESK = (1280, 860)
PHONE = (360, 740)
LANGUAGES = ["en", "fa"]

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    past = feed("bus 1: A 08:10, B 08:20")
    past["stops"] = past["stops"].replace("A Street", HOSTILE)
    in_rials = FARES + "single,50000,IRR,,"
    tracks = feed(
        "rail R: P1 08:10, B 08:20", {"P1": 0, "P7": 20}, stations={"S": "P1 P7"}, fare_attributes=in_rials
    )
    head, *rows = tracks["stops"].splitlines()
    codes = {"P1": "1", "P7": "7"}
    tracks["stops"] = "\n".join(
        [f"{head},platform_code", *(f"{row},{codes.get(row[:2], '')}" for row in rows)]
    )
    links = {"links.csv": "from,to,time,cost,line\nتجریش,قلهک,5,1,1\nقلهک,کهریزک,9,1,1\nتجریش,کهریزک,8,6,2"}
    with open_store(folder / "store") as store:
        store.publish("past", load(past)[0])
        store.publish("tracks", load(tracks)[0])
        store.publish("bare", load_network([write_study(folder / "bare", links)])[0])
    with (
        serving("demo", "--workers", "1", MASIR_STORE=str(folder / "store"), MASIR_PROCESSES="1") as service,
        chromium() as browser,
    ):
        yield service, browser


@pytest.fixture
def page(demo, request):
    """Any error or outside request fails the test."""
    service, browser = demo
    with visiting(browser, service.url, *getattr(request, "param", ())) as (page, faults):
        yield page
    assert faults == []


@pytest.fixture
def token(demo):
    """The one that the demo printed, as the end of an address."""
    return re.search(r"#token=\S+", demo[0].output())[0]


@pytest.fixture
def publish(demo, token):
    """Sends a realtime message to a network, until the test ends."""
    service, _ = demo
    headers = {"Authorization": f"Bearer {token.partition('=')[2]}", "Content-Type": "application/x-protobuf"}
    paths = []

    def send(network, *entities):
        paths.append(f"/api/v1/networks/{network}/realtime")
        message = realtime.message(*entities, stamp=int(time.time()))
        status, receipt = service.call("POST", paths[-1], message, headers, lifetime=3600)
        assert status == 200, receipt
        eventually(lambda: service.get(paths[-1])["sources"])

    yield send
    for path in set(paths):
        assert service.call("DELETE", path, headers=headers)[0] == 204


def speaker(language):
    """Puts one of the page's messages in that language."""
    known = translations(language) if language != "en" else None
    return lambda message, **values: (known[message] if known else message).format(**values)


def digits(language, text):
    return load_language(language).numeral(text)


def status(page):
    return page.locator("#journey-status")


def fits_its_width(page):
    return page.evaluate(
        "[document.body, document.querySelector('main')].every((part) => part.scrollWidth <= innerWidth)"
    )


def first_ride(service, origin, destination):
    """The fastest journey's, a run of its trip, and when the run that is ridden leaves its first stop."""
    api = "/api/v1/networks/example"
    plan = service.get(f"{api}/plan", fromPlace=origin, toPlace=destination, time="2030-05-17T08:30")
    ride = next(leg for leg in plan["itineraries"][0]["legs"] if "tripId" in leg)
    run = service.get(f"{api}/trip", tripId=ride["tripId"], date="2030-05-17")
    call = next(stop for stop in run["intermediateStops"] if stop["stopId"] == ride["from"]["stopId"])
    under_way = datetime.fromisoformat(call["departure"]) - datetime.fromisoformat(run["startTime"])
    return ride, run, datetime.fromisoformat(ride["startTime"]) - under_way


def choose(page, label, text):
    """By keyboard alone."""
    page.get_by_role("combobox", name=label, exact=True).fill(text)
    expect(page.get_by_role("listbox")).to_be_visible()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")


def click(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


@pytest.mark.parametrize("page", [DESK, PHONE], ids=["desk", "phone"], indirect=True)
def test_a_journey_is_found_chosen_sorted_paged_and_shared(page):
    page.goto("/")
    expect(page).to_have_url(re.compile("network=bare"))
    page.get_by_role("combobox", name="Network").select_option("example")
    expect(page).to_have_url(re.compile("network=example"))
    page.locator("#options > summary").click()
    page.get_by_label("Date and time").first.fill("2030-05-17T08:30")
    choose(page, "From", "airprot")
    choose(page, "To", "univ")
    cards = page.locator("#journeys .card")
    expect(cards).to_have_count(4)
    expect(cards.first).to_contain_text("08:30 – 08:47€5.10")
    expect(cards.first).to_contain_text("17 min, 1 change")  # as the clocks say, though it is nearer 18
    page.locator("#options > summary").click()
    for part in (page.locator("#map"), cards.nth(0), cards.nth(1)):
        expect(part).to_be_in_viewport(ratio=0.99)
    page.locator(".chart circle").last.click()
    expect(cards.last.locator(".steps")).to_contain_text("Ticketsbus 23€0.80")
    expect(page.locator(".leaflet-tooltip")).to_have_text(["Airport", "University"])

    page.locator("#options > summary").click()
    page.get_by_label("Sort by").select_option("fare")
    expect(cards.first).to_contain_text("08:35 – 09:19€0.80")
    click(page, "Later")
    expect(cards).to_have_count(5)
    expect(page.get_by_role("button", name="Later")).to_be_focused()
    later = cards.all_inner_texts()
    page.go_back()
    expect(cards).to_have_count(4)
    expect(cards.first).to_contain_text("08:35 – 09:19€0.80")
    page.go_forward()
    page.reload()
    expect(cards).to_have_text(later, use_inner_text=True)
    page.locator("#options > summary").click()
    page.get_by_label("When").select_option("Arrive by")
    expect(cards.first).to_contain_text("– 08:2")
    assert fits_its_width(page)


@pytest.mark.parametrize(
    ("language", "address", "university"),
    [("en", "5 Corn Street", "University"), ("fa", "خیابان گندم ۵", "دانشگاه")],
    ids=LANGUAGES,
)
def test_a_rider_goes_from_an_address_to_a_live_itinerary(demo, page, publish, language, address, university):
    say = speaker(language)
    ride, run, start = first_ride(demo[0], "5 Corn Street", "university")
    trip = f'trip_id: "{ride["tripId"]}" start_date: "20300517" start_time: "{start:%H:%M:%S}"'
    position = f"position {{ latitude: {ride['from']['lat']} longitude: {ride['from']['lon']} bearing: 90 }}"
    publish(
        "example",
        realtime.update(f'stop_id: "{run["from"]["stopId"]}" departure {{ delay: 60 }}', trip=trip),
        f'vehicle {{ trip {{ {trip} }} vehicle {{ id: "7" }} {position} }}',
        realtime.alert(f'route_id: "{ride["routeId"]}"'),
    )

    page.goto(f"/?network=example&time=2030-05-17T08:30&lang={language}")
    choose(page, say("From"), address)
    choose(page, say("To"), university)
    late = say("{time} late", time=say("{minutes} min", minutes=digits(language, "1")))
    page.locator("#journeys .card > button", has_text=late).first.click()
    steps = page.locator(".steps")
    expect(steps.locator(".notice")).to_contain_text("Works")
    expect(steps).to_contain_text(university)
    expect(page.locator(".vehicle")).to_have_text(ride["routeShortName"])
    steps.locator("summary").first.click()
    expect(steps.locator(".turns li").first).to_contain_text(say("{metres} m", metres=""))
    page.wait_for_function(HAS_PAINTED_STREETS)
    expect(page.locator(".leaflet-control-attribution")).to_have_text("A made-up map")
    assert barriers(page) == []

    for mode in ("Bicycle", "Taxi"):
        page.get_by_role("checkbox", name=say(mode)).check()
        expect(page.locator("#journeys .badge", has_text=say(mode)).first).to_be_attached()
    expect(page.locator(".chart")).to_contain_text(say("Taxi"))


@pytest.mark.parametrize("page", [(*PHONE, "fa-IR")], ids=["phone"], indirect=True)
def test_a_persian_browser_gets_its_calendar_its_tomans_and_a_changed_platform(page, publish):
    say = speaker("fa")
    moved = 'stop_sequence: 1 departure { delay: 0 } stop_time_properties { assigned_stop_id: "P7" }'
    publish("tracks", realtime.update(moved, trip='trip_id: "t1" start_date: "20240320"'))
    page.goto("/?network=tracks&from=S&to=B&time=2025-03-01T07:00")
    expect(page.locator("html")).to_have_attribute("dir", "rtl")
    expect(status(page)).to_have_text("جدول زمانی فقط از ۱۱ دی ۱۴۰۲ تا ۱۱ دی ۱۴۰۳ اعتبار دارد.")
    page.locator("#options > summary").click()
    page.locator("#journey-time button").click()
    expect(page.get_by_role("dialog").locator(".month button")).to_have_count(30)  # 1403 is a leap year
    assert barriers(page) == []
    click(page, say("Previous year"))
    click(page, say("Next month"))
    click(page, "۱ فروردین ۱۴۰۳")
    page.locator("#journey-time input").fill("۸:۰۵")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("time=2024-03-20T08%3A05"))
    expect(page.locator("#journeys .card")).to_contain_text("۰۸:۱۰ – ۰۸:۲۰۵٬۰۰۰ تومان")
    expect(page.locator(".steps .platform")).to_have_text("سکوی 7 به‌جای 1")
    assert fits_its_width(page)

    click(page, "English")
    expect(page.locator(".steps .platform")).to_have_text("Platform 7, not 1")
    page.goto("/")
    expect(page.locator("html")).to_have_attribute("lang", "en")


def test_places_are_picked_on_the_map(page):
    page.goto("/?network=example&time=2030-05-17T08:30")
    expect(page.locator("#journey-status")).to_contain_text("click them on the map")
    for label, (x, y) in {"From": (250, 500), "To": (600, 300)}.items():
        page.locator("#map").click(position={"x": x, "y": y})
        expect(page.get_by_role("combobox", name=label, exact=True)).not_to_have_value("")
    expect(status(page)).to_contain_text("worth choosing")

    page.goto("/?network=tracks&from=P7")
    expect(page.locator(".leaflet-tooltip")).to_have_text("P7 Street")
    label = page.locator(".leaflet-tooltip").bounding_box()
    page.mouse.click(label["x"] + label["width"] / 2, label["y"] + label["height"] + 12)
    expect(page).to_have_url(re.compile("to=S(&|$)"))  # the station, and not that platform


def test_a_typed_point_no_match_and_my_location(page):
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": 36.033, "longitude": -19.954})
    page.goto("/?network=example&time=2030-05-17T08:30")
    expect(status(page)).to_contain_text("click them on the map")
    destination = page.get_by_role("combobox", name="To", exact=True)
    destination.fill("qqqzzz")
    expect(page.get_by_text("No match for “qqqzzz”.")).to_be_visible()
    destination.fill("36.04, -19.975")
    destination.press("Enter")
    expect(page).to_have_url(re.compile("to=36.04000%2C-19.97500"))
    page.get_by_role("combobox", name="From").click()
    page.get_by_role("option", name="My location").click()
    expect(status(page)).to_contain_text("worth choosing")
    expect(page.locator(".leaflet-tooltip")).to_have_text(["My location", "36.04, -19.975"])


def test_an_old_feed_opens_on_a_day_that_it_covers_and_its_names_stay_text(page):
    reply = page.goto("/?network=past&to=B")
    assert "script-src 'self';" in reply.headers["content-security-policy"]
    expect(status(page)).to_contain_text("click them on the map")
    choose(page, "From", "onerror")
    expect(page.locator(".steps")).to_contain_text(f"08:10{HOSTILE}")
    expect(page.locator(".leaflet-tooltip").first).to_have_text(HOSTILE)
    page.locator("#options > summary").click()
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
    page.locator("#journeys .card > button").last.click()
    expect(page.locator(".steps")).to_contain_text("towards کهریزک")
    page.get_by_text("Options").click()
    expect(page.get_by_label("When")).to_be_hidden()
    expect(page.get_by_label("Method")).to_be_hidden()
    expect(page.locator(".leaflet-tooltip bdi").first).to_have_css("direction", "rtl")
    page.get_by_text("For researchers").click()
    page.get_by_label("Method").select_option("ants")
    expect(page.locator("#journey-status")).to_contain_text("The ants may have missed some")


def test_the_network_view_and_a_disruption(page, token):
    page.goto(JOURNEY + token)
    expect(page.locator("#journeys .card").first).to_contain_text("M1")
    click(page, "Network")
    expect(page.locator("#lines h3")).to_have_text(["Subway (2)", "Bus (18)"])
    click(page, "M1")
    choose(page, "Stop", "Airport")
    expect(page.locator("#stop-form").get_by_label("Date and time")).to_have_value("2030-05-17T08:30")
    expect(page.locator("#stop-details table")).to_contain_text("08:30M1")
    page.get_by_label("Shade its reach by").select_option("fare")
    expect(page.locator(".legend")).to_contain_text("€")

    page.get_by_text("Disruptions", exact=True).click()
    page.get_by_label("Add one").select_option("route-suspended")
    page.locator("#disruption-form [name=route]").select_option("M1")
    page.get_by_label("Why").fill(HOSTILE)
    click(page, "Add disruption")
    expect(page.locator("#disruptions")).to_contain_text(f"Line M1 is suspended{HOSTILE}")
    expect(page.locator("#stop-details table")).to_contain_text("Cancelled")
    assert barriers(page) == []
    click(page, "Journey")
    expect(page.locator("#journeys > .notice")).to_have_text(f"Line M1 is suspended: {HOSTILE}")
    expect(page.locator("#journeys .cards")).not_to_contain_text("M1")
    click(page, "Network")
    click(page, "Lift")
    expect(page.locator("#disruptions li")).to_have_count(0)


def test_the_layers_of_a_network(page):
    page.goto("/?network=example&view=network")
    for layer, words in (
        ("Loads", "not observed"),
        ("Access to jobs", "Jobs within 30 min"),
        ("Population", "in all"),
    ):
        page.get_by_role("radio", name=layer).check()
        expect(page.locator("#layer-status")).to_contain_text(words)
        expect(page.locator("#layer-details .legend > *")).to_have_count(5)
    page.get_by_role("combobox", name="Network").select_option("past")
    expect(page.locator("#layer-status")).to_contain_text("needs zones")


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_planner_goes_from_a_sketch_to_a_downloaded_feed(demo, page, token, language):
    say = speaker(language)
    page.goto(f"/?network=example&view=sketch&lang={language}{token}")
    expect(page.locator("#figures")).to_contain_text(say("Vehicle-hours"))
    drawn = page.locator("#drawn li")
    for count, (x, y) in enumerate(((200, 250), (420, 560), (700, 200)), 1):
        page.locator("#map").click(position={"x": x, "y": y})
        expect(drawn).to_have_count(count)
    click(page, say("Undo"))
    choose(page, say("Add a stop by name"), "Harbour")
    expect(drawn).to_have_count(3)
    with page.expect_response(re.compile("add_lines")) as answered:
        click(page, say("Add to the sketch"))
    saved = answered.value.json()["minutesSaved"]
    assert saved > 0
    expect(page.locator(".tiles > div").first).to_have_text(
        digits(language, f"{saved:,.0f}") + say("minutes saved")
    )

    page.get_by_role("radio", name=say("Remove")).check()
    page.locator("#sketch-form [name=route]").select_option("M1")
    click(page, say("Add to the sketch"))
    expect(page.locator(".tiles")).to_contain_text(say("minutes lost"))
    assert barriers(page) == []
    click(page, say("Undo"))
    page.reload()
    expect(page.locator("#changes li")).to_have_count(1)
    with page.expect_download() as download:
        click(page, say("Download GTFS"))
    with zipfile.ZipFile(download.value.path()) as archive:
        routes = csv.DictReader(archive.read("routes.txt").decode("utf-8-sig").splitlines())
        assert {"N1", "M1"} <= {route["route_short_name"] for route in routes}

    if language == "en":
        click(page, "Save as a scenario")
        expect(page.locator("#keep-status")).to_contain_text("Saved as example-sketch.")
        expect(page.locator("#networks")).to_contain_text("example-sketch")
        eventually(lambda: demo[0].call("GET", "/api/v1/networks/example-sketch")[0] == 200)
        assert demo[0].get("/api/v1/networks/example-sketch")["counts"]["routes"] == 21


def test_a_redesign_is_started_and_watched(page, token):
    page.goto(f"/?network=example&view=plans&lang=fa{token}")
    say = speaker("fa")
    page.get_by_label(say("Search for")).select_option("900")
    click(page, say("Redesign"))
    job = page.locator("#jobs li").first
    expect(job.locator(".trend polyline").first).to_be_attached(
        timeout=300_000
    )  # its kernels may compile first
    expect(job).to_contain_text(say("Today"))
    click(page, say("Cancel"))
    expect(job).to_contain_text(say("Cancelled"))
    assert barriers(page) == []


def test_a_plan_is_made_saved_and_ridden(page, token):
    page.goto(f"/?network=example&view=plans&time=2030-05-17T08:00{token}")
    page.get_by_text("Start a study").click()
    click(page, "Start")
    expect(page.locator("#jobs li").first).to_contain_text("builds 1 hub line")
    click(page, "Save as a scenario")
    expect(page.get_by_label("Base")).to_have_value("example")
    click(page, "Save")
    expect(page.get_by_label("After", exact=False).last).to_have_value("hubs-plan")
    expect(page.locator("#jobs li").first).to_contain_text("Saved as hubs-plan")
    choose(page, "From", "University")
    choose(page, "To", "Harbour")
    click(page, "Ride both")
    expect(page.locator("#before-after h3")).to_have_text(["Before: example", "After: hubs-plan"])
    expect(page.locator("#before-after ol").last).to_contain_text("H1")
    expect(page.locator("#compare-status")).to_contain_text("min sooner")
    sides = page.locator("#before-after .cards")
    widths = sides.last.locator(".bar").evaluate_all(
        "(bars) => bars.map((bar) => parseFloat(bar.style.width))"
    )
    assert max(widths) < 60  # on the scale of the slower journeys before
    choose(page, "From", "Airport")
    choose(page, "To", "University")
    click(page, "Ride both")
    for side in (sides.first, sides.last):
        expect(side.locator(".card", has_text="Lowest fare")).to_contain_text("€0.80")
    assert barriers(page) == []


def test_an_uploaded_study_gives_a_report_in_which_names_stay_text(page, token, tmp_path):
    folder = write_study(tmp_path, VILLAGES | {"candidates.csv": f"id,x,y\n{HOSTILE},4,0"})
    page.goto(f"/?view=plans{token}")
    page.get_by_text("Start a study").click()
    page.get_by_label("Kind").select_option("stations")
    page.get_by_label("Its files").set_input_files(list(folder.iterdir()))
    click(page, "Start")
    expect(page.locator("#jobs li").first).to_contain_text(f"Open 1 station ({HOSTILE})")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Read the report").first.click()
    expect(opened.value.locator("td").first).to_have_text(HOSTILE)
    expect(opened.value.locator("img[src=x]")).to_have_count(0)
    click(page, "فارسی")
    expect(page.locator("#jobs .says").first).to_contain_text("ایستگاه")
    expect(page.locator("#jobs a").first).to_have_attribute("href", re.compile(r"report\?lang=fa$"))


@pytest.mark.parametrize("page", [PHONE], ids=["phone"], indirect=True)
def test_axe_finds_nothing_in_any_kind_of_report(page, tmp_path):
    """The kinds take the two languages in turn."""
    found = {}
    for result, language in zip(every_result(tmp_path), cycle(LANGUAGES)):
        page.set_content(report_page(result, language))
        found[result["kind"]] = barriers(page)
    assert found == {kind: [] for kind in [*KINDS, *ANALYSES]}
