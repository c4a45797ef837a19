"""Linear recurrences, and all that follows where their coefficients are constant."""
