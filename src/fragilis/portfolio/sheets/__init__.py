"""Tables and shapes of up to millions of rows."""
