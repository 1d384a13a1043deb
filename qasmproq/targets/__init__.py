"""What each toolchain accepts. A target is one small module, listed in `choice.TARGETS`."""
