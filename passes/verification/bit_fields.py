"""Between a factor's basis index and the whole one. Its bit i, from the lowest, is at shifts[i]."""


def gather(state: int, shifts: list[int]) -> int:
    return sum((state >> shift & 1) << bit for bit, shift in enumerate(shifts))


def scatter(index: int, shifts: list[int]) -> int:
    return sum((index >> bit & 1) << shift for bit, shift in enumerate(shifts))
