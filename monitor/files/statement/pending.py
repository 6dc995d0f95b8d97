"""Money that has yet to move: each row of 证券清算款 and 应付赎回款 is a flow of its own."""

import re
from collections.abc import Iterable
from decimal import Decimal

from monitor.files.imports.contract_names import repo_market
from monitor.files.imports.job import Job, event_of
from monitor.files.imports.settle_dates import GROSS, day_due, parse_due
from monitor.files.statement.accounts import Account, yuan
from monitor.files.statement.holdings import markets_named
from monitor.files.tables.cells import dates_in, half_width
from monitor.model.dates import Day
from monitor.model.vocabulary import EXCHANGES
from monitor.model.wire import Fields

_OF_INVESTORS = re.compile("赎回|转换|转出|TA清算|注册登记")
# New issues, issuers' payments and what the clearing house does not guarantee.
_SETTLED_ALONE = re.compile(
    r"逐笔|全额|网下|场外|申购|认购|缴款|中签|新[股债]|分销|一级(?!科目)|配[股债售]|兑[付息]|[派付]息|回售|红利|股息"
    r"|代收代付|私募债|资产支持|(?<![A-Z])(ABS(?![A-Z])|T ?\+ ?0)",
    re.IGNORECASE,
)
# Other exchanges are named for the same two cities.
_OTHER_VENUE = re.compile(
    r"(上海|深圳)(?!证券|交易所|市场|[上深]交所)[一-鿿]{1,8}?交易(所|中心)"
    r"|(黄金|票据|保险|股权|产权)交易?所|[金票保股]交(所|中心)|上[金期]所|贵金属|黄金(现货|合约|延期)"
)
# A party may be named for a city, and say nothing of the market.
_FIRM = re.compile(
    r"(上海|深圳)(?![^ ]*(交易所|清算所|分公司))"
    r"[一-鿿]{0,10}?(银行(?!间)|商行|信托|有限|股份|公司|证券(?![一-鿿]))"
)
_BOTH_EXCHANGES = re.compile("沪深|深沪")


def pending_flow(job: Job, leaf: Account, amount: Decimal, day: Day) -> Fields:
    label = f"{leaf.label} {yuan(amount)}"
    market = None
    if _OF_INVESTORS.search(leaf.names) or (leaf.code.startswith("2203") and "清算款" not in leaf.names):
        job.summary.note("redemptions, which are netted against nothing", label)
    elif (market := _market(job, leaf)) is None:
        job.summary.note(
            "unsettled trades that name no one market, so they are netted against nothing", label
        )
    elif market in EXCHANGES and _is_outside_the_net(leaf):
        job.summary.note("unsettled trades that are settled outside their exchange's net", label)
        market = None
    else:
        job.summary.note("markets of unsettled trades", f"{label} in {market}")
    return event_of(amount=amount, settle_date=_due_day(job, leaf, market, day, label), market=market)


def _is_outside_the_net(leaf: Account) -> bool:
    rows = [account.row for account in leaf.path]
    cells = (cell for row in rows for name in ("market", "trading_status") for cell in row.all_cells(name))
    text = half_width(" ".join([leaf.names, *cells]))
    # A column that is not read may say it too, such as 交收方式.
    others = half_width(" ".join(cell for row in rows for cell in row.line.cells))
    return bool(_SETTLED_ALONE.search(text) or _OTHER_VENUE.search(text) or GROSS.search(others))


def _market(job: Job, leaf: Account) -> str | None:
    labels = [text for account in leaf.path for text in (account.row.text("market"), account.name) if text]
    if own := next(filter(None, (job.mapping.own("markets", label) for label in labels)), None):
        return own
    text = _FIRM.sub("", " ".join(labels))
    named = markets_named(text)
    if _BOTH_EXCHANGES.search(text) or set(named) == set(EXCHANGES):
        return None
    known = filter(None, (job.mapping.lookup("markets", label) for label in labels))
    # 其他 is the rest of an account, and no market.
    market = next((market for market in known if market != "other"), None)
    return named[0] if named else market or repo_market(f"{leaf.detail} {text}")


def _due_day(job: Job, leaf: Account, market: str | None, day: Day, label: str) -> Day | None:
    rows = [account.row for account in leaf.path]
    stated = (
        due for row in rows for name in ("settle_date", "maturity") for due in row.get_all(name, parse_due)
    )
    if (due := next(stated, None)) is not None:
        if (settles := day_due(due, day, market, job.summary)) > day:
            return settles
        # Passed on, it would count as money in the bank.
        job.summary.left_out("due dates that are not after the statement's", f"{label} on {settles}")
    # An earlier date in a name is that of the trade.
    elif later := [str(found) for found in dates_in(leaf.names) if str(found) > day]:
        job.summary.note("due dates read from accounts' names", f"{label} on {later[0]}")
        return later[0]
    job.summary.note("no due date, so due on the trading day after the statement's", label)
    return None


def name_unread_due_dates(job: Job, leaves: Iterable[Account], day: Day) -> None:
    """Of accounts that are not pending."""
    for leaf in leaves:
        cells = leaf.row.all_cells("settle_date")
        if any(str(found) > day for cell in cells for found in dates_in(cell)):
            job.summary.left_out("later settlement dates of what is not 证券清算款 or 应付赎回款", leaf.label)
