import numpy as np
import pyarrow as pa

from graph.model import bulk


def test_ids_are_found_however_few_and_however_encoded():
    known = pa.array([None, *(str(number % 90) for number in range(99))])
    ids = pa.array(["7", None, "x", "0", "7"])
    for column in (ids, ids.dictionary_encode(), pa.chunked_array([ids])):
        assert bulk.find_rows(column, known).tolist() == [8, -1, -1, 1, 8]


def test_rows_are_alike_only_if_all_their_lists_are():
    offsets = np.array([0, 2, 3, 5, 7])
    stops = bulk.list_codes(offsets, np.array([1, 2, 1, 1, 2, 1, 2]))
    flags = bulk.list_codes(offsets, np.array([0, 0, 0, 0, 1, 0, 0], bool))
    groups, firsts = bulk.group_alike([stops, flags])
    assert groups.tolist() == [0, 1, 2, 0]
    assert firsts.tolist() == [0, 1, 2]


def test_batches_cover_every_list_and_split_none(monkeypatch):
    monkeypatch.setattr(bulk, "_BATCH", 4)
    assert list(bulk.batches(np.array([0, 2, 15, 16, 18]))) == [slice(0, 2), slice(2, 3), slice(3, 4)]
    assert not list(bulk.batches(np.array([0])))
