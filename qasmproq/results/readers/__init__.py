"""Results as each vendor saves them."""
