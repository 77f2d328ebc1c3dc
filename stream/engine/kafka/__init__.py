"""The engine spread over processes: intake produces to Kafka, and Faust workers apply. See docs/kafka.md."""
