"""Seeded damage to files, for the fuzz tests."""

import random

_SCRAPS = [
    b"",
    b"\n",
    b"\r",
    b"\0",
    b" ",
    b",",
    b";",
    b'"',
    b"-",
    b"=",
    b"<",
    b"&",
    b".",
    b"0",
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 40,
    b"\xff",
    "²٣".encode(),
]


def damaged(data, seed, copies=8):
    choose = random.Random(seed)
    for _ in range(copies):
        copy = data
        for _ in range(choose.randint(1, 4)):
            at, other = choose.randrange(len(copy) + 1), choose.randrange(len(copy) + 1)
            scrap = choose.choice([*_SCRAPS, copy[other : other + 30], choose.randbytes(2)])
            copy = copy[:at] + scrap + copy[at + choose.choice([0, 1, 1, 3, 12]) :]
        yield copy[: choose.randrange(len(copy) + 1)] if choose.random() < 0.1 else copy
