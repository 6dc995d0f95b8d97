from monitor.engine.views.instruments import search_instruments


def found(world, text, limit):
    return [row["id"] for batch in search_instruments(world.manager, text, limit) for row in batch]


def test_a_search_puts_the_exact_id_first_and_stops_at_the_limit(world):
    for number in reversed(range(200)):
        world.instrument(f"B{number}")
    assert found(world, "b1", 1) == ["B1"]
    assert found(world, "b1", 3) == ["B1", "B199", "B198"]
    assert found(world, "b1", 1000) == ["B1", *(f"B{n}" for n in [*range(199, 99, -1), *range(19, 9, -1)])]
    assert len(found(world, "", 130)) == 130


def test_a_search_that_finds_nothing_still_pauses_and_may_be_overtaken_by_events(world):
    for number in range(200):
        world.instrument(f"B{number}")
    batches = search_instruments(world.manager, "new", 20)
    assert next(batches) == []
    world.instrument("NEW")
    rest = list(batches)
    assert len(rest) > 1
    assert not any(rest)
