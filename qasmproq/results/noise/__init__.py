"""The rates of `--noise`, and how many failures they could explain."""
