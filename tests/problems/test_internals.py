import pytest

from packbench.problems.internals import IncompatibleLibraryError, private_name


@pytest.mark.parametrize("path", ["numba.core.cgutils:gone", "numba.core.gone:name"])
def test_a_private_name_that_has_gone_is_named_with_its_library(path):
    with pytest.raises(IncompatibleLibraryError, match=rf"numba \d\S+ has no {path}.*Install"):
        private_name(path)
