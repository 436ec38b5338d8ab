"""Which reader a file needs, and errors that name the file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ...errors import LusitropyError
from ..model import MAX_BYTES, Blocks, check_size
from ..table import is_text
from .adicht import HOW_TO_EXPORT, read_adicht
from .biopac import read_biopac
from .edf import read_edf
from .excel import read_excel
from .matlab import read_matlab
from .text import read_text
from .wfdb import read_wfdb, wfdb_parts


class Format(NamedTuple):
    """A kind of file, with its suffixes, its first bytes and its reader's options."""

    name: str
    reader: Callable[..., Blocks]
    suffixes: tuple[str, ...]
    signatures: tuple[bytes, ...] = ()
    options: tuple[str, ...] = ()

    def read(
        self, path: Path, *, encoding: str | None = None, stored_samples: bool = False
    ) -> Blocks:
        """Return a file's blocks. The options are those of `read`, and each serves one format."""
        given = {"encoding": encoding, "stored_samples": stored_samples}
        return self.reader(path, **{name: given[name] for name in self.options})


TEXT = Format(
    "a text table",
    read_text,
    (".csv", ".tsv", ".txt", ".tab", ".asc", ".lvm"),
    options=("encoding",),
)
ADICHT = Format(
    "a LabChart document",
    read_adicht,
    (".adicht",),
    ("ADInstruments".encode("utf-16-le"),),
    options=("stored_samples",),
)
EXCEL = Format(
    "an Excel workbook",
    read_excel,
    (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods"),
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
)
_WFDB = Format("a WFDB record", read_wfdb, (".hea",))
_FORMATS = (
    TEXT,
    ADICHT,
    EXCEL,
    Format("a MATLAB file", read_matlab, (".mat",), (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")),
    Format("a BIOPAC file", read_biopac, (".acq",)),
    Format("an EDF file", read_edf, (".edf",)),
    _WFDB,
)
READABLE = ", ".join(sorted(suffix for kind in _FORMATS for suffix in kind.suffixes))
# LabChart's other files count too, so that a folder of them gets the advice to export them.
_LIGHTNING_SUFFIXES = (".lclrec", ".lclproj")
SUFFIXES = frozenset({".adidat", ".lclrec", *READABLE.split(", ")})

_LABCHART_FOR_MAC = b"\x14ADInst Data Res File"
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1": "a Parquet table",
    b"\x93NUMPY": "a NumPy array",
}


@contextmanager
def opened(path: Path) -> Iterator[Format]:
    """Give a file's format, and turn whatever fails in reading it into an error that names it."""
    size = path.stat().st_size  # A missing file stays a FileNotFoundError.
    kind = TEXT
    try:
        if not path.is_file():
            raise LusitropyError("it is a folder or a device; give the name of a file")
        if size == 0:
            raise LusitropyError("it is empty")
        check_size(size, "bytes", MAX_BYTES)
        kind = _detect_format(path)
        yield kind
    except LusitropyError as error:
        raise LusitropyError(f"{path}: {error}") from None
    except ImportError as error:
        raise LusitropyError(
            f"{path}: reading {kind.name} needs {error.name or error}; "
            'install it with pip install "lusitropy[formats]"'
        ) from None
    except (FileNotFoundError, PermissionError) as error:
        raise LusitropyError(f"{path}: cannot open {error.filename}: {error.strerror}") from None
    except (MemoryError, Warning):
        raise
    except BaseException as error:
        # Each library fails in its own way on a damaged file, and a Rust panic is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise LusitropyError(
            f"{path}: it is truncated, damaged or not {kind.name} ({error or type(error).__name__})"
        ) from error


def _detect_format(path: Path) -> Format:
    """Return the format that a file's suffix and first bytes show, unless they disagree."""
    with path.open("rb") as file:
        head = file.read(4096)
    suffix = path.suffix.lower()
    if suffix in _LIGHTNING_SUFFIXES:
        raise LusitropyError(
            f"it is a file of LabChart Lightning, which cannot be read; {HOW_TO_EXPORT}"
        )
    if head.startswith(ADICHT.signatures):
        return ADICHT
    if head.startswith(_LABCHART_FOR_MAC) or suffix == ".adidat":
        raise LusitropyError(
            f"it is a file of LabChart for Mac, which cannot be read; {HOW_TO_EXPORT}"
        )
    if suffix in ADICHT.suffixes:
        return ADICHT
    if head.startswith(b"TDSm"):
        raise LusitropyError("LabVIEW's TDMS format cannot be read; export it as .lvm or to Excel")
    for signature, what in _FOREIGN.items():
        if head.startswith(signature):
            raise LusitropyError(f"it is {what}; the formats are {READABLE}")
    header = path.with_suffix(".hea")
    if (suffix == ".dat" and header.is_file()) or (suffix == ".mat" and path in wfdb_parts(header)):
        return _WFDB
    by_name = next((kind for kind in _FORMATS if suffix in kind.suffixes), None)
    by_content = next((kind for kind in _FORMATS if head.startswith(kind.signatures)), None)
    if by_name and by_name.signatures and not by_content and is_text(head):
        if suffix == ".xls":  # Many instruments give that suffix to tab-separated text.
            return TEXT
        by_content = TEXT
    if by_name and by_content and by_name is not by_content:
        raise LusitropyError(
            f"it is named like {by_name.name} but seems to be {by_content.name}; "
            f"if so, rename it to end in {by_content.suffixes[0]}"
        )
    return by_name or by_content or TEXT
