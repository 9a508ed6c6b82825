import itertools

import pytest

from lengthwise.lengths import ReadOptions, load

BASE = "linf,k,m,lc,lm\n100,0.2,0.2,40,45\n"


@pytest.fixture
def save(tmp_path):
    """Saves text or bytes as a new file."""
    numbers = itertools.count(1)

    def saved(content, name=None):
        path = tmp_path / (name or f"file{next(numbers)}.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture
def read(save):
    """Loads the text of one or more data files, under the base life history or another."""

    def dataset(*data, life=BASE, **options):
        files = [save(each) if isinstance(each, str | bytes) else each for each in data]
        life = save(life) if isinstance(life, str | bytes) else life
        return load(files, life, ReadOptions(**options))

    return dataset


@pytest.fixture
def sample(read):
    """The one sample of the one stock."""

    def only(*data, **options):
        (stock,) = read(*data, **options).stocks
        assert stock.faults == ()
        (found,) = stock.samples
        return found

    return only
