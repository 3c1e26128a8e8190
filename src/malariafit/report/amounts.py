"""Changes in whole percent, none of which is rounded to nothing or to everything."""


def is_nothing(change: float) -> bool:
    """Whether it would be rounded to 0%."""
    return abs(change) <= 0.005


def whole_percent(share: float) -> str:
    """The size of a share or a change, without its sign: 14%, under 1% or over 99%."""
    size = abs(share)
    if size and is_nothing(size):
        return "under 1%"
    if 0.995 <= size < 1:
        return "over 99%"
    return f"{size:,.0%}"


def signed(change: float) -> str:
    """Such as +14%. One that rounds to nothing has no sign, and only a fall to zero is -100%."""
    if is_nothing(change):
        return "0%"
    if -1 < change <= -0.995:
        return f"{max(change, -0.999):.1%}"
    return f"{change:+,.0%}"


def higher_or_lower(change: float) -> str:
    """Such as 14% lower. For a change that `is_nothing`, give no direction instead."""
    return f"{whole_percent(change)} {'higher' if change > 0 else 'lower'}"
