"""Approvals, reviews and refusals, in explanations, in an order's story and in a search."""

from tests.history.search.decided import approval, overridden_under_four_eyes, requests
from tests.history.test_from_checkpoints import sources
from tests.support.days import DATES, days, marked
from tests.support.events import RECEIVED, opening, order

__all__ = ["sources"]

HELD = [*opening(), {"type": "list", "name": "related_parties", "entries": ["ACME"]}]


def explained(story):
    return [step["explanation"] for step in story["steps"] if step["explanation"]]


def test_a_decision_that_a_review_brought_is_found_and_explained(monitor, sources):
    for source in sources(marked([*overridden_under_four_eyes(), *days(DATES[1:])])):
        story = monitor("explain", "big", source).json
        blocked, let = explained(story)
        assert (let["seq"], let["type"], let["request"], let["verdict"]) == (12, "approval", "second", "pass")
        assert let["approval"] == {
            "approve": True,
            "by": "Wang",
            "reason": "money is coming",
            "override": ["issuer"],
            "proposed": {"seq": 11, "date": DATES[0], "received": RECEIVED},
            "reviewed_by": "Zhao",
            "review_reason": "it has come",
        }
        assert [row["why"] for row in let["not_judged"] if row["rule"] == "issuer"] == ["overridden"]
        assert (blocked["followed_by"], let["followed_by"]) == ([let["summary"]], [])
        proposals = [(each["request"], each["status"], each["review_reason"]) for each in story["proposals"]]
        assert proposals == [("first", "refused", "not yet"), ("second", "approved", "it has come")]
        for request in ("first", "second"):
            assert monitor("explain", request, source).json == story
        for officer in ("wang", "zhao"):
            found = monitor("search", source, "--officer", officer, "--issuer=ACME").json
            assert found["decisions"] == [let["summary"]]
    words = monitor("explain", "big", "data", "--format=table").words
    for said in ("refused by Zhao", "Followed by event 12", "Reviewed by Zhao: it has come", "as change 11"):
        assert said in words


def test_a_pending_proposal_is_in_the_story_and_is_no_decision(monitor, save):
    day = save(overridden_under_four_eyes()[:-1])
    story = monitor("explain", "second", day).json
    assert [each["status"] for each in story["proposals"]] == ["refused", "pending"]
    assert [each["followed_by"] for each in explained(story)] == [[]]
    assert (
        "change 11, by Wang, to override issuer: it awaits"
        in monitor("explain", "big", day, "--format=table").words
    )
    assert requests(monitor("search", day).json) == ["big"]
    assert [each["proposals"] for each in explained(story)] == [story["proposals"]]
    for officer, theirs in (
        ("zhao", "are big (change 9, refused)."),
        ("Wang", "big (change 11, pending), big"),
    ):
        [hint] = monitor("search", day, "--officer", officer).json["hints"]
        assert theirs in hint["message"]


def test_refusals_have_their_terms_and_time_and_only_a_hold_is_linked(monitor, save):
    at = {"received": "2026-03-03T06:05:04Z"}
    day = save(
        [
            *HELD,
            order("o", 7000, instrument="NEVER", **at),
            order("o", "many", **at),
            order("o", 1234, trader="Li"),
            approval("own", "o", "Li"),
            approval("no", "o", "Wang", approve=False, **at),
        ]
    )
    unknown, invalid, held, refusal = steps = explained(monitor("explain", "o", day).json)
    assert [each["summary"]["terms"]["quantity"] for each in (unknown, invalid, refusal)] == [
        "7000",
        "many",
        "1234",
    ]
    assert [each["followed_by"] for each in steps] == [[], [], [refusal["summary"]], []]
    assert (held["received"], refusal["received"]) == (None, at["received"])
    words = monitor("explain", "o", day, "--format=table").words
    assert words.count("Received 2026-03-03 14:05:04") == 3
    assert "Asked for buy 7,000 NEVER at 100" in words
    assert "Asked for buy 1,234 BOND at 100 issuer ACME, trader Li Largest allowed 0 Refused by Wang" in words


def test_a_waiver_is_shown_with_its_group(monitor, save):
    period = {"from": DATES[0], "until": DATES[1], "by": "Wang", "reason": "agreed"}
    waiver = {"type": "waiver", "id": "w", "fund": "F1", "rule": "issuer", "group": "ACME", **period}
    day = save([*opening(), waiver, order("o", 500_000)])
    [explanation] = explained(monitor("explain", "o", day).json)
    assert explanation["waivers"] == [{"id": "w", "rule": "issuer", "group": "ACME", **period}]
    assert "w of issuer (ACME)" in monitor("explain", "o", day, "--format=table").words
