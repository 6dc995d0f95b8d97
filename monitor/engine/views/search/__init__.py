"""What a search of past decisions needs of a manager: a record of each decision, and what a name means."""
