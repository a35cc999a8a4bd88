"""The tolerant readers of users' text, tables, workbooks and TOML, and atomic writing."""
