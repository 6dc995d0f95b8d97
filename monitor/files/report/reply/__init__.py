"""The draft of a reply to the custodian's notice."""
