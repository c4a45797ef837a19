"""How much memory this process can still take."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import psutil

from preimage.errors import OutOfMemory

# The files with a control group's limit and its use, and the line of its statistics for what can be evicted.
_VERSION_1 = "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"
_VERSION_2 = "memory.max", "memory.current", "inactive_file"
# LLVM aborts the process when it cannot map its code, so this much address space is never handed out.
_COMPILER_RESERVE = 128 << 20


def _group_room(root: Path) -> Iterator[int]:
    """Yield the room under the limit of each control group that holds this process, however deeply nested."""
    try:
        memberships = [line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in memberships:
        if controllers and "memory" not in controllers.split(","):
            continue
        limit, used, evictable = _VERSION_1 if controllers else _VERSION_2
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / controllers / group
            try:
                cache = re.search(rf"^{evictable} (\d+)", (folder / "memory.stat").read_text(), re.MULTILINE)
                room = int((folder / limit).read_text()) - int((folder / used).read_text())
            except (OSError, ValueError):  # a container hides the group, or its limit is "max"
                continue
            yield room + (int(cache[1]) if cache else 0)


def _address_space() -> int | None:
    """Return what `ulimit -v` leaves, or None if it is not set."""
    process = psutil.Process()
    limit = process.rlimit(psutil.RLIMIT_AS)[0] if hasattr(psutil, "RLIMIT_AS") else -1
    return max(limit - process.memory_info().vms, 0) if limit > 0 else None


def free_memory(root: Path = Path("/")) -> int:
    """Return the bytes that this process can still take: the least that the system and its limits allow."""
    free = [psutil.virtual_memory().available, *_group_room(root)]
    if (space := _address_space()) is not None:
        free.append(space - _COMPILER_RESERVE)
    return max(min(free), 0)


def require_address_space(size: int, library: str) -> None:
    """Refuse to load a native library that would abort the process for want of `size` bytes."""
    if (space := _address_space()) is not None and space < size:
        raise OutOfMemory(
            f"ulimit -v leaves {size_text(space)} of address space, and loading {library} needs "
            f"{size_text(size)}: raise it to 1000000 or more, and limit the work with --memory"
        )


def size_text(size: int) -> str:
    power = min(max(size.bit_length() - 1, 0) // 10, 4)
    if size.bit_length() > 60:
        return "more than a million TiB"
    return f"{size / 1024**power:.1f} {('B', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"
