"""The store in which a study keeps its analyses, and resumes from."""
