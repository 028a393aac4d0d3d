"""A planner's tables, as CSV files or workbooks."""
