"""Writes tables as NAME.arrow, and the same tables as NAME.VARIANT.parquet.

Usage: make.py FOLDER ROWS. The files in this folder have 9 rows; more rows give more variants.
"""
import datetime
import decimal
import sys
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

folder, n = sys.argv[1], int(sys.argv[2])
rng = np.random.default_rng(1)


def save(name, table, **variants):
    with pa.ipc.new_file(f"{folder}/{name}.arrow", table.schema) as arrow:
        arrow.write_table(table)
    for variant, options in variants.items():
        pq.write_table(table, f"{folder}/{name}.{variant}.parquet", **options)


def gappy(values, kind=None):
    """Returns an array with scattered nulls, and a long run of them."""
    rows = np.arange(n)
    return pa.array(values, kind, mask=(rng.random(n) < 0.2) | (rows // 1000 == 2))


def integers(kind):
    limits = np.iinfo(kind)
    return np.concatenate([np.array([limits.min, limits.max], kind), rng.integers(limits.min, limits.max, n - 2, kind)])


def decimals(digits, scale):
    return [decimal.Decimal(f"{int(x) * (10**digits - 1) // 2**31}e-{scale}") for x in integers("int32")]


words = [["Zürich", "Zug", "", "a,\"b\""][i % 4] + "x" * (i % 3) for i in rng.integers(0, 99, n)]
ticks = rng.integers(-10**9, 2 * 10**9, n)
small = pa.table({
    "x": gappy(rng.normal(size=n)), "y": rng.normal(size=n).astype("float32"), "k": integers("int64"),
    "site": gappy(words), "ok": gappy(rng.random(n) < 0.5),
})
required = small.schema.set(1, pa.field("y", pa.float32(), nullable=False))
delta = {"x": "BYTE_STREAM_SPLIT", "y": "BYTE_STREAM_SPLIT", "k": "DELTA_BINARY_PACKED", "site": "DELTA_BYTE_ARRAY"}
bare = {"store_schema": False, "write_statistics": False}
save("small", small.cast(required),
     plain=dict(bare, use_dictionary=False, compression="none"),
     dictionary=dict(bare, compression="none", row_group_size=n // 2 + 1),
     delta=dict(bare, use_dictionary=False, compression="none", data_page_version="2.0", column_encoding=delta),
     lengths=dict(bare, use_dictionary=False, column_encoding={"site": "DELTA_LENGTH_BYTE_ARRAY"}),
     gzip=dict(bare, compression="gzip", data_page_version="2.0", data_page_size=999, write_page_checksum=True),
     **{codec: dict(bare, compression=codec) for codec in ["zstd", "lz4", "brotli"]})

numbers = {kind: gappy(integers(kind)) for bits in [8, 16, 32, 64] for kind in [f"int{bits}", f"uint{bits}"]}
numbers.update({kind: gappy(rng.normal(size=n).astype(kind)) for kind in ["float16", "float32", "float64"]})
numbers.update({f"decimal{digits}": gappy(decimals(digits, 3), pa.decimal128(digits, 3)) for digits in [9, 18, 38]})
numbers["decimal70"] = gappy(decimals(70, 40), pa.decimal256(70, 40))
levels = pa.array(["low", "unused", "high"])
others = {
    "text": gappy(words), "large": gappy(words, pa.large_string()), "bytes": gappy([w.encode() for w in words]),
    "uuid": pa.ExtensionArray.from_storage(pa.uuid(), gappy([uuid.UUID(int=i).bytes for i in range(n)], pa.binary(16))),
    "ok": gappy(ticks > 0), "nothing": pa.nulls(n), "day": gappy((ticks // 86400).astype("int32"), pa.date32()),
    "ms": gappy(ticks, pa.timestamp("ms")), "us": gappy(ticks, pa.timestamp("us", "Europe/Zurich")),
    "ns": gappy(ticks, pa.timestamp("ns", "UTC")), "lag": gappy(ticks, pa.duration("s")),
    "clock": gappy(abs(ticks), pa.time64("us")), "clock32": gappy((abs(ticks) // 99).astype("int32"), pa.time32("ms")),
    "level": pa.DictionaryArray.from_arrays(gappy((ticks % 2 * 2).astype("int8")), levels, ordered=True),
}
types = pa.table({**numbers, **{"_" + kind: column for kind, column in numbers.items()}, **others})
save("types", types, integers={"store_decimal_as_integer": True})
if n < 100:
    sys.exit()

save("types", types, default={}, v2={"data_page_version": "2.0", "row_group_size": n // 3, "data_page_size": 5000},
     overflow={"dictionary_pagesize_limit": 10, "write_page_index": True})
whole = pa.table({name: column for name, column in numbers.items() if "int" in name})
save("whole", whole, delta={"use_dictionary": False, "column_encoding": "DELTA_BINARY_PACKED"})
save("numbers", pa.table(numbers), split={"use_dictionary": False, "column_encoding": "BYTE_STREAM_SPLIT"})
save("stamps", pa.table({"x": ticks, "at": gappy(ticks * 999_999_937, pa.timestamp("ns"))}),
     int96={"use_deprecated_int96_timestamps": True})
save("long", pa.table({"x": [1, 2], "text": ["a" * 3000, "b" * 3000]}), statistics={})

frame = pd.DataFrame({
    "x": rng.normal(size=n), "grade": pd.Categorical(ticks % 3), "site": pd.Categorical(words),
    "month": pd.PeriodIndex.from_ordinals(ticks % 600, freq="M"), "meter": ticks,
    "at": pd.to_datetime(ticks, unit="ms", utc=True), "born": datetime.date(2020, 2, 29),
}).set_index(["meter", "at"])
save("pandas", pa.Table.from_pandas(frame))
frame.to_parquet(f"{folder}/pandas.default.parquet")
polars = pl.from_arrow(small).with_columns(kind=pl.col("site").cast(pl.Categorical), id=pl.int_range(n))
polars.write_ipc(f"{folder}/polars.arrow")
polars.write_parquet(f"{folder}/polars.default.parquet")
