import numpy as np
import pytest

from data.errors import InputError, InputWarning
from data.files.loader import load
from data.files.writers import fingerprint

BETWEEN = np.array([[0.0, 2, 7], [3, 0, 4], [6, 5, 0]])
HOME = np.array([[1, 8, 9]])


def document(between=BETWEEN, home=HOME, demands=(4, 5, 6), **period):
    customers = [{"id": name, "demand": demand} for name, demand in zip("abc", demands, strict=True)]
    return {
        "depots": [{"id": "D"}],
        "vehicles": [{"id": "V", "capacity": 20}],
        "periods": [{"customers": customers, "customer_costs": between, "depot_costs": home} | period],
    }


def same(one, other):
    return fingerprint(load(one)) == fingerprint(load(other))


@pytest.mark.parametrize("spread", [1, [0.5, 1, 2], [0.5, 1, 1.5, 2]], ids=["crisp", "triangles", "trapezoids"])
@pytest.mark.parametrize("kind", [np.float32, np.float64, object])
def test_arrays_mean_what_lists_mean(spread, kind):
    arrays = [np.multiply.outer(values, spread).astype(kind) for values in (BETWEEN, HOME, [4, 5, 6])]
    assert same(document(*arrays), document(*(array.tolist() for array in arrays)))


def test_numpy_scalars_are_numbers_and_ids():
    given = document(demands=np.array([4, 5, 6])) | {"depots": ({"id": np.str_("D")},)}
    assert same(given, document())
    assert load("small_example", cost_factor=np.array([1, 2, 3])).cost_factor == (1, 2, 2, 3)


def test_the_callers_data_is_neither_changed_nor_kept():
    mine = np.multiply.outer(BETWEEN, np.ones(4))
    instance = load(document(mine))
    assert (mine[..., 0] == BETWEEN).all()
    mine[0, 1] = 99
    assert instance.periods[0].customer_costs[0, 1].tolist() == [2] * 4


def test_nan_is_a_missing_arc_and_the_diagonal_is_not_read():
    gappy = np.array([[np.inf, np.nan, 7], [3, np.nan, 4], [6, 5, -1]])
    with pytest.warns(InputWarning, match="NaN in 1 of its cells"):
        assert same(document(gappy), document([[None, None, 7], [3, None, 4], [6, 5, None]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"between": -BETWEEN}, 'from "a" to "b" .* must not be negative'),
        ({"between": BETWEEN[:2]}, "has 2 rows; it needs 3"),
        ({"between": BETWEEN[0]}, "is ragged"),
        ({"between": np.multiply.outer(BETWEEN, [2, 1, 3])}, "low must not exceed likely"),
        ({"between": np.multiply.outer(BETWEEN, [1, 2])}, "has 2 values"),
        ({"home": HOME * np.inf}, "must be finite"),
        ({"home": HOME > 1}, "must be a number"),
        ({"home": HOME * 1j}, "must be a number"),
        ({"demands": np.array([4, np.nan, 6])}, 'demand of customer "b"'),
    ],
)
def test_arrays_are_refused_as_files_are(change, message):
    with pytest.raises(InputError, match=message):
        load(document(**change))


def test_frames_are_read_by_their_labels():
    pd = pytest.importorskip("pandas")
    between = pd.DataFrame(BETWEEN, index=list("abc"), columns=list("abc")).loc[list("cab"), list("bca")]
    customers = pd.DataFrame(
        {"Demand_low": [3, 4, None], "demand": [4, 5, 6], "demand_high": [7, 8, None]}, list("abc")
    )
    given = document(between, pd.DataFrame(HOME), customers=customers)
    assert same(given, document(demands=[[3, 4, 7], [4, 5, 8], 6]))
    with pytest.raises(InputError, match='customer_costs has 0 rows labelled "c"'):
        load(document(between.drop("c")))
