"""What the widget and the web server both send: the script, its style, and each reply."""

import re
from array import array
from pathlib import Path
from typing import Any

import numpy as np

_BROWSER = Path(__file__).with_name("browser")


def script() -> str:
    """Return the modules as one, without their imports, since a widget takes only one."""
    modules = "\n".join(path.read_text("utf-8") for path in sorted(_BROWSER.glob("*.js")))
    return re.sub(r"(?m)^import [^;]+;$", "", modules)


def style_sheet(*names: str) -> str:
    """Return these style sheets as one."""
    return "\n".join((_BROWSER / name).read_text("utf-8") for name in names)


def pack_reply(reply: dict[str, Any]) -> tuple[Any, bytes]:
    """Return a reply as plain JSON, and its arrays as doubles, which are smaller and hold NaN."""
    numbers = array("d", [0])  # Never empty, so that no link on the way drops the buffer.
    return _without_arrays(reply, numbers), numbers.tobytes()


def _without_arrays(value: Any, numbers: "array[float]") -> Any:
    if isinstance(value, dict):
        return {key: _without_arrays(item, numbers) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_arrays(item, numbers) for item in value]
    if isinstance(value, np.ndarray) and value.ndim:
        numbers.frombytes(value.astype(float).tobytes())
        return {"array_at": [len(numbers) - value.size, len(numbers)]}
    if isinstance(value, str):
        # A file name that is not in the system's encoding holds surrogates, which UTF-8 cannot.
        return value.encode(errors="replace").decode()
    return value.item() if isinstance(value, np.generic | np.ndarray) else value
