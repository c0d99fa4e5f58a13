from verify.reports.document import Table
from verify.reports.wording import number


def test_decimals_are_the_same_down_a_column_and_none_is_made_up():
    costs = (258.4, 1234.56789, 12.3456, None, 1e-9)
    table = Table(
        ("Id", "Cost"), [(name, number(cost)) for name, cost in zip(["1.5", "2", "3", "4", "5"], costs, strict=True)]
    )
    assert [cost for _, cost in table.cells()] == ["258.4000", "1234.5679", "12.3456", "–", "1e-09"]
    assert [name for name, _ in table.cells()][:2] == ["1.5", "2"]
