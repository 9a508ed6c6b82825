"""The charts of an assessment. Each raises `NotAssessableError` where it does not apply."""
