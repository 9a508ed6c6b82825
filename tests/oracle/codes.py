"""Look-ups and grouping by code, on lists."""


def look_up(values, codes):
    return [values[code] for code in codes]


def last_rows(codes, size):
    last = {code: row for row, code in enumerate(codes)}
    return [last.get(code, -1) for code in range(size)]


def sort_by_code(values, codes, size):
    pairs = sorted(zip(codes, values, strict=True), key=lambda pair: pair[0])
    ends = [sum(code <= each for code in codes) for each in range(size)]
    return [value for _, value in pairs], ends
