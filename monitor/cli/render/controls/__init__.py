"""What compliance has laid down, its proposals, and the register of breaches, for people."""
