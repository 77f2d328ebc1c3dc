"""Who is told of a patient's alerts, and when. Like the policy, it has no clock and no I/O. See docs/incidents.md."""
