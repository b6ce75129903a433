"""What every report shares: tables, LaTeX, drawing and comparisons."""
