"""mdiv from Python, with ctypes alone. After `make install`:

    python3 host.py judges.csv

or, with this file beside your own program:

    from host import Session
    with Session(frame) as session:  # a pandas frame, a dict of columns, or a file's name
        fit = session.run("fit", "y ~ age | court | x ~ judge", cluster="court")
        print(session.report(format="latex"))
"""

import csv
import ctypes
import json
import math
import numbers
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p

PROGRESS = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
SIGNATURES = {
    "new": (c_void_p,),
    "free": (None, c_void_p),
    "lend_numbers": (c_int, c_void_p, c_char_p, c_void_p, c_size_t),
    "lend_factor": (c_int, c_void_p, c_char_p, c_void_p, c_size_t, c_int32, c_void_p),
    "read": (c_int, c_void_p, c_char_p, c_char_p),
    "run": (c_int, c_void_p, c_char_p, c_char_p, c_char_p),
    "report": (c_int, c_void_p, c_char_p),
    "text": (c_char_p, c_void_p),
    "message": (c_char_p, c_void_p),
    "code": (c_char_p, c_void_p),
    "set_progress": (None, c_void_p, PROGRESS, c_void_p),
    "cancel": (None, c_void_p),
}
EXACT_INTEGERS = 2**53  # a larger whole number is an ID, whose last digits a double would lose


class Error(Exception):
    """`code` is a fixed word, such as "argument" or "not_identified"."""

    def __init__(self, message, code):
        super().__init__(message)
        self.code = code


def is_number(value):
    if isinstance(value, numbers.Integral):
        return abs(value) <= EXACT_INTEGERS
    return isinstance(value, numbers.Number)


def is_numpy_number(values, dtype):
    """Such a column is lent whole, and is not even copied if it is of doubles in one piece."""
    if dtype.startswith(("int", "uint")) and "[" not in dtype and len(values) > 0:
        return is_number(int(values.min())) and is_number(int(values.max()))
    return dtype in ("float64", "float32", "bool")


class Session:
    """`progress(stage, fraction)` may return True to cancel. Other options are for a file."""

    _handle = None

    def __init__(self, data, progress=None, **options):
        library, self._api = ctypes.CDLL("libmdiv-session.so.0"), {}
        for name, (result, *arguments) in SIGNATURES.items():
            function = self._api[name] = getattr(library, "mdiv_session_" + name)
            function.restype, function.argtypes = result, arguments
        self._handle, self._lent = self._api["new"](), []
        if progress:
            self._progress = PROGRESS(lambda _, stage, done: progress(stage.decode(), done) is True)
            self._api["set_progress"](self._handle, self._progress, None)
        if isinstance(data, (str, os.PathLike)):
            self._call("read", os.fsencode(data), json.dumps(options).encode())
        else:
            for name, values in data.items():
                self._lend(str(name).encode(), values)

    def run(self, task, formula, **options):
        """Runs "fit", "regress", "audit", "search" or "bootstrap", and returns its JSON."""
        arguments = task, formula, json.dumps(options)
        return json.loads(self._call("run", *(text.encode() for text in arguments)))

    def report(self, **options):
        """The last result as text, or with `format` as "latex", "markdown", "html" or "csv"."""
        return self._call("report", json.dumps(options).encode())

    def close(self, *_):
        if self._handle:
            self._api["free"](self._handle)
        self._handle, self._lent = None, []

    __exit__ = __del__ = close

    def __enter__(self):
        return self

    def _call(self, name, *arguments):
        with ThreadPoolExecutor(1) as worker:  # so that this thread is free to hear Ctrl-C
            try:
                status = worker.submit(self._api[name], self._handle, *arguments).result()
            except KeyboardInterrupt:
                self._api["cancel"](self._handle)
                raise
        text, message, code = (self._api[x](self._handle) for x in ("text", "message", "code"))
        if status != 0:
            raise Error(message.decode(errors="replace"), code.decode())
        return text.decode(errors="replace")

    def _lend(self, name, values):
        dtype = str(getattr(values, "dtype", ""))
        if is_numpy_number(values, dtype):
            array = values.__array__()
            if dtype == "float32":  # so that a stored 0.08 is not below 0.08
                array = array.astype(str)
            array = array.astype("float64", order="C", copy=False)
            self._lent.append(array)
            return self._call("lend_numbers", name, array.ctypes.data, len(array))
        if hasattr(values, "notna"):  # pandas has several kinds of missing value
            values = values.astype(object).where(values.notna(), None)
        cells = values.tolist() if hasattr(values, "tolist") else values
        cells = [None if cell != cell else cell for cell in cells]
        distinct = set(cells) - {None}
        if dtype != "category" and all(map(is_number, distinct)):
            array = (c_double * len(cells))(*(math.nan if x is None else x for x in cells))
            self._lent.append(array)
            return self._call("lend_numbers", name, array, len(cells))
        labels = sorted(set(map(str, distinct)))
        code_of = {label: code for code, label in enumerate(labels)}
        codes = (c_int32 * len(cells))(*(-1 if x is None else code_of[str(x)] for x in cells))
        self._lent.append(codes)
        texts = (c_char_p * len(labels))(*(label.encode() for label in labels))
        return self._call("lend_factor", name, codes, len(cells), len(labels), texts)


def advised_estimate(fit):
    """The row of `estimates` that the recommendation names, or None."""
    advice = fit.get("recommendation") or {}
    for row in fit["estimates"]:
        same_error = advice.get("inference") in (None, row["inference"])
        if row["estimator"] == advice.get("estimator") and same_error:
            return row
    return None


def read_csv(path):
    """A dict of columns. A column is numbers if all of its cells are."""
    with open(path, newline="", encoding="utf-8-sig") as file:
        names, *rows = filter(None, csv.reader(file))
    columns = {}
    for name, cells in zip(names, zip(*rows, strict=True), strict=True):
        cells = [None if cell in ("", "NA") else cell for cell in cells]
        try:
            columns[name] = [cell and (int if cell.isdigit() else float)(cell) for cell in cells]
        except ValueError:
            columns[name] = cells
    return columns


def main(path):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # mdiv runs its own threads
    with Session(read_csv(path)) as session:
        fit = session.run("fit", "y ~ age | court | x ~ judge")
    row = advised_estimate(fit)
    if row is None or row["estimate"] is None:
        sys.exit("No estimate can be advised for these data.")
    print(f"Advised estimate ({row['estimator']}): {row['estimate']:.6f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python3 host.py FILE")
    try:
        main(sys.argv[1])
    except (Error, OSError, ValueError) as error:
        sys.exit(f"host.py: {error}")
