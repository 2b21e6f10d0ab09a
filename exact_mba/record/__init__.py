"""The record of a sale: one zip file with all that an auditor needs. See docs/record.md."""
