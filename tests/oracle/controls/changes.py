"""Every change has an author. With four eyes on, most wait for a second person."""

from tests.oracle import requests
from tests.oracle.basics import Record, Reject, fold, require
from tests.oracle.controls import cases, lists
from tests.oracle.controls.subjects import replaces_whole, standing, subject_of, would_displace
from tests.oracle.halts import scope_of
from tests.oracle.reference import check_fund, check_rulebook, check_waiver

MOST_PROPOSALS = 1000
CONFIRMABLE = ("fund", "rulebook", "list", "waiver")
CHECKS = {
    "fund": check_fund,
    "rulebook": check_rulebook,
    "list": lists.check_list,
    "waiver": check_waiver,
    "policy": lambda world, event: None,
    "halt": scope_of,
    "resume": scope_of,
    "case": cases.check_case,
    "approval": requests.check_approval,
}


def on_policy(world, event):
    world.four_eyes = event.four_eyes


def needs_two(world, event):
    match event.type:
        case "list":
            return not lists.only_bans(event)
        case "case":
            return cases.would_move(world, event)
    return event.type != "halt"


def tell(world, kind, change, event, review=None, **more):
    name = {"approval": event.order, "case": event.rule, "fund": event.id, "waiver": event.id}
    letter = (review and review.approve and review.confirmation) or event.confirmation
    return world.emit(
        "alert",
        kind=kind,
        change=change,
        what=event.type,
        name=name.get(event.type, event.name or event.trader),
        by=event.by,
        reason=event.reason,
        reviewed_by=review and review.by,
        review_reason=review and review.reason,
        confirmation=letter and {"reference": letter.reference, "date": str(letter.date)},
        **more,
    )


def counts_anyway(world, event):
    """Those that are a change though nothing that stands differs."""
    match event.type:
        case "approval":
            return event.approve and (event.date or world.today, event.id) not in world.requests
        case "case":
            return not cases.is_repeat(world, event)
        case "list":
            return lists.changes_a_plan(world, event)
    return False


def put_into_effect(world, handlers, change, event, review=None):
    if review and event.type in ("approval", "case"):
        event = event.but(reviewed_by=review.by, change=change)
    subject = subject_of(world, event)
    before, counts = standing(world, subject), counts_anyway(world, event)
    handlers[event.type](world, event)
    world.applied, differs = event, standing(world, subject) != before
    world.revisions[subject] += differs or (counts and event.type == "list")
    if letter := (review and review.confirmation) or event.confirmation:
        # The custodian's letter may come after the change, which is then sent again to record it.
        named = [fold(entry.id) for entry in (*(event.add or []), *(event.remove or []))]
        counts = counts or (subject, letter, named) not in world.letters
        world.letters.append((subject, letter, named))
    tell(world, "change_applied", change, event, review, unchanged=not (differs or counts))
    if not (differs or counts):
        world.note(f"{event.type} changes nothing")


def propose(world, event):
    require(event.by, "a proposal needs its author")
    require(len(world.proposals) < MOST_PROPOSALS, "too many proposals wait")
    if event.type == "approval":
        event = event.but(date=event.date or world.today)
    subject, change = subject_of(world, event), str(world.seq)
    world.proposals[change] = Record(
        event=event, subject=subject, revision=world.revisions[subject], date=world.today, seq=world.seq
    )
    tell(world, "change_proposed", change, event)


def is_proposed_already(world, approval):
    for change, proposal in world.proposals.items():
        first = proposal.event
        if (first.type, first.id, first.date) == ("approval", approval.id, approval.date or world.today):
            require(requests.content(first) == requests.content(approval), "the id is taken")
            if world.four_eyes:
                tell(world, "change_proposed", change, first)
                world.note("proposed approval is repeated")
            return world.four_eyes
    return False


def on_change(world, event, handlers):
    if event.type == "approval":
        require(world.today, "there is no order yet")
        if requests.is_repeat(world, event) or (event.override and is_proposed_already(world, event)):
            return
    CHECKS[event.type](world, event)
    if event.type == "approval" and not event.override:
        handlers[event.type](world, event)
    elif world.four_eyes and needs_two(world, event):
        propose(world, event)
    else:
        if world.four_eyes:
            world.note(f"{event.type} needs no second person")
        put_into_effect(world, handlers, str(world.seq), event)


def last_stop(world, event):
    if event.type == "approval":
        return world.find_order(event.order, event.date).stopped_at
    if event.type == "case":
        return world.stopped_at.get(id(cases.cases_meant(world, event)[0]), 0)
    lifted = lists.bans_lifted(world, event) if event.type == "list" else []
    return max((world.stopped_at.get((lists.key_of(event), name), 0) for name in lifted), default=0)


def require_no_obstacle(world, proposal):
    """What stands in the way of an approval, whoever gives it."""
    event = proposal.event
    if event.type == "approval" and (first := world.requests.get((event.date, event.id))):
        require(requests.content(first.event) == requests.content(event), "the id is taken")
        return
    try:
        CHECKS[event.type](world, event)
    except Reject:
        raise Reject("it is no longer valid") from None
    require(last_stop(world, event) < proposal.seq, "it would lift a later stop")
    if not replaces_whole(event):
        return
    subject = subject_of(world, event)
    if event.type == "case":
        is_merged = any(old.closed_at > proposal.seq for old in cases.cases_meant(world, event)[1:])
        require(subject == proposal.subject and not is_merged, "it is another breach")
    if event.type == "resume" and subject[1] not in world.halts:
        return
    require(world.revisions[subject] == proposal.revision, "it has changed since")
    require(not would_displace(world, proposal), "a version has come into force since")


def require_second_person(world, proposal, review):
    event = proposal.event
    require(fold(review.by) != fold(event.by), "it is the proposer's")
    if event.type == "approval":
        order = world.find_order(event.order, event.date)
        require(not order or fold(review.by) != fold(order.terms.trader), "it is the trader's")


def on_review(world, review, handlers):
    require(review.change in world.proposals, "no such proposal waits")
    proposal = world.proposals[review.change]
    event = proposal.event
    if review.approve:
        try:
            require_second_person(world, proposal, review)
            require_no_obstacle(world, proposal)
            require(not review.confirmation or event.type in CONFIRMABLE, "it takes no confirmation")
        except Reject as reject:
            world.note(f"review of {event.type} rejected: {reject}")
            raise
        if not world.four_eyes:
            world.note("proposal approved once the policy is off")
        if proposal.date != world.today:
            world.note(f"{event.type} approved on a later day")
        put_into_effect(world, handlers, review.change, event, review)
    else:
        tell(world, "change_refused", review.change, event, review)
    del world.proposals[review.change]
    world.note(f"proposed {event.type} {'approved' if review.approve else 'refused'}")
