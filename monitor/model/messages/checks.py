"""What a rulebook's checks say of an order, a payment, a plan or a statement."""

TEMPLATES: dict[str, tuple[str, str]] = {}
