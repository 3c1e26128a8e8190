"""Views of what `read_table` gives."""


def by_year(table):
    return {(row.location, str(row.start.year)): row.value for row in table.itertuples()}


def spans(table):
    return [f"{row.start:%F} {row.end:%F}" for row in table.itertuples()]


def notes(table):
    return " ".join(table.attrs["notes"])
