"""Masir in a Neo4j database that holds other people's nodes too."""

import json

import pytest

from graph import Disruption, StoreError, open_store
from graph.model.live import KINDS
from graph.stores.jobs import Job
from graph.stores.neo4j.layout import NODES
from tests.graph.test_formats import contents, is_within, kept, restore
from tests.support.feeds import feed, load

LABELS = ["Masir", "Network", "Version", "Job", "JobFile", *KINDS, *(nodes.label for nodes in NODES.values())]
CLOSED = Disruption(id="a", type="stop-closed", stop_id="B")
JOB = Job(id="job", kind="lines", title="", options="{}", created=1.0)
EARLIER_SCHEMA = [
    "CONSTRAINT masir_Network_key FOR (node:Network) REQUIRE node.name IS UNIQUE",
    "CONSTRAINT masir_Job_key FOR (node:Job) REQUIRE node.id IS UNIQUE",
    "CONSTRAINT masir_Stop_key FOR (node:Stop) REQUIRE (node.version, node.id) IS UNIQUE",
    "INDEX masir_Stop_row FOR (node:Stop) ON (node.version, node.row)",
    "POINT INDEX masir_Stop_location FOR (node:Stop) ON (node.location)",
]


def city():
    return load(feed("bus 1: A 08:00, B 08:10", stations={"S": "A"}))[0]


def add_theirs(cypher):
    """Two nodes of every label, with all the properties by which Masir finds its own."""
    lookalike = {"id": "store", "name": "city", "state": "discarded", "version": "1", "row": 0, "format": 9}
    patterns = ", ".join(f"(:{label} $row), (:{label} $row)" for label in LABELS)
    cypher(f"CREATE {patterns}", row=lookalike | {"theirs": True})
    cypher(
        "CREATE (:Job {id: 'job', state: 'queued', theirs: true})-[:HAS_FILE]->(:JobFile {theirs: true}),"
        "(:Version {state: 'writing', touched: datetime('2001-01-01'), theirs: true})<-[:CURRENT]-"
        "(:Network {name: 'city', theirs: true})-[:AFFECTED_BY]->(:Alert {key: 'disruption:a', theirs: true})"
    )


def theirs(cypher):
    return cypher(
        "MATCH (node {theirs: true}) RETURN elementId(node) AS id, labels(node) AS labels,"
        "properties(node) AS properties, COUNT { (node)--() } AS relationships ORDER BY id"
    )


def indexed_labels(cypher):
    rows = cypher("SHOW INDEXES YIELD labelsOrTypes")
    return {label for row in rows for label in row["labelsOrTypes"] or ()}


def test_their_nodes_are_never_read_changed_or_constrained(neo4j_address, cypher):
    add_theirs(cypher)
    before = theirs(cypher)
    with open_store(neo4j_address) as store:
        assert (store.networks(), store.jobs.all(), store.live_revisions()) == ({}, [], {})
        for _ in range(3):
            version = store.publish("city", city())
        store.rollback("city")
        assert not store.write_live("city", "disruption:a", [CLOSED])
        store.jobs.add(JOB, {"study.toml": b""})
        assert store.read(version) == city()
        assert (store.read_live("city").entries, store.jobs.all()) == ([CLOSED], [JOB])
        store.jobs.delete("job")
        store.delete("city")
    assert theirs(cypher) == before
    assert cypher("MATCH (node) WHERE node.theirs IS NULL RETURN node.id AS id") == [{"id": "store"}]
    assert not indexed_labels(cypher) & set(LABELS)


