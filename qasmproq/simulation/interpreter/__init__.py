"""Running a source program down every branch of its measurements. Start at `interpret`."""
