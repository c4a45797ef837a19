"""Statements, and the public values that hold them. A value imports `report` only when it is displayed."""
