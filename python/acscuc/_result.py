from collections.abc import Mapping
from typing import Any

import pandas as pd

# Lists that are not by period.
_PLAIN_LISTS = {"periods", "conflicts_with"}
_NOT_TABLES = {"assumptions", "warnings"}


class Result:
    """A run's JSON. Each key is an attribute, and each table a pandas DataFrame.

    A table with series has a row for each period and entry, as its CSV file does.
    """

    def __init__(self, data: dict[str, Any], origins: Mapping[str, pd.DataFrame] | None = None) -> None:
        self.data = data
        self._origins = origins or {}

    @property
    def status(self) -> str:
        return str(self.data["status"])

    @property
    def cost(self) -> float | None:
        """None if there is no schedule."""
        cost: float | None = self.data.get("cost")
        return cost

    def __getattr__(self, key: str) -> Any:
        if key not in vars(self).get("data", {}):
            raise AttributeError(f"the result has no {key!r}")
        value = self.data[key]
        if key in _NOT_TABLES or not isinstance(value, list) or not all(isinstance(row, dict) for row in value):
            return value
        table = _table(value)
        return table.merge(self._origins[key], how="left") if key in self._origins and value else table

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.data})

    def __repr__(self) -> str:
        figures = (f"{key}={self.data[key]!r}" for key in ("status", "cost", "profit") if key in self.data)
        return f"Result({', '.join(figures)})"


def _table(entries: list[dict[str, Any]]) -> pd.DataFrame:
    rows = []
    for entry in entries:
        series = {key: value for key, value in entry.items() if isinstance(value, list) and key not in _PLAIN_LISTS}
        if not series:
            rows.append(entry)
        for period, values in enumerate(zip(*series.values(), strict=False), start=1):
            known = (float("nan") if value is None else value for value in values)
            rows.append({"period": period} | entry | dict(zip(series, known, strict=True)))
    return pd.DataFrame(rows)
