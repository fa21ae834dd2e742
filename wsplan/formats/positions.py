"""Where each row of a file is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from wsplan.arrays import Floats
from wsplan.errors import WsplanError
from wsplan.formats.columns import MissingColumnError
from wsplan.formats.crs import choose_crs, to_wgs84
from wsplan.formats.degrees import parse_degrees
from wsplan.formats.features import wkt_centres
from wsplan.formats.headers import key, unit_of
from wsplan.formats.numbers import LENGTH_UNITS, plain_numbers, read_numbers
from wsplan.formats.records import Records
from wsplan.formats.table import Table
from wsplan.formats.text import quote
from wsplan.region.geodesy import unwrap_lon

_ANTARCTIC_LAT = -60.0
_ARCTIC_LAT = 72.0
_NOT_A_COORDINATE = "is not a coordinate. Write degrees, such as -74.34 or 74°20'24\"W, or delete the row."
_COMPANION = re.compile(r"(?:lat|latitude|lon|long|longitude|lng)?(?:min|minutes|sec|seconds)")


def read_positions(
    records: Records,
    found: Mapping[str, int],
    notes: list[str],
    *,
    crs: str | None,
    swap_lat_lon: bool = False,
) -> tuple[Floats, Floats]:
    """Latitude and longitude in WGS84 degrees. `found` gives the columns, for a file with no geometry."""
    table, lettered = records.table, False
    if records.centres is not None:
        x, y = records.centres.T
    elif "position" in found and not {"lat", "lon"} <= found.keys():
        x, y, lettered = _from_one_column(table, found["position"], notes)
    else:
        for role, what in (("lat", "latitude"), ("lon", "longitude")):
            if role not in found:
                raise MissingColumnError.of(table, what, role)
        x, y, lettered = _from_two_columns(table, found["lon"], found["lat"], notes)
    if swap_lat_lon:
        x, y = y, x
        notes.append("Latitude and longitude were swapped, as asked.")
    system = choose_crs(table.name, x, y, declared=records.crs, given=crs, notes=notes)
    if system is None or system.is_geographic:
        if not swap_lat_lon:
            x, y = unswap(table.name, x, y, notes, is_certain=lettered or bool(crs or records.crs))
        _check_ranges(table, x, y)
    if system is not None:
        x, y = to_wgs84(table.name, x, y, system, notes)
    if x.max() > 180:
        notes.append(f"Longitudes above 180 in {table.name} were taken as west of Greenwich.")
    return np.ascontiguousarray(y), np.where(np.abs(x) > 180, unwrap_lon(x, 0).round(9), x)


def unswap(
    name: str, lon: Floats, lat: Floats, notes: list[str], *, is_certain: bool
) -> tuple[Floats, Floats]:
    """Swap the two if the values show that they were swapped. With `is_certain`, only if they prove it."""
    if np.abs(lon).max() > 90:
        return lon, lat
    if np.mean(np.abs(lat) > 90) > 0.2:
        notes.append(f"Latitude and longitude in {name} were swapped, since a latitude cannot exceed 90°.")
        return lat, lon
    if is_certain:
        return lon, lat
    if lat.max() < _ANTARCTIC_LAT < lon.min():
        notes.append(
            f"Latitude and longitude in {name} were swapped, since as written they lie in Antarctica. "
            "If that was right, give the coordinate system EPSG:4326."
        )
        return lat, lon
    if lat.min() > _ARCTIC_LAT > np.abs(lon).max():
        notes.append(f"{name} lies in the high Arctic. Check for swapped latitude and longitude.")
    return lon, lat


def _check_ranges(table: Table, lon: Floats, lat: Floats) -> None:
    for what, values, wrong, limit in (
        ("latitude", lat, np.abs(lat) > 90, 90),
        ("longitude", lon, np.abs(lon) > 360, 180),
    ):
        if len(rows := np.flatnonzero(wrong).tolist()):
            raise WsplanError(
                f"{table.name}, {table.rows(rows)}: the {what} {values[rows[0]]:.10g} is beyond ±{limit}. "
                "Check its decimal point, and that latitude and longitude are not swapped."
            )


def _from_one_column(table: Table, column: int, notes: list[str]) -> tuple[Floats, Floats, bool]:
    values, name = table.columns[column], table.header[column]
    if re.match(r"\s*(multi)?(point|polygon)", values[0], re.IGNORECASE):
        x, y = wkt_centres(table, column).T
        return x, y, False
    pairs = []
    for row, value in enumerate(values):
        splits = (
            re.split(mark, value[:200].strip(" ()[]")) for mark in (";", r",\s", ",", r"(?<=[NS])\s", r"\s+")
        )
        if not (pair := next((parts for parts in splits if len(parts) == 2), None)):
            raise table.error(
                row, column, "is not a position. Write latitude and longitude, as 40.44, -74.34."
            )
        pairs.append(pair)
    notes.append(f"Column {quote(name)} was read as latitude, then longitude.")
    halves = replace(table, header=(name, name), columns=tuple(zip(*pairs, strict=True)))
    return _from_two_columns(halves, 1, 0, notes)


def _from_two_columns(
    table: Table, x_column: int, y_column: int, notes: list[str]
) -> tuple[Floats, Floats, bool]:
    """x, y, and whether hemisphere letters vouch for which is which."""
    table = replace(
        table,
        header=(table.header[x_column], table.header[y_column]),
        columns=(_with_companions(table, x_column), _with_companions(table, y_column)),
    )
    try:
        (x, x_letters), (y, y_letters) = _angles(table, 0), _angles(table, 1)
    except WsplanError as not_angles:
        return *_lengths(table, notes, not_angles), False
    if max(np.abs(x).max(), np.abs(y).max()) > 360:
        return *_lengths(table, notes, None), False
    if (x_letters or y_letters) and x_letters <= {"n", "s"} and y_letters <= {"e", "w"}:
        notes.append(
            f"Latitude and longitude in {table.name} were swapped, as their hemisphere letters show."
        )
        return y, x, True
    for column, letters, wrong in ((0, x_letters, "ns"), (1, y_letters, "ew")):
        if letters & set(wrong):
            angles = (parse_degrees(value) or (0, "") for value in table.columns[column])
            row = next(row for row, (_, letter) in enumerate(angles) if letter and letter in wrong)
            raise table.error(row, column, "has the other column's hemisphere letter. Swap the two values.")
    for name, values, side in ((table.header[0], x, "west"), (table.header[1], y, "south")):
        if unit_of(name).removeprefix("deg").strip("° ") in (side, side[0]) and values.min() >= 0:
            notes.append(f"Column {quote(name)} was read as degrees {side}.")
            values *= -1
    return x, y, bool(x_letters or y_letters)


def _with_companions(table: Table, column: int) -> Sequence[str]:
    """The column, joined to any columns of minutes, seconds and hemisphere letters that follow it."""
    end = column + 1
    while end < len(table.header) and _COMPANION.fullmatch(key(table.header[end])):
        end += 1
    if end < len(table.header) and table.columns[end][0].strip().upper() in ("N", "S", "E", "W"):
        letters = {value.strip().upper() for value in set(table.columns[end])}
        # A column of nothing but N may mean no, and as north it would change nothing.
        end += letters <= {"E", "W"} or (letters <= {"N", "S"} and letters != {"N"})
    if end == column + 1:
        return table.columns[column]
    return [" ".join(parts) for parts in zip(*table.columns[column:end], strict=True)]


def _angles(table: Table, column: int) -> tuple[Floats, set[str]]:
    if (plain := plain_numbers(table, column)) is not None:
        return plain, set()
    values, degrees, letters = table.columns[column], {}, set()
    for value in dict.fromkeys(values):
        if (angle := parse_degrees(value)) is None:
            raise table.error(values.index(value), column, _NOT_A_COORDINATE)
        degrees[value] = round(angle[0], 12)
        letters.add(angle[1])
    if "" in letters and letters & {"s", "w"}:
        for value, number in degrees.items():
            if number > 0 and not (parse_degrees(value) or (0, ""))[1] and not letters & {"n", "e"}:
                raise table.error(
                    values.index(value), column, "lacks the hemisphere letter of the others. Add it."
                )
    return np.array([degrees[value] for value in values]), letters - {""}


def _lengths(table: Table, notes: list[str], not_angles: WsplanError | None) -> tuple[Floats, Floats]:
    """Both columns as numbers of any size, in the coordinate system's own unit."""
    units = dict.fromkeys(LENGTH_UNITS, 1.0) | {"km": 1000.0}
    try:
        x, y = (read_numbers(table, column, notes, units=units) for column in (0, 1))
    except WsplanError as not_numbers:
        is_projected = re.match(
            r"\s*-?\d[\d., ]{5,}\s*$", first := table.columns[0][0]
        ) and not parse_degrees(first)
        raise (not_numbers if is_projected or not not_angles else not_angles) from None
    for column, values in enumerate((x, y)):
        if np.isnan(values).any():
            raise table.error(int(np.isnan(values).argmax()), column, _NOT_A_COORDINATE)
    return x, y
