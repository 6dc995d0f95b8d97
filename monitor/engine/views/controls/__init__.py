"""What compliance has laid down, who changed it, and the cases of breaches."""
