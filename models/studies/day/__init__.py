"""The protocol of Microsoft's 24-hour case study."""
