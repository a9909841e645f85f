"""The names of topics and frames, which robots prefix with their namespace."""


def leaf(name: str) -> str:
    """Return the last part of a name."""
    return name.rpartition("/")[2]


def namespace(name: str) -> str:
    """Return all but the last part of a name."""
    return name.rpartition("/")[0].strip("/")


def is_within(name: str, other: str) -> bool:
    """Say whether `name` lies in the namespace of `other`, at any depth."""
    return f"/{name.strip('/')}".startswith(f"/{namespace(other)}/".replace("//", "/"))


def nearest(names: list[str], to: str) -> list[str]:
    """Keep the names in the deepest namespace that also holds `to`; all, if there is none."""
    above = [name for name in names if is_within(to, name)]
    depth = max((len(namespace(name)) for name in above), default=0)
    return [name for name in above if len(namespace(name)) == depth] or names
