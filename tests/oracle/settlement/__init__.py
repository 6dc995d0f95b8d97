"""Cash by the day it moves, and what is judged by it: rolls, pledges, shortfalls and late statements."""
