"""Asking a running service as a MOTIS app would."""

import requests

from tests.service.motis.document import check


class Client:
    def __init__(self, url, prefix=""):
        self.url = url
        self.prefix = prefix
        self.session = requests.Session()
        self.session.trust_env = False

    def raw(self, path, **query):
        return self.session.get(self.url + path, params=query, allow_redirects=False)

    def get(self, route, version=6, **query):
        """Every answer is checked against the document."""
        reply = self.raw(f"{self.prefix}/api/v{version}/{route}", **query)
        assert reply.status_code == 200, (reply.url, reply.text)
        check(route, reply.json())
        return reply.json()

    def refusal(self, route, **query):
        reply = self.raw(f"{self.prefix}/api/v6/{route}", **query)
        assert (list(reply.json()), reply.headers["Content-Type"]) == (["error"], "application/json")
        return reply.status_code, reply.json()["error"]

    def ours(self, network, route, **query):
        reply = self.raw(f"/api/v1/networks/{network}/{route}", **query)
        assert reply.status_code == 200, reply.text
        return reply.json()


def outline(itinerary):
    """What must be the same through either API."""
    return [
        (
            leg["from"].get("stopId"),
            leg["startTime"],
            leg.get("routeId"),
            leg["to"].get("stopId"),
            leg["endTime"],
        )
        for leg in itinerary["legs"]
    ]


def price(itinerary):
    transfers = itinerary["fareTransfers"]
    return round(sum(each["effectiveFareLegProducts"][0][0][0]["amount"] for each in transfers), 2)
