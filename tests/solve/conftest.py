import pytest


@pytest.fixture(params=["cyipopt", "casadi"])
def ipopt(request):
    """Each of the two ways to reach IPOPT."""
    pytest.importorskip(request.param)
    return request.param


@pytest.fixture(params=["auto", "cyipopt", "casadi"])
def solver(request):
    if request.param != "auto":
        pytest.importorskip(request.param)
    return request.param
