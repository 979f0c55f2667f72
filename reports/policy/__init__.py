"""The pages that compare rules and value entry."""
