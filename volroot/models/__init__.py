"""A folder for each question: its models, its results and its report."""
