"""The colours of a link table's lines."""

from loaders import load_network


def test_a_line_has_the_first_colour_that_its_rows_give(tmp_path):
    rows = ["A,B,2,1,", "B,C,2,1,#e0001f", "C,D,2,1,blue", "A,D,2,2,Navy", "B,D,2,3,#0a0", "A,C,2,4,plaid"]
    (tmp_path / "links.csv").write_text("\n".join(["from,to,time,line,Colour", *rows]))
    network, findings = load_network([tmp_path])
    assert network["routes"]["color"].to_pylist() == ["E0001F", "000080", "00AA00", None]
    warnings = " ".join(map(str, findings))
    assert "differs from the line's first" in warnings
    assert "plaid" in warnings


def test_a_colour_of_digits_alone_is_no_measure(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,time,line,color\nA,B,2,1,006600")
    network, _ = load_network([tmp_path])
    assert network["routes"]["color"].to_pylist() == ["006600"]
    assert not len(network["measures"])
