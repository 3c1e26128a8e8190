"""The workbook, as openpyxl reads it back."""

import numpy as np
import openpyxl

from malariafit.report import workbook

HEADER = ["a & <b>", "=1+1", " Ségou 北京 "]


def read_back(path):
    book = openpyxl.load_workbook(path)
    return book, {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def test_every_kind_of_cell_comes_back_as_it_was(tmp_path):
    rows = [
        HEADER,
        (np.float64(1e-7), np.int64(3), np.True_),
        [np.nan, "x\x07y", 0],
        ["", None, 1e22],
    ]
    workbook.write_workbook(
        tmp_path / "t.xlsx", {"a/b": rows, "empty": [], "wide": [list(range(30))]}
    )
    book, sheets = read_back(tmp_path / "t.xlsx")
    assert sheets == {
        "a_b": [HEADER, [1e-7, 3, True], [None, "x y", 0], [None, None, 1e22]],
        "wide": [list(range(30))],
    }
    assert book["a_b"]["B1"].data_type == "s" and book["a_b"].freeze_panes == "A2"


def test_a_long_table_runs_on_to_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 2)
    workbook.write_workbook(tmp_path / "t.xlsx", {"n": ([n] for n in range(5)), "z": [["end"]]})
    _, sheets = read_back(tmp_path / "t.xlsx")
    assert sheets == {"n": [[0], [1]], "n1": [[2], [3]], "n2": [[4]], "z": [["end"]]}