def test_what_they_attach_to_our_nodes_is_not_read_and_outlives_them(neo4j_address, cypher):
    with open_store(neo4j_address) as store:
        version = store.publish("city", city())
        store.write_live("city", "disruption:a", [CLOSED])
        store.jobs.add(JOB, {"study.toml": b""})
        cypher(
            "MATCH (a:Stop {id: 'A'})-[link:LINK]->(b), (network:Network)-->(version:Version), (job:Job),"
            "(closed:Disruption) CREATE (copy:Stop) SET copy = properties(a) "
            "CREATE (a)-[again:LINK]->(copy) SET again = properties(link) "
            "CREATE (b)-[:LINK]->(a), (b)-[:PART_OF]->(a), (network)-[:AFFECTED_BY]->(:Alert),"
            "(network)-[:PREVIOUS]->(:Version), (job)-[:HAS_FILE]->(:JobFile {name: 'notes', content: 1}),"
            "(version)<-[:ABOUT]-(:Note)-[:ABOUT]->(closed)"
        )
        assert (store.read(version), store.previous("city")) == (city(), None)
        assert (store.read_live("city").entries, store.jobs.files("job", "")) == (
            [CLOSED],
            {"study.toml": b""},
        )

        store.jobs.delete("job")
        store.delete("city")
        assert (store.networks(), store.jobs.all()) == ({}, [])
        left = cypher("MATCH ()-[edge]->() RETURN type(edge) AS type ORDER BY type")
        assert (
            " ".join(row["type"] for row in left)
            == "ABOUT ABOUT AFFECTED_BY HAS_FILE LINK LINK PART_OF PREVIOUS"
        )
        held = cypher("MATCH (node:FormerlyMasir) RETURN labels(node) AS labels")
        assert sorted(label for row in held for label in row["labels"] if label != "FormerlyMasir") == [
            *("Disruption", "Job", "Network", "Stop", "Stop", "Version")
        ]
        assert store.read(store.publish("city", city())) == city()


def test_their_constraint_on_a_shared_label_is_named(neo4j_address, cypher):
    cypher("CREATE CONSTRAINT theirs FOR (stop:Stop) REQUIRE stop.id IS UNIQUE")
    try:
        with open_store(neo4j_address) as store:
            first = store.publish("city", city())
            with pytest.raises(StoreError, match=r"label `Stop`.*put your constraints on labels"):
                store.publish("city", city())
            assert store.networks() == {"city": first}
    finally:
        cypher("DROP CONSTRAINT theirs")


def test_an_upgrade_marks_only_what_the_earlier_release_made(neo4j_address, cypher):
    restore(cypher, 1)
    add_theirs(cypher)
    cypher(
        "MATCH (node:Network|Job|Stop {theirs: true}) SET node.name = randomUUID(), node.id = randomUUID()"
    )
    cypher("MATCH (stop:Stop {id: 'A'}) CREATE (:Stop {version: stop.version, id: 'own', theirs: true})")
    # That release hung its versions from any node of the network's name.
    cypher("MATCH (network:Network {name: 'town'}) SET network.owner = 'the council'")
    for declaration in EARLIER_SCHEMA:
        cypher(f"CREATE {declaration}")
    before = theirs(cypher)

    with open_store(neo4j_address) as store:
        assert is_within(json.loads((kept(1) / "contents.json").read_text()), contents(store))
        assert not indexed_labels(cypher) & set(LABELS)
        for job in store.jobs.all():
            store.jobs.delete(job.id)
        for name in store.networks():
            store.delete(name)
    assert theirs(cypher) == before
    left = cypher("MATCH (node) WHERE node.theirs IS NULL RETURN node.owner AS owner ORDER BY owner")
    assert left == [{"owner": "the council"}, {"owner": None}]  # the second is the store's own node


def test_what_the_earlier_release_writes_after_an_upgrade_is_seen_too(neo4j_address, cypher):
    restore(cypher, 1)
    with open_store(neo4j_address) as store:
        store.networks()
        cypher("CREATE (:Job $record)", record=JOB.to_record())
        assert store.jobs.get("job") == JOB
        cypher(
            "MATCH (network:Network {name: 'town'}) CREATE (network)-[:AFFECTED_BY]->(:Disruption $row)",
            row={"kind": "Disruption", "key": "disruption:new", "row": 0, "id": "new", "type": "stop-closed"},
        )
        assert Disruption(id="new", type="stop-closed") in store.read_live("town").entries
