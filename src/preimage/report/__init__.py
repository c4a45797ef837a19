"""Results as text, JSON, CSV, LaTeX, b-files, plots and the atlas."""
