"""What methods share: the descent loop, line searches, stopping tests, and the runner."""
