from hypothesis import given
from hypothesis import strategies as st

from monitor.engine.derived.steps import Steps

DAYS = [f"2026-03-{day:02}" for day in range(3, 12)]
day = st.sampled_from(DAYS)


@given(st.lists(st.tuples(day, st.integers(-3, 3), day, st.none() | day), max_size=30))
def test_the_lowest_point_and_its_first_day_are_those_of_adding_it_all_up(turns):
    steps, figures = Steps(DAYS[0]), dict.fromkeys(DAYS, 0)
    for changed, amount, start, end in turns:
        steps.add(changed, amount)
        figures = {each: figure + amount * (each >= changed) for each, figure in figures.items()}
        if end is None or start < end:
            asked = [(figure, each) for each, figure in figures.items() if start <= each < (end or "9")]
            assert steps.copy().lowest(start, end) == steps.lowest(start, end) == min(asked)
        assert steps.on(start) == figures[start]
