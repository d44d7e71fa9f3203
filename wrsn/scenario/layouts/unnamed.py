"""What the columns of a table without a header hold, where only one reading is usual."""

from collections.abc import Sequence

from wrsn.errors import InputError
from wrsn.scenario.layouts.columns import Column
from wrsn.scenario.layouts.numbers import Notation, is_number
from wrsn.scenario.layouts.table import Row, is_data, width
from wrsn.scenario.text import shown


def guess_columns(rows: Sequence[Row], base_row: bool) -> dict[str, Column]:
    """``x y`` or ``x y z``, perhaps after ids that are words or count up from 0 or 1. Anything else is refused."""
    if not any(is_data(row.cells) for row in rows):
        raise InputError(f"found no positions in {shown(' '.join(rows[0].cells))} or below", place=rows[0].place)
    short_first = len(rows) > 1 and width(rows[0].cells) < width(rows[1].cells) and not base_row
    sensors = rows[(base_row or short_first) and len(rows) > 1 :]
    used = [index for index in range(width(sensors[0].cells)) if any(_column(sensors, index))]
    roles = _roles([_column(sensors, index) for index in used])
    if roles and not short_first:
        return {role: Column(index) for role, index in zip(roles, used, strict=True)}
    causes = []
    if not roles:
        examples = "id,x,y or x,y,z" if len(used) == 3 else "x,y,drain,energy or id,x,y,z"
        causes.append(
            f"there is no header, and {len(used)} columns can be read in several ways: "
            f"say what they hold with field.columns, such as {examples}"
        )
    if short_first:
        causes.append("the first row is shorter than the next: if it is the base station, set field.base_row=true")
    raise InputError("; also, ".join(causes), place=rows[0].place)


def _column(rows: Sequence[Row], index: int) -> list[str]:
    return [row.cells[index] if index < len(row.cells) else "" for row in rows]


def _roles(columns: Sequence[Sequence[str]]) -> tuple[str, ...]:
    if len(columns) == 2:
        return "x", "y"
    if len(columns) not in (3, 4):
        return ()
    first = _numbers(columns[0])
    counts_up = any(first == list(range(start, start + len(columns[0]))) for start in (0, 1))
    if counts_up or 2 * sum(map(is_number, columns[0])) < len(columns[0]):
        ids, axes = ("id",), columns[1:]
    elif len(columns) == 3 and (not all(cell.isdigit() for cell in columns[0]) or 2 * len(set(first)) <= len(first)):
        ids, axes = None, columns
    else:
        return ()
    if len(axes) == 3:
        # A third number is a height only on the scale of the field. Energies are far above it.
        xs, ys, zs = ([0.0, *_numbers(axis)] for axis in axes)
        if max(map(abs, zs)) > max(max(xs) - min(xs), max(ys) - min(ys)):
            return ()
    return (*(ids or ()), *"xyz"[: len(axes)])


def _numbers(cells: Sequence[str]) -> list[float]:
    return [float(Notation(".,").read(cell)[0]) for cell in cells if is_number(cell) and "°" not in cell]
