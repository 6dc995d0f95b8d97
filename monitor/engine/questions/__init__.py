"""The portfolio manager's questions. Each is answered by the engine itself, on a manager that is a copy."""
