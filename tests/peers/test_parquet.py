"""The built-in engine reads the Parquet that DuckDB writes."""

import json
import os
import subprocess

import duckdb
import pytest


def converted(path):
    done = subprocess.run(
        [os.environ["GGD"], "convert", path, "--to", "json"], check=False, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("codec", ["snappy", "zstd", "gzip", "lz4", "brotli", "uncompressed"])
def test_each_type_keeps_its_value(tmp_path, codec):
    row = """select 1 as id, '007' as code, 2.50::decimal(30, 2) as price, 12::decimal(5, 0) as whole, 0.1::float as share,
        true as ok, date '2020-02-03' as day, timestamp_ns '2020-02-03 04:05:06.123456789' as seen, time '08:30' as opens,
        [1, 2] as sizes, {'a': 'x'} as more, null::int as nothing, uuid '00112233-4455-6677-8899-aabbccddeeff' as tag"""
    duckdb.sql(f"copy ({row}) to '{tmp_path}/Part.parquet' (compression {codec})")
    [node] = converted(tmp_path)["nodes"]
    assert node["labels"] == ["Part"]
    assert node["properties"] == {
        "id": 1,
        "code": "007",
        "price": 2.5,
        "whole": 12,
        "share": 0.1,
        "ok": True,
        "day": {"date": "2020-02-03T00:00:00Z"},
        "seen": {"date": "2020-02-03T04:05:06.123456789Z"},
        "opens": "08:30:00",
        "sizes": [1, 2],
        "more": {"a": "x"},
        "tag": "00112233-4455-6677-8899-aabbccddeeff",
    }


def test_partitions_are_one_table_and_edges_find_it(tmp_path):
    duckdb.sql(
        f"copy (select range as id, range % 2 as odd from range(4)) to '{tmp_path}/N' (format parquet, partition_by odd)"
    )
    duckdb.sql(f"copy (select 0 as source, 3 as target) to '{tmp_path}/next.parquet'")
    graph = converted(tmp_path)
    assert {node["id"]: node["properties"]["odd"] for node in graph["nodes"]} == {"0": 0, "1": 1, "2": 0, "3": 1}
    assert [(edge["from"], edge["label"], edge["to"]) for edge in graph["edges"]] == [("0", "next", "3")]
