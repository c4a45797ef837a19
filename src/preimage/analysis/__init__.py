"""The questions that users ask: formulas, density, emulation, structure and the audit."""
