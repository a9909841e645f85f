"""Locks that a fork waits for. A child would otherwise get a held lock and half a change."""

import os
import threading
import weakref
from _thread import RLock

_registering = threading.RLock()
_locks: "weakref.WeakSet[RLock]" = weakref.WeakSet()
_held: list[RLock] = []


def fork_safe_lock() -> RLock:
    lock = threading.RLock()
    with _registering:
        _locks.add(lock)
    return lock


def _take_all() -> None:
    """Never make a lock while holding one, or this deadlocks."""
    _registering.acquire()
    _held.append(_registering)
    for lock in list(_locks):
        lock.acquire()
        _held.append(lock)


def _release_all() -> None:
    held = _held[::-1]
    _held.clear()
    for lock in held:
        lock.release()


os.register_at_fork(before=_take_all, after_in_parent=_release_all, after_in_child=_release_all)
